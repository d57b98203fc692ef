#include "flow/stepper.hpp"

namespace windkf::core {

template <typename T>
FlowStepper<T>::FlowStepper(const SparseFlow& flow)
    : local_(flow.local.cast<T>()),
      source_(flow.source.cast<T>()),
      push_(flow.push.cast<T>()),
      substeps_(flow.substeps),
      poisson_(flow.grid),
      pressure_(kLanes, flow.grid.size()),
      first_(kLanes, 2 * flow.grid.size()),
      second_(kLanes, 2 * flow.grid.size()) {
  require_shape("the flow's local terms", local_, first_.cols(), first_.cols());
  require_shape("the pressure's source", source_, pressure_.cols(), first_.cols());
  require_shape("the pressure's push", push_, first_.cols(), pressure_.cols());
}

template <typename T>
void FlowStepper<T>::operator()(Bundle<T>& w) {
  // For a linear equation the method is the Taylor series, here in Horner's form.
  const T step = T(1) / T(substeps_);
  for (Index k = 0; k < substeps_; ++k) {
    stage(w, step / 3, w, first_);
    stage(w, step / 2, first_, second_);
    stage(w, step, second_, w);
  }
}

template <typename T>
void FlowStepper<T>::stage(const Bundle<T>& w, T step, const Bundle<T>& at, Bundle<T>& to) {
  for (Index point = 0; point < pressure_.cols(); ++point) pressure_.col(point) = row_product(source_, point, at);
  poisson_.solve(pressure_);
  for (Index k = 0; k < w.cols(); ++k) {
    to.col(k) = w.col(k) + step * (row_product(local_, k, at) + row_product(push_, k, pressure_));
  }
}

template class FlowStepper<float>;
template class FlowStepper<double>;

}  // namespace windkf::core
