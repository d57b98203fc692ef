// What logs have taught of the barometers: a regression that refines the forecasts at each turbine.
#pragma once

#include "forecast/tracker.hpp"
#include "linalg/sparse.hpp"

namespace windkf::core {

// The regression for one wind. In shares of the wind's settled mean there, a turbine's departure from it h steps ahead
// is weight(h, turbine) times the gusts' forecast, plus row h * turbines + turbine of `taps` times the history. That
// holds the last steps' inputs one after another, the latest first.
struct Regime {
  double speed, direction;
  Matrix<double> weight;
  Sparse<double> taps;
};

// The inputs of a step: each wind sensor's departure from its settled mean over the settled speed, and each barometer's
// conditioned reading as it would be at the site's speed. They are zero for a missing reading and for a vane.
void refiner_inputs(const Tracker& tracker, VectorIn readings, VectorIn conditioned, VectorOut inputs);

// Uses the regime nearest to the wind, and less so the further off that is. Only the constructor allocates.
class Refiner {
 public:
  Refiner(const Tracker& tracker, const std::vector<Regime>& regimes);

  void step(VectorIn readings, VectorIn conditioned);
  // The forecast of a probe, `lead` steps ahead. Only those on turbines change.
  double refined(Index probe, double lead, double forecast) const;

  void exchange(State& state);

 private:
  void choose_regime();

  const Tracker& tracker_;
  const std::vector<Regime>& regimes_;
  Vector<double> history_;
  const Regime* regime_ = nullptr;
  double trust_ = 0;
};

}  // namespace windkf::core
