#include "runtime/estimator.hpp"

#include <cmath>

namespace windkf::core {
namespace {

// Keeps the values of one member apart from the others'.
class MemberState : public State {
 public:
  MemberState(State& whole, Index member) : whole_(whole), prefix_(member_prefix(member)) {}

  bool restoring() const override { return whole_.restoring(); }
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
    : model_(std::move(model)), options_(options), conditioner_(*model_), fluctuations_(model_->sensors().size()) {
  observers_.reserve(std::size_t(model_->members()));
  for (Index k = 0; k < model_->members(); ++k) observers_.emplace_back(model_->member(k), options);
  if (model_->is_set()) follower_.emplace(*model_);
}

Follower& Estimator::follower() {
  if (!follower_) {
    throw InputError("this model is of one steady wind; only a set, from `windkf train-set`, follows conditions");
  }
  return *follower_;
}

void Estimator::step(VectorIn readings) {
  if (follower_) {
    conditioner_.apply(readings, follower_->expected(), fluctuations_);
    follower_->step(fluctuations_, observers_);
  } else {
    conditioner_.apply(readings, fluctuations_);
    observers_[0].step(fluctuations_);
  }
}

void Estimator::forecast(VectorIn lead_seconds, Out<double> wind, Out<double> deviation) {
  const Index turbines = model_->turbines();
  require_shape("the forecast", wind, turbines, lead_seconds.size());
  require_shape("its deviation", deviation, turbines, lead_seconds.size());
  for (const double lead : lead_seconds) {
    if (!(lead >= 0 && std::isfinite(lead)))
      throw InputError(message("a lead must be zero or more seconds, not ", lead));
  }
  const Frame now = frame();
  for (Index k = 0; k < lead_seconds.size(); ++k) {
    const double steps = now.age + now.pace * lead_seconds[k] / model_->step_seconds();
    for (Index turbine = 0; turbine < turbines; ++turbine) {
      const Moments moments = observers_[now.member].rotor(steps, turbine);
      wind(turbine, k) = now.speed * moments.mean;
      deviation(turbine, k) = now.speed * std::sqrt(std::max(moments.variance, 0.0));
    }
  }
}

void Estimator::field(VectorOut velocity, VectorOut deviation) {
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
  if (follower_) follower_->exchange(state);
  observers_[member()].exchange(state);
  // A dense filter keeps its own covariance while it waits. A large one is handed all that it needs.
  for (Index k = 0; k < model_->members() && !model_->large(); ++k) {
    MemberState waiting(state, k);
    if (k != member()) observers_[k].exchange(waiting);
  }
}

}  // namespace windkf::core
