#include "runtime/estimator.hpp"

#include <cmath>

namespace windkf::core {
namespace {

// Keeps the values of one member apart from the others'.
class MemberState : public State {
 public:
  MemberState(State& whole, Index member) : whole_(whole), prefix_(member_prefix(member)) {}

  bool restoring() const override { return whole_.restoring(); }
  bool has(const std::string& name) const override { return whole_.has(prefix_ + name); }
  void values(const std::string& name, double* first, Index count) override { pass(name, first, count); }
  void values(const std::string& name, float* first, Index count) override { pass(name, first, count); }
  void values(const std::string& name, std::int64_t* first, Index count) override { pass(name, first, count); }

 private:
  template <typename T>
  void pass(const std::string& name, T* first, Index count) {
    whole_.values(prefix_ + name, first, count);
  }

  State& whole_;
  std::string prefix_;
};

}  // namespace

Estimator::Estimator(std::shared_ptr<const Model> model, const EstimatorOptions& options)
    : model_(std::move(model)),
      options_(options),
      conditioner_(*model_),
      readings_(Vector<double>::Constant(Index(model_->sensors().size()), kAbsent)),
      means_(readings_.size()),
      conditioned_(readings_),
      fluctuations_(readings_.size()) {
  if (model_->site()) forecaster_ = std::make_unique<Forecaster>(*model_->site(), model_->regimes());
  if (!model_->has_field()) return;
  observers_.reserve(std::size_t(model_->members()));
  for (Index k = 0; k < model_->members(); ++k) observers_.emplace_back(model_->member(k), options);
  if (model_->is_set() || model_->forecasts_rotors()) follower_.emplace(*model_);
  if (follower_ && !model_->is_set()) follower_->set_speed(model_->site()->speed);
  marked_follower_ = follower_;
}

const Filter& Estimator::filter() const {
  if (observers_.empty()) throw InputError("this model was trained with `grid: none`, so it has no field or filter");
  return observers_[frame().member].filter();
}

double Estimator::pressure_trust() const {
  if (observers_.empty()) return kAbsent;
  const auto& reader = observers_[frame().member].reader();
  return reader ? reader->trust() : kAbsent;
}

const Forecaster& Estimator::forecaster() const {
  if (!forecaster_) throw InputError("this model is of format version 1, and has no forecaster; train it again");
  return *forecaster_;
}

void Estimator::require_following() const {
  if (model_->follows()) return;
  throw InputError(
      "this model is of one steady wind; only a set, from `windkf train-set`, or a model with `grid: none` follows "
      "conditions");
}

void Estimator::set_turbines(VectorIn yaw, VectorIn running) {
  require_following();
  if (yaw.size() != model_->turbines() || running.size() != yaw.size()) {
    throw InputError(message("yaw and running each take ", model_->turbines(), " values, one for each turbine"));
  }
  for (Index t = 0; t < yaw.size(); ++t) {
    const std::string& name = model_->turbine_names()[t];
    if (std::abs(yaw[t]) > 180) {
      throw InputError(message("the yaw of turbine '", name, "' must lie from -180 to 180 degrees, not ", yaw[t]));
    }
    if (running[t] != 0 && running[t] != 1 && !std::isnan(running[t])) {
      throw InputError(message("turbine '", name, "' is running (1) or not (0), but not ", running[t]));
    }
  }
  if (follower_) follower_->set_turbines(yaw, running);
  if (forecaster_) forecaster_->tracker().set_turbines(yaw, running);
}

Conditions Estimator::conditions() const {
  require_following();
  if (follower_) return {frame().speed, follower_->direction(), frame().member, follower_->untrained()};
  const Inflow& inflow = forecaster_->tracker().inflow();
  return {inflow.speed(), direction_of(inflow.heading()), 0, 0};
}

void Estimator::condition(VectorIn readings) {
  if (readings.size() != readings_.size()) {
    throw InputError(
        message("a step takes ", readings_.size(), " readings, one for each sensor, not ", readings.size()));
  }
  readings_ = readings;
  if (forecaster_) forecaster_->tracker().interpret(readings_);
  if (follower_) {
    conditioner_.apply(readings_, follower_->expected(), conditioned_);
  } else if (model_->has_field()) {
    conditioner_.apply(readings_, conditioned_);
  } else {
    const double head = square(forecaster_->tracker().inflow().settled_speed() / model_->speed_unit());
    for (Index i = 0; i < means_.size(); ++i) {
      const Sensor& sensor = model_->sensors()[i];
      means_[i] = sensor.mean * (sensor.kind == SensorKind::Pressure ? head : 1);
    }
    conditioner_.apply(readings_, means_, conditioned_);
  }
  readings_ = conditioned_.array().isNaN().select(kAbsent, readings_);
}

void Estimator::step_field() {
  fluctuations_ = conditioned_;
  if (!follower_) return observers_[0].step(fluctuations_);
  if (!model_->is_set()) {
    // The field is spared what a sensor has been found to read too much.
    const Tracker& tracker = forecaster_->tracker();
    for (Index p = 0; p < tracker.site().winds; ++p) {
      const double excess = tracker.inflow().settled_view(p) - tracker.inflow().trained_view(p);
      fluctuations_[tracker.site().probes[p].sensor] -= excess * tracker.reaches()[p] * frame().pace;
    }
  }
  follower_->step(fluctuations_, observers_);
}

void Estimator::step(VectorIn readings) {
  if (!model_->has_field()) {
    condition(readings);
  } else {
    // Only the field filter can fail once a step has begun.
    conditioner_.mark();
    for (Observer& observer : observers_) observer.mark();
    marked_follower_ = follower_;
    try {
      condition(readings);
      step_field();
    } catch (...) {
      conditioner_.rewind();
      for (Observer& observer : observers_) observer.rewind();
      follower_ = marked_follower_;
      throw;
    }
  }
  if (!forecaster_) return;
  forecaster_->step(readings_, conditioned_);
  if (follower_ && !model_->is_set()) follower_->set_speed(forecaster_->tracker().inflow().settled_speed());
}

void Estimator::listen(VectorIn readings) {
  forecaster();
  condition(readings);
  forecaster_->tracker().step(readings_);
}

void Estimator::field(VectorOut velocity, VectorOut deviation) {
  filter();
  require_shape("the velocity", velocity, model_->states(), 1);
  require_shape("its deviation", deviation, model_->states(), 1);
  const Frame now = frame();
  observers_[now.member].field(velocity, deviation);
  turn_velocity(now.turn, velocity);
  turn_variances(now.turn, deviation);
  velocity *= now.speed;
  deviation = now.speed * deviation.cwiseMax(0).cwiseSqrt();
}

void Estimator::exchange(State& state) {
  conditioner_.exchange(state);
  if (forecaster_) forecaster_->exchange(state);
  if (!model_->has_field()) return;
  if (follower_) follower_->exchange(state);
  const Index member = frame().member;
  observers_[member].exchange(state);
  // A dense filter keeps its own covariance while it waits. A large one is handed all that it needs.
  for (Index k = 0; k < model_->members() && !model_->large(); ++k) {
    MemberState waiting(state, k);
    if (k != member) observers_[k].exchange(waiting);
  }
}

}  // namespace windkf::core
