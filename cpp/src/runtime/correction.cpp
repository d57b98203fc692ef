#include "runtime/correction.hpp"

#include <algorithm>
#include <cmath>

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
      history_(Vector<double>::Zero(calibration_.taps.cols())) {}

void Corrector::remember(VectorIn fluctuations, VectorIn state) {
  std::copy_backward(history_.begin(), history_.end() - fluctuations.size(), history_.end());
  for (Index i = 0; i < fluctuations.size(); ++i) {
    history_[i] = std::isnan(fluctuations[i]) ? measurement_.row(i).dot(state) : fluctuations[i];
  }
}

void Corrector::restart(VectorIn state) {
  for (Index i = 0; i < history_.size(); ++i) {
    history_[i] = i < sensors_ ? measurement_.row(i).dot(state) : history_[i - sensors_];
  }
}

Moments Corrector::rotor(Index step, Index turbine, Moments filtered) const {
  // Beyond the last lead that was calibrated, its weight and spread hold and the history has no say.
  const Index lead = std::min(step, calibration_.weight.rows() - 1), row = lead * calibration_.weight.cols() + turbine;
  const double added = lead == step ? calibration_.taps.row(row).dot(history_) : 0;
  return {calibration_.weight(lead, turbine) * filtered.mean + added,
          expected_error(calibration_.rotor_spread, row, filtered.variance)};
}

void Corrector::field(VectorOut variances) const {
  for (Index k = 0; k < variances.size(); ++k)
    variances[k] = expected_error(calibration_.field_spread, k, variances[k]);
}

}  // namespace windkf::core
