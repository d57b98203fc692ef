#include "flow/stepper.hpp"

namespace windkf::core {

template <typename T>
FlowStepper<T>::FlowStepper(const SparseFlow& flow)
    : local_(flow.local.cast<T>()),
      source_(flow.source.cast<T>()),
      push_(flow.push.cast<T>()),
      substeps_(flow.substeps),
      lead_(flow.grid.ny + kAhead),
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
  // The time goes into fetching the bundles. So a point's u and v are taken together, and later points are asked for.
  const Index points = pressure_.cols();
  vectorized([&](auto width) {
    for (Index point = 0; point < points; ++point) {
      for (const Index k : {point, point + points}) prefetch_column(at, k + lead_);
      prefetch_column(pressure_, point + kAhead);
      row_product(width, source_, point, at).store(&pressure_(0, point));
    }
  });
  poisson_.solve(pressure_);
  vectorized([&](auto width) {
    for (Index point = 0; point < points; ++point) {
      prefetch_column(pressure_, point + lead_);
      for (Index k = point; k < w.cols(); k += points) {
        prefetch_column(at, k + lead_);
        prefetch_column(w, k + kAhead);
        prefetch_column(to, k + kAhead);
        Lanes<T, decltype(width)> next(&w(0, k));
        next.add(step, row_product(width, local_, k, at));
        next.add(step, row_product(width, push_, k, pressure_));
        next.store(&to(0, k));
      }
    }
  });
}

template class FlowStepper<float>;
template class FlowStepper<double>;

}  // namespace windkf::core
