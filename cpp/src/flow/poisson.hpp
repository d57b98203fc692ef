// The fast Poisson solve.
#pragma once

#include "flow/stencils.hpp"

namespace windkf::core {

// Solves -Laplacian p = f, five-point, with p = 0 one spacing beyond each edge. A sine transform along y leaves one
// tridiagonal system along x for each mode, so a solve takes about 2 ny operations per point.
template <typename T>
class PoissonSolver {
 public:
  explicit PoissonSolver(const Grid& grid);

  // Overwrites each f of the bundle with its p.
  void solve(Bundle<T>& fields);

 private:
  // Both work on line i along y. The first leaves its modes there, and the second its pressure.
  void sweep_forward(Index i, T* line);
  void sweep_back(Index i, T* line);
  // Adds the transform of a folded line, or of its modes.
  void transform(T* from, bool back, T* to) const;

  Grid grid_;
  // Half of each sine that is even, and odd, about the middle. A line is folded into those two parts, and modes are
  // in the same order.
  Matrix<T> even_, odd_;
  Vector<T> inverse_pivots_;  // of the tridiagonal systems
  Bundle<T> folded_, modes_;  // of one line
};

}  // namespace windkf::core
