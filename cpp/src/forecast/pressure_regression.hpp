// What logs have taught of the barometers: a lagged regression of each wind sensor's coming readings.
#pragma once

#include "forecast/lagged_regression.hpp"
#include "forecast/tracker.hpp"

namespace windkf::core {

// The regression for one prevailing wind. Its targets are departures from the settled mean, over departure_unit():
// first the wind at each turbine, and then that of each wind sensor which stands on none.
struct Regime {
  double speed, direction;
  LaggedRegression regression;
};

// That mean itself; or the speed for a sensor with a fixed axis, which may read nothing on average.
inline double departure_unit(const Tracker& tracker, Index sensor) {
  const bool reads_speed = tracker.site().probes[sensor].reads_speed();
  return std::max(reads_speed ? tracker.settled_mean(sensor) : tracker.inflow().settled_speed(), 0.1);
}

// The inputs of a step: each wind sensor's departure from its settled mean over the settled speed, and each barometer's
// conditioned reading as it would be at the site's speed. They are zero for a missing reading and for a vane.
class PressureInputs {
 public:
  // Conditioning cannot tell the drift of a few barometers from their signal. So unless `drift_seconds` is zero, it
  // only says which are sound, and their raw readings are taken, less their running means over that time and the
  // array's mean.
  PressureInputs(const Site& site, Index sensors, double drift_seconds);

  void fill(const Tracker& tracker, VectorIn readings, VectorIn conditioned, VectorOut inputs);
  void exchange(State& state) {
    exchange_doubles(state, "pressure.drifts", drifts_);
    exchange_doubles(state, "pressure.counts", counts_);
  }

 private:
  void take_off_drifts(const Site& site, VectorIn readings, VectorOut inputs);

  std::vector<Index> barometers_;
  Vector<double> drifts_, counts_;  // Pa, and the readings that they are the means of
  Vector<double> ranked_;
  double seconds_;
};

// Uses the regime nearest to the wind, and less so the further off that is. Only the constructor allocates.
class PressureRegression {
 public:
  PressureRegression(const Tracker& tracker, const std::vector<Regime>& regimes, Index sensors, double drift_seconds);

  void step(VectorIn readings, VectorIn conditioned);
  // What it adds to a forecast of a wind sensor's wind, `lead` steps ahead; and the share of that forecast that it
  // keeps.
  struct Correction {
    double added = 0, kept = 1;
  };
  Correction correction(Index sensor, double lead, double forecast) const;

  void exchange(State& state);

 private:
  void choose_regime();

  const Tracker& tracker_;
  const std::vector<Regime>& regimes_;
  std::vector<Index> targets_;  // of each wind sensor
  PressureInputs inputs_;
  LaggedInputs history_;
  const Regime* regime_ = nullptr;
  double weight_ = 0;
};

}  // namespace windkf::core
