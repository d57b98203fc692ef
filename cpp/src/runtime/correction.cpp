#include "runtime/correction.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace windkf::core {
namespace {

// The error was measured with all sensors and with none. Where a filter's variance stands between its own two values
// tells how much has been lost to missing readings.
double expected_error(const TensorView<double>& spread, Index row, double variance) {
  const double informed = spread(row, 0), span = spread(row, 1) - informed;
  const double lost = span > 0 ? std::clamp((variance - informed) / span, 0.0, 1.0) : 1.0;
  return (1 - lost) * spread(row, 2) + lost * spread(row, 3);
}

}  // namespace

Corrector::Corrector(const Model& model, Calibration calibration)
    : calibration_(std::move(calibration)),
      measurement_(model.measurement_rows()),
      sensors_(Index(model.sensors().size())),
      history_(Vector<double>::Zero(calibration_.taps.cols() + sensors_)),
      marked_history_(history_) {}

void Corrector::remember(VectorIn fluctuations, const Filter& filter) {
  if (latest_ != marked_latest_) keep_marked();
  latest_ = (latest_ > 0 ? latest_ : history_.size()) - sensors_;
  for (Index i = 0; i < sensors_; ++i) {
    history_[latest_ + i] = std::isnan(fluctuations[i]) ? filter.expected_reading(measurement_, i) : fluctuations[i];
  }
}

void Corrector::restart(VectorIn state) {
  keep_marked();
  for (Index i = 0; i < history_.size(); ++i) {
    history_[i] = i < sensors_ ? measurement_.row(i).dot(state) : history_[i - sensors_];
  }
}

void Corrector::mark() {
  marked_latest_ = latest_;
  marked_kept_ = false;
}

void Corrector::keep_marked() {
  if (!std::exchange(marked_kept_, true)) marked_history_ = history_;
}

void Corrector::rewind() {
  if (marked_kept_) history_ = marked_history_;
  latest_ = marked_latest_;
}

void Corrector::exchange(State& state) {
  std::rotate(history_.begin(), history_.begin() + std::exchange(latest_, 0), history_.end());
  state.values("correction.history", history_.data(), history_.size() - sensors_);
}

Moments Corrector::rotor(Index step, Index turbine, Moments filtered) const {
  // Beyond the last lead that was calibrated, its weight and spread hold and the history has no say.
  const Index lead = std::min(step, calibration_.weight.rows() - 1), row = lead * calibration_.weight.cols() + turbine;
  double added = 0;
  for (Sparse<double>::InnerIterator tap(calibration_.taps, row); tap && lead == step; ++tap) {
    const Index place = latest_ + tap.col();
    added += tap.value() * history_[place < history_.size() ? place : place - history_.size()];
  }
  return {calibration_.weight(lead, turbine) * filtered.mean + added,
          expected_error(calibration_.rotor_spread, row, filtered.variance)};
}

void Corrector::field(VectorOut variances) const {
  for (Index k = 0; k < variances.size(); ++k)
    variances[k] = expected_error(calibration_.field_spread, k, variances[k]);
}

}  // namespace windkf::core
