// The farm as the forecaster knows it. python/windkf/_physics/forecast/probes.py makes these tensors. All is SI.
#pragma once

#include <vector>

#include "forecast/basics.hpp"
#include "forecast/curve.hpp"
#include "runtime/archive.hpp"

namespace windkf::core {

struct Turbine {
  Point position;
  double diameter, ct, yaw;
  Curve power, thrust;
  Index power_probe;  // whose wind gives its power
};

// These bound the work for each probe, so that all of it is linear in the size of the farm.
constexpr std::size_t kSensorsNear = 40, kTurbinesNear = 32;

// A wind that is forecast: what a wind sensor reads, or a rotor's.
struct Probe {
  enum class Slowed { No, AtHub, AtRotor };

  Point position;
  Point axis;                 // along which it reads; zero if that is the wind's own direction
  Point gain;                 // as trained: its true axis, or (factor, 0) if it has none
  double scale;               // by its height and its beam's elevation
  double noise, power_noise;  // m/s; and W, for a power sensor
  double doubt;               // the relative error of a rotor's level that no sensor can show

  Index sensor, turbine;  // or -1
  Index place;            // probes in one place share its local turbulence
  Slowed slowed;          // by its own turbine
  bool is_disk, is_power;
  // For a rotor, sensors' probes or -1: whose learned gain it takes, whose errors tell of its own, and which reads
  // the very same wind.
  Index tie, like, twin;

  struct Neighbour {
    Index turbine;
    double east, north, distance, diameter;  // from it to the probe
  };
  std::vector<Index> sensors_near;
  std::vector<Neighbour> turbines_near;  // but for its own

  bool turns() const { return axis.isZero(); }
};

// Gusts come in kSizes sizes, which the wind takes kSmallestSteps times a power of kSizeRatio steps to cross.
constexpr int kSizes = 8;
constexpr double kSmallestSteps = 0.6, kSizeRatio = 3;
using PerSize = Eigen::Array<float, kSizes, 1>;

// gusts.hpp gives the covariance that these describe.
struct GustShape {
  // Throws InputError unless they are of the right shapes and signs. `responses` has a row for each probe.
  GustShape(In<double> sizes, VectorIn constants, In<double> responses);

  PerSize along, across;    // the variances of these components, in (intensity x speed)^2
  PerSize width, life;      // in their lengths: their extent across the wind, and how far they travel
  PerSize in_wakes;         // the variances that a wake adds in one place, in (wake_made x deficit x speed)^2
  double intensity;         // of the turbulence
  double drift, veer;       // the gusts' speed over the wind's, and the radians by which they drift to its left
  double local, wake_made;  // of a place's own variance: its share of the rest, and its deviation over the deficit

  struct Response {
    double blur_along, blur_across;  // m: standard deviations of the region that a probe averages
    double shift;                    // m downwind, to where it seems to stand
    double misfit;                   // white noise beyond the instrument's, in intensity x speed
    double noise;                    // the instrument's, over what the case says
  };
  std::vector<Response> responses;
};

struct Site {
  // Throws InputError unless the archive's tensors "forecaster.*" are whole and consistent.
  Site(const Archive& archive, Index sensors, Index turbines);

  Index rotor(Index turbine) const { return winds + turbine; }
  double steps(double seconds, double least) const { return std::max(seconds / step, least); }
  // The factor that training found for a probe in wind from this direction.
  double gain_by_direction(Index probe, double direction) const;

  double step, speed, direction, intensity;  // the inflow is the one that an estimator starts from
  double trained_seconds;                    // what the trained gains are worth beside new readings
  std::vector<Turbine> turbines;
  std::vector<Probe> probes;  // first the wind sensors', and then the rotors'
  Index winds;
  std::vector<Index> vanes;
  bool has_power;  // whether every turbine has a power curve
  Matrix<double> gains_by_direction;
  GustShape shape;
};

}  // namespace windkf::core
