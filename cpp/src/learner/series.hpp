// What the learner is told of the series that it forecasts: first the wind sensors, and then the vanes.
// All is in each sensor's own unit: m/s, W or degrees.
#pragma once

#include <vector>

#include "forecast/site.hpp"

namespace windkf::core {

// Of one step.
struct Observation {
  double value = 0;  // the reading, or the flow model's estimate of it
  bool is_read = false;
  double explained = 0;  // the change since the last step that its own turbine's controls account for
  double offset = 0;     // a vane's, from true north
  double shortfall = 0;  // what a turbine would make in the wind that other sensors tell of, less its power
  double speed = 0;      // of the wind there, m/s
};

// The flow model's forecast at one lead. All but the last three are changes.
struct Guidance {
  double kriged = 0;    // from the observed value, with the wakes as they are shed now
  double by_wakes = 0;  // the part of that which comes of wakes that move
  double advected = 0;  // if the wind that was felt upwind arrived unchanged
  double pressure = 0;  // that barometers add
  double known = 0;     // that changed controls upwind will bring, which needs no learning
  double variance = 1;
  double upper = kUnbounded;  // the most that the sensor can read
  double kept = 1;            // the share of a forecast from wind sensors that the barometers' regression keeps
};

// Sensors of one kind. They share their weights, and so learn together.
struct Pool {
  Index size() const { return Index(series.size()); }
  bool is_power() const { return kind == SensorKind::Power; }
  bool is_vane() const { return kind == SensorKind::Vane; }

  std::string name;
  SensorKind kind;
  double lower;  // the least that they can read
  std::vector<Index> series;
  Names names;
  std::vector<Point> positions;
  std::vector<double> units;  // in which the learner works: rated power, or one
};

// Sensors with a fixed axis are pooled by the quadrant that it points into.
std::vector<Pool> pools_of(const Site& site);

}  // namespace windkf::core
