#include "forecast/pressure_regression.hpp"

namespace windkf::core {
namespace {

Index longest_history(const std::vector<Regime>& regimes) {
  Index longest = 0;
  for (const Regime& regime : regimes) longest = std::max(longest, regime.regression.taps.cols());
  return longest;
}

}  // namespace

PressureInputs::PressureInputs(const Site& site, Index sensors, double drift_seconds)
    : drifts_(Vector<double>::Zero(sensors)), counts_(drifts_), ranked_(sensors), seconds_(drift_seconds) {
  std::vector<bool> is_barometer(std::size_t(sensors), true);
  for (const Vane& vane : site.vanes) is_barometer[vane.sensor] = false;
  for (Index p = 0; p < site.winds; ++p) is_barometer[site.probes[p].sensor] = false;
  for (Index i = 0; i < sensors; ++i) {
    if (is_barometer[i]) barometers_.push_back(i);
  }
}

void PressureInputs::take_off_drifts(const Site& site, VectorIn readings, VectorOut inputs) {
  Index count = 0;
  for (const Index i : barometers_) {
    if (!std::isnan(inputs[i])) ranked_[count++] = inputs[i] = readings[i] - drifts_[i];
  }
  if (count == 0) return;
  const double weather = small_median(ranked_.data(), count), unit = square(std::max(site.speed, kCalm));
  double mean = 0;
  for (const Index i : barometers_) {
    if (std::isnan(inputs[i])) continue;
    inputs[i] -= weather;
    // No wind makes twice its stagnation pressure, so that is a new offset.
    if (std::abs(inputs[i]) > unit) drifts_[i] += std::exchange(inputs[i], 0), counts_[i] = 0;
    mean += inputs[i] / double(count);
  }
  for (const Index i : barometers_) {
    if (std::isnan(inputs[i])) continue;
    const double own = inputs[i] - mean, gain = running_gain(counts_[i], site.steps(seconds_, 20));
    drifts_[i] += gain * own;
    inputs[i] = (1 - gain) * own / unit;
  }
}

void PressureInputs::fill(const Tracker& tracker, VectorIn readings, VectorIn conditioned, VectorOut inputs) {
  const Site& site = tracker.site();
  const double speed = std::max(tracker.inflow().settled_speed(), kCalm);
  inputs = conditioned;
  if (seconds_ > 0) take_off_drifts(site, readings, inputs);
  inputs *= square(std::max(site.speed, kCalm) / speed);
  for (const Vane& vane : site.vanes) inputs[vane.sensor] = 0;
  for (Index p = 0; p < site.winds; ++p) {
    const Index sensor = site.probes[p].sensor;
    inputs[sensor] = (readings[sensor] - tracker.settled_mean(p)) / speed;
  }
  inputs = inputs.array().isNaN().select(0, inputs);
}

PressureRegression::PressureRegression(const Tracker& tracker, const std::vector<Regime>& regimes, Index sensors,
                                       double drift_seconds)
    : tracker_(tracker),
      regimes_(regimes),
      inputs_(tracker.site(), sensors, drift_seconds),
      history_(sensors, longest_history(regimes)) {
  const Site& site = tracker.site();
  Index next = Index(site.turbines.size());
  for (Index p = 0; p < site.winds; ++p)
    targets_.push_back(site.probes[p].turbine < 0 ? next++ : site.probes[p].turbine);
  choose_regime();
}

void PressureRegression::choose_regime() {
  weight_ = 0;
  for (const Regime& regime : regimes_) {
    const double turn = wrapped(tracker_.direction() - regime.direction) / kRegimeDegrees;
    const double pace = std::log(std::max(tracker_.inflow().settled_speed(), 0.1) / regime.speed) / kRegimeLogSpeed;
    const double weight = std::exp(-square(turn * turn) - square(pace * pace));
    if (weight > weight_) weight_ = weight, regime_ = &regime;
  }
}

void PressureRegression::step(VectorIn readings, VectorIn conditioned) {
  if (regimes_.empty()) return;
  inputs_.fill(tracker_, readings, conditioned, history_.next());
  choose_regime();
}

PressureRegression::Correction PressureRegression::correction(Index sensor, double lead, double forecast) const {
  if (weight_ < 1e-3) return {};
  const LaggedRegression& regression = regime_->regression;
  const double last = double(regression.weight.rows() - 1);
  if (!(lead < last) || targets_[sensor] >= regression.weight.cols()) return {};
  const double mean = tracker_.settled_mean(sensor), unit = departure_unit(tracker_, sensor);
  const double departure = regression.apply(Index(lead), targets_[sensor], (forecast - mean) / unit, history_);
  const double share = weight_ * std::min((last - lead) / (kRegimeFading * last), 1.0);
  return {share * (mean + departure * unit - forecast),
          1 + share * (regression.weight(Index(lead), targets_[sensor]) - 1)};
}

void PressureRegression::exchange(State& state) {
  if (!state.carrying_over()) inputs_.exchange(state), history_.exchange(state, "refiner.history");
  choose_regime();
}

}  // namespace windkf::core
