// Time stepping of the linearized equations, with no dense matrix.
#pragma once

#include "flow/poisson.hpp"

namespace windkf::core {

// With time counted in steps, a fluctuation w obeys
//
//   dw/dt = local w + push p,   -Laplacian p = source w.
//
// The Poisson solve is symmetric, so the adjoint flow has the same form.
struct SparseFlow {
  Grid grid;
  Sparse<double> local, source, push;
  Index substeps;
};

// Takes one step in `substeps` of the third-order Runge-Kutta method. A copy has its own workspace.
template <typename T>
class FlowStepper {
 public:
  explicit FlowStepper(const SparseFlow& flow);

  Index states() const { return local_.rows(); }

  // Advances each velocity of the bundle in place, and allocates nothing.
  void operator()(Bundle<T>& w);

 private:
  // to = w + step dw/dt, where the rate is that of `at`. `to` may be `w`, but not `at`.
  void stage(const Bundle<T>& w, T step, const Bundle<T>& at, Bundle<T>& to);

  Sparse<T> local_, source_, push_;
  Index substeps_;
  Index lead_;  // from a point to beyond its stencil
  PoissonSolver<T> poisson_;
  Bundle<T> pressure_, first_, second_;
};

}  // namespace windkf::core
