// A model at work: readings in; the wind field and rotor forecasts out. Everything it takes and gives is SI.
#pragma once

#include "runtime/conditioning.hpp"
#include "runtime/follower.hpp"

namespace windkf::core {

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

  // Throws InputError unless the model is a set.
  Follower& follower();

  const Model& model() const { return *model_; }
  // Which of the model's members is in use.
  Index member() const { return frame().member; }
  const EstimatorOptions& options() const { return options_; }
  const Conditioner& conditioner() const { return conditioner_; }
  const Filter& filter() const { return observers_[member()].filter(); }

  void exchange(State& state);

 private:
  Frame frame() const { return follower_ ? follower_->frame() : Frame{0, model_->speed_unit()}; }

  std::shared_ptr<const Model> model_;
  EstimatorOptions options_;
  Conditioner conditioner_;
  std::vector<Observer> observers_;  // one for each member
  std::optional<Follower> follower_;
  Vector<double> fluctuations_;
};

}  // namespace windkf::core
