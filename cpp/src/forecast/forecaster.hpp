// The last stage of a model: each rotor's wind and each wind sensor's coming readings, at any lead.
#pragma once

#include "forecast/bands.hpp"
#include "forecast/predictor.hpp"
#include "forecast/refiner.hpp"
#include "forecast/tuner.hpp"

namespace windkf::core {

// All is SI, and leads are whole numbers of steps. Only the constructor allocates, and the site must outlive it.
class Forecaster {
 public:
  Forecaster(const Site& site, const std::vector<Regime>& regimes);
  Forecaster(const Forecaster&) = delete;

  // Takes in a step's readings, as the tracker has interpreted them and with NaN for each that was set aside, and the
  // conditioned ones, of which it uses the barometers'.
  void step(VectorIn readings, VectorIn conditioned);

  Moments rotor(Index turbine, double lead);
  // For a power sensor, this is the wind that its reading would tell of.
  Moments reading(Index sensor, double lead);

  // How the turbulence at a turbine stands to that of training.
  double turbulence(Index turbine) const;

  const Tracker& tracker() const { return tracker_; }
  Tracker& tracker() { return tracker_; }
  const Bands& bands() const { return bands_; }

  void exchange(State& state);

 private:
  // Of a sensor's reading.
  Issued issue(Index sensor, double lead);
  // For a forecast of the undisturbed `wind`, and of the sensor's `reach`. Zero if it has not been read lately.
  Hints hints(Index sensor, double lead, double wind, double reach) const;

  const Site& site_;
  Tracker tracker_;
  Predictor predictor_;
  Refiner refiner_;
  Ledger ledger_;
  Tuner tuner_;
  Bands bands_;
  Vector<double> readings_;  // of the wind sensors
};

}  // namespace windkf::core
