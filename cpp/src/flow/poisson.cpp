#include "flow/poisson.hpp"

#include <cmath>

#include "linalg/native.hpp"

namespace windkf::core {

template <typename T>
PoissonSolver<T>::PoissonSolver(const Grid& grid)
    : grid_(grid), inverse_pivots_(grid.size()), folded_(kLanes, grid.ny), modes_(kLanes, grid.ny) {
  const double angle = std::acos(-1.0) / (grid.ny + 1), scale = grid.spacing * std::sqrt(2.0 / (grid.ny + 1));
  const Index evens = (grid.ny + 1) / 2;
  even_.resize(evens, evens);
  odd_.resize(grid.ny / 2, grid.ny / 2);
  for (Index mode = 0; mode < grid.ny; ++mode) {
    auto sine = (mode % 2 ? odd_ : even_).col(mode / 2);
    for (Index j = 0; j < sine.size(); ++j) sine[j] = T(scale * std::sin(angle * (j + 1) * (mode + 1)));
    const double diagonal = 4 - 2 * std::cos(angle * (mode + 1));
    double inverse_pivot = 0;
    for (Index i = 0; i < grid.nx; ++i) {
      inverse_pivot = 1 / (diagonal - inverse_pivot);
      inverse_pivots_[i * grid.ny + mode % 2 * evens + mode / 2] = T(inverse_pivot);
    }
  }
}

template <typename T>
void PoissonSolver<T>::solve(Bundle<T>& fields) {
  // One line along y at a time, while it is in the cache.
  for (Index i = 0; i < grid_.nx; ++i) sweep_forward(i, &fields(0, i * grid_.ny));
  modes_.setZero();
  for (Index i = grid_.nx - 1; i >= 0; --i) sweep_back(i, &fields(0, i * grid_.ny));
}

template <typename T>
void PoissonSolver<T>::sweep_forward(Index i, T* line) {
  const Index ny = grid_.ny, evens = even_.rows(), odds = odd_.rows();
  vectorized([&](auto width) {
    using Point = Lanes<T, decltype(width)>;
    for (Index j = 0; j < odds; ++j) {
      Point sum(line + j * kLanes), difference = sum;
      const Point mirrored(line + (ny - 1 - j) * kLanes);
      sum.add(1, mirrored);
      difference.add(-1, mirrored);
      sum.store(&folded_(0, j));
      difference.store(&folded_(0, evens + j));
    }
    if (evens > odds) Point(line + odds * kLanes).store(&folded_(0, odds));
    for (Index k = 0; k < ny; ++k) (i > 0 ? Point(line + (k - ny) * kLanes) : Point()).store(line + k * kLanes);
  });
  transform(folded_.data(), false, line);
  vectorized([&](auto width) {
    for (Index k = 0; k < ny; ++k) {
      Lanes<T, decltype(width)> mode(line + k * kLanes);
      mode.scale(inverse_pivots_[i * ny + k]);
      mode.store(line + k * kLanes);
    }
  });
}

template <typename T>
void PoissonSolver<T>::sweep_back(Index i, T* line) {
  const Index ny = grid_.ny, evens = even_.rows(), odds = odd_.rows();
  vectorized([&](auto width) {
    using Point = Lanes<T, decltype(width)>;
    for (Index k = 0; k < ny; ++k) {
      Point mode(line + k * kLanes);
      mode.add(inverse_pivots_[i * ny + k], &modes_(0, k));
      mode.store(&modes_(0, k));
      Point().store(&folded_(0, k));
    }
  });
  transform(modes_.data(), true, folded_.data());
  vectorized([&](auto width) {
    using Point = Lanes<T, decltype(width)>;
    for (Index j = 0; j < odds; ++j) {
      Point sum(&folded_(0, j)), difference = sum;
      const Point odd(&folded_(0, evens + j));
      sum.add(1, odd);
      difference.add(-1, odd);
      sum.store(line + j * kLanes);
      difference.store(line + (ny - 1 - j) * kLanes);
    }
    if (evens > odds) Point(&folded_(0, odds)).store(line + odds * kLanes);
  });
}

template <typename T>
void PoissonSolver<T>::transform(T* from, bool back, T* to) const {
  for (const Matrix<T>* sines : {&even_, &odd_}) {
    const Index count = sines->rows();
    const auto factor = strided(*sines);
    Native<T>::add_product(1, {from, kLanes, count, kLanes}, back ? factor.t() : factor, {to, kLanes, count, kLanes});
    from += count * kLanes;
    to += count * kLanes;
  }
}

template class PoissonSolver<float>;
template class PoissonSolver<double>;

}  // namespace windkf::core
