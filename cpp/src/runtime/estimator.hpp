// A model at work: readings in; the wind field and rotor forecasts out. Everything it takes and gives is SI.
#pragma once

#include "runtime/conditioning.hpp"
#include "runtime/correction.hpp"
#include "runtime/model.hpp"

namespace windkf::core {

struct EstimatorOptions {
  FilterOptions filter;
  // The half-width of the ensemble filter's Gaspari-Cohn taper. Zero turns localization off.
  double localization_diameters = 1;
};

// The steady filter where the model is linear, and the extended filter otherwise.
EstimatorOptions default_options(const Model& model);

// step(), forecast() and field() allocate nothing.
class Estimator {
 public:
  Estimator(std::shared_ptr<const Model> model, const EstimatorOptions& options);

  // Advances one time step and takes in its readings, in the order of the model's sensors. NaN marks a missing one.
  // After an InputError nothing has changed.
  void step(VectorIn readings);

  // The rotor wind and its standard deviation, turbines x leads, at these times after the last step.
  void forecast(VectorIn lead_seconds, Out<double> wind, Out<double> deviation);

  // The velocity now, u and then v, and its standard deviation.
  void field(VectorOut velocity, VectorOut deviation);

  const Model& model() const { return *model_; }
  const EstimatorOptions& options() const { return options_; }
  const Conditioner& conditioner() const { return conditioner_; }
  const Filter& filter() const { return *filter_; }

  void exchange(State& state);

 private:
  // Of the fluctuation of a turbine's rotor wind, a whole number of steps ahead.
  Moments rotor_moments(Index step, Index turbine);

  std::shared_ptr<const Model> model_;
  EstimatorOptions options_;
  Conditioner conditioner_;
  std::optional<StrengthMeter> strength_meter_;
  std::unique_ptr<Filter> filter_;
  std::optional<Corrector> corrector_;
  TensorView<double> mean_flow_, forecast_rows_, forecast_noise_, rotor_mean_;
  Vector<double> strength_mean_, fluctuations_;
};

}  // namespace windkf::core
