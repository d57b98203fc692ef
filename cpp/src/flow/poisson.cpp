#include "flow/poisson.hpp"

#include <cmath>

#include "linalg/dense.hpp"

namespace windkf::core {

template <typename T>
PoissonSolver<T>::PoissonSolver(const Grid& grid)
    : grid_(grid), sines_(grid.ny, grid.ny), inverse_pivots_(grid.size()), modes_(kLanes, grid.size()) {
  const double angle = std::acos(-1.0) / (grid.ny + 1), scale = grid.spacing * std::sqrt(2.0 / (grid.ny + 1));
  for (Index mode = 0; mode < grid.ny; ++mode) {
    for (Index j = 0; j < grid.ny; ++j) sines_(j, mode) = T(scale * std::sin(angle * (j + 1) * (mode + 1)));
    const double diagonal = 4 - 2 * std::cos(angle * (mode + 1));
    double inverse_pivot = 0;
    for (Index i = 0; i < grid.nx; ++i) {
      inverse_pivot = 1 / (diagonal - inverse_pivot);
      inverse_pivots_[i * grid.ny + mode] = T(inverse_pivot);
    }
  }
}

template <typename T>
void PoissonSolver<T>::solve(Bundle<T>& fields) {
  const Index ny = grid_.ny, size = grid_.size();
  transform(fields, modes_);
  for (Index k = 0; k < size; ++k) {
    if (k >= ny) modes_.col(k) += modes_.col(k - ny);
    modes_.col(k) *= inverse_pivots_[k];
  }
  for (Index k = size - ny - 1; k >= 0; --k) modes_.col(k) += inverse_pivots_[k] * modes_.col(k + ny);
  transform(modes_, fields);
}

template <typename T>
void PoissonSolver<T>::transform(const Bundle<T>& from, Bundle<T>& to) const {
  const Index ny = grid_.ny;
  for (Index first = 0; first < grid_.size(); first += ny) {
    Dense<T>::multiply(Eigen::Map<const Matrix<T>>(&from(0, first), kLanes, ny), sines_,
                       Eigen::Map<Matrix<T>>(&to(0, first), kLanes, ny));
  }
}

template class PoissonSolver<float>;
template class PoissonSolver<double>;

}  // namespace windkf::core
