// A model at work: readings in; the wind field and forecasts out. Everything it takes and gives is SI.
#pragma once

#include "forecast/forecaster.hpp"
#include "runtime/conditioning.hpp"
#include "runtime/follower.hpp"

namespace windkf::core {

// The inflow as tracked, the member of a set that is in use, and a sum of Untrained.
struct Conditions {
  double speed, direction;
  Index member;
  int untrained;
};

// Throws InputError unless it is finite and not negative.
void require_lead(double seconds);

// Readings pass the conditioner, the field filter if there is a grid, and the forecaster, which models of format
// version 1 lack. Only the constructor and exchange() allocate.
class Estimator {
 public:
  Estimator(std::shared_ptr<const Model> model, const EstimatorOptions& options);

  // Advances one time step and takes in its readings, in the order of the model's sensors. NaN marks a missing one.
  // After an error nothing has changed.
  void step(VectorIn readings);
  // For training: the same, but it only conditions the readings and tracks the inflow. Forecasts are then void.
  void listen(VectorIn readings);

  // Each turbine's yaw in degrees, and whether it runs (1) or not (0). NaN leaves a value as it was.
  void set_turbines(VectorIn yaw, VectorIn running);
  // This and set_turbines() throw InputError unless the model follows conditions.
  Conditions conditions() const;

  // These are for a time after the last step. They throw InputError for a bad lead, or if the model cannot tell.
  Moments rotor(Index turbine, double lead_seconds);
  // What the model's k-th wind sensor will read.
  Moments reading(Index k, double lead_seconds);
  // Fills in each turbine's power and its variance, and returns the farm's.
  Moments power(double lead_seconds, VectorOut means, VectorOut variances);
  // Turns a turbine's rotor wind into the undisturbed wind that would give it.
  double free_stream_factor(Index turbine) const;

  // The velocity now, u and then v, and its standard deviation.
  void field(VectorOut velocity, VectorOut deviation);

  const Model& model() const { return *model_; }
  const EstimatorOptions& options() const { return options_; }
  const Conditioner& conditioner() const { return conditioner_; }
  // These two throw InputError if the model has none.
  const Filter& filter() const;
  const Forecaster& forecaster() const;
  bool diverging() const { return model_->has_field() && filter().diverging(); }
  // How far the learned pressure reader is believed, from 0 to 1; NaN if the model has none.
  double pressure_trust() const;
  // Of the last step: the readings as the forecaster was given them, and as they were conditioned.
  const Vector<double>& readings() const { return readings_; }
  const Vector<double>& conditioned() const { return conditioned_; }

  void exchange(State& state);

 private:
  Frame frame() const { return follower_ ? follower_->frame() : Frame{0, model_->speed_unit()}; }
  void condition(VectorIn readings);
  void step_field();
  void require_following() const;
  double lead_steps(double seconds) const;
  Moments filtered(Index turbine, double steps);
  Moments blended(Index turbine, double steps, const Blend& blend, Moments gusts);
  Moments wind_read(Index probe, double lead_seconds);
  Moments power_at(Index probe, double lead_seconds);

  std::shared_ptr<const Model> model_;
  EstimatorOptions options_;
  Conditioner conditioner_;
  std::vector<Observer> observers_;  // one for each member; none without a grid
  std::optional<Follower> follower_, marked_follower_;
  std::unique_ptr<Forecaster> forecaster_;
  Vector<double> readings_, means_, conditioned_, fluctuations_;
};

}  // namespace windkf::core
