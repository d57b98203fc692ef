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
  // The relative error of a rotor's level that no sensor can show, where wakes leave this share of its wind.
  double doubt(Index turbine, double incoming) const;
  // For a power sensor, this is the wind that its reading would tell of.
  Moments reading(Index sensor, double lead);

  const Tracker& tracker() const { return tracker_; }
  Tracker& tracker() { return tracker_; }
  const Bands& bands() const { return bands_; }

  void exchange(State& state);

 private:
  // What is known of a probe at a lead, after one step.
  struct Prospect {
    Index step = -1;
    double lead = 0, incoming = 1, reach = 1;
    Predictor::Prediction wind{};
    Issued issued;  // for a sensor
  };
  static constexpr Index kRemembered = 8;  // leads, for each probe

  Prospect work_out(Index probe, double lead);
  // The same, but only once, as a rotor, its sensors and its power all ask.
  const Prospect& prospect(Index probe, double lead);
  // For a forecast of the undisturbed `wind`, and of the sensor's `reach`. Zero if it has not been read lately.
  Hints hints(Index sensor, double lead, double wind, double reach) const;
  // The wind that a sensor reads, less its noise. Logs cannot tell noise from the smallest gusts, so the case's word
  // holds. Of the `white` variance that was fitted, what exceeds the case's noise R is wind. And no less is in doubt
  // than the R (1 - R / S) of a Kalman filter whose errors over one step have the variance S.
  Moments less_noise(Index sensor, double lead, Moments wind, double white);

  const Site& site_;
  Tracker tracker_;
  Predictor predictor_;
  Refiner refiner_;
  Ledger ledger_;
  Tuner tuner_;
  Bands bands_;
  std::vector<Prospect> prospects_;
  Vector<double> readings_;  // of the wind sensors
};

}  // namespace windkf::core
