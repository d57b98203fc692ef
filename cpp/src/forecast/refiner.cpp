#include "forecast/refiner.hpp"

namespace windkf::core {
namespace {

constexpr double kRegimeDegrees = 22, kRegimeLogSpeed = 0.3;  // from a regime, where it is trusted by 1 / e
constexpr double kFadingShare = 0.2;                          // of its leads: over the last ones, it fades out

}  // namespace

void refiner_inputs(const Tracker& tracker, VectorIn readings, VectorIn conditioned, VectorOut inputs) {
  const Site& site = tracker.site();
  const double speed = std::max(tracker.inflow().settled_speed(), kCalm);
  inputs = conditioned * square(site.speed / speed);
  for (const Index vane : site.vanes) inputs[vane] = 0;
  for (Index p = 0; p < site.winds; ++p) {
    const Index sensor = site.probes[p].sensor;
    inputs[sensor] = (readings[sensor] - tracker.settled_mean(p)) / speed;
  }
  inputs = inputs.array().isNaN().select(0, inputs);
}

Refiner::Refiner(const Tracker& tracker, const std::vector<Regime>& regimes) : tracker_(tracker), regimes_(regimes) {
  Index longest = 0;
  for (const Regime& regime : regimes) longest = std::max(longest, regime.taps.cols());
  history_.setZero(longest);
  choose_regime();
}

void Refiner::choose_regime() {
  const Inflow& inflow = tracker_.inflow();
  trust_ = 0;
  for (const Regime& regime : regimes_) {
    const double turn = std::remainder(direction_of(inflow.heading()) - regime.direction, 360) / kRegimeDegrees;
    const double pace = std::log(std::max(inflow.settled_speed(), 0.1) / regime.speed) / kRegimeLogSpeed;
    const double trust = std::exp(-square(turn * turn) - square(pace * pace));
    if (trust > trust_) trust_ = trust, regime_ = &regime;
  }
}

void Refiner::step(VectorIn readings, VectorIn conditioned) {
  if (regimes_.empty()) return;
  std::copy_backward(history_.begin(), history_.end() - readings.size(), history_.end());
  refiner_inputs(tracker_, readings, conditioned, history_.head(readings.size()));
  choose_regime();
}

double Refiner::refined(Index probe, double lead, double forecast) const {
  const Index turbine = tracker_.site().probes[probe].turbine;
  if (turbine < 0 || trust_ < 1e-3) return forecast;
  const Matrix<double>& weight = regime_->weight;
  const double last = double(weight.rows() - 1), mean = tracker_.settled_mean(probe);
  if (!(lead < last)) return forecast;
  const double added =
      regime_->taps.row(Index(lead) * weight.cols() + turbine).dot(history_.head(regime_->taps.cols()));
  const double departure = weight(Index(lead), turbine) * (forecast - mean) + added * mean;
  return forecast + trust_ * std::min((last - lead) / (kFadingShare * last), 1.0) * (mean + departure - forecast);
}

void Refiner::exchange(State& state) {
  exchange_doubles(state, "refiner.history", history_);
  choose_regime();
}

}  // namespace windkf::core
