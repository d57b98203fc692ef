// The fast Poisson solve.
#pragma once

#include "flow/stencils.hpp"

namespace windkf::core {

// Solves -Laplacian p = f, five-point, with p = 0 one spacing beyond each edge. A sine transform along y leaves one
// tridiagonal system along x for each mode, so a solve takes about 4 ny operations per point.
template <typename T>
class PoissonSolver {
 public:
  explicit PoissonSolver(const Grid& grid);

  // Overwrites each f of the bundle with its p.
  void solve(Bundle<T>& fields);

 private:
  void transform(const Bundle<T>& from, Bundle<T>& to) const;

  Grid grid_;
  Matrix<T> sines_;           // ny x ny, symmetric; its square is spacing^2 I
  Vector<T> inverse_pivots_;  // of the tridiagonal systems, in the order of a field
  Bundle<T> modes_;
};

}  // namespace windkf::core
