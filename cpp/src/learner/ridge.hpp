// Online ridge regression with forgetting, on the normal equations.
#pragma once

#include "forecast/basics.hpp"
#include "linalg/small_cholesky.hpp"

namespace windkf::core {

// Nothing here allocates.
template <int kSize>
class OnlineRidge {
 public:
  using Column = Eigen::Matrix<double, kSize, 1, Eigen::DontAlign>;

  // Multiplies the weight of all earlier samples by `keep`, and adds `count` new ones. `samples` holds their features
  // one after another. Both those and the targets have been multiplied by the roots of their weights.
  void add(const float* samples, const float* targets, Index count, double keep) {
    vectorized([&](auto width) {
      using Sums = Run<float, decltype(width), kSize>;
      for (int j = 0; j <= kSize; ++j) {
        Sums sums;
        for (Index i = 0; i < count; ++i)
          sums.add(j < kSize ? samples[i * kSize + j] : targets[i], samples + i * kSize);
        float added[kSize];
        sums.store(added);
        double* column = &normal_(0, j);
        WINDKF_SIMD
        for (int k = j % kSize / 8 * 8; k < kSize; ++k) column[k] = keep * column[k] + added[k];
      }
    });
  }

  // Finds the posterior mean under independent normal priors. Each precision is raised by the share `relative` of the
  // feature's own sum of squares.
  void solve(const Column& prior_mean, const Column& prior_precision, double relative = 0) {
    const Column precision = prior_precision + relative * normal_.diagonal();
    Eigen::Matrix<double, kSize, kSize> factor = normal_.template leftCols<kSize>();
    factor.diagonal() += precision;
    slopes_ = normal_.col(kSize) + precision.cwiseProduct(prior_mean);
    factor_small(factor);
    solve_small(factor, slopes_);
    solve_small_transposed(factor, slopes_);
  }

  const Column& slopes() const { return slopes_; }
  double sum_of_squares() const { return normal_.diagonal().sum(); }

 private:
  // X'X, of which only the lower triangle is whole, and X'y.
  Eigen::Matrix<double, kSize, kSize + 1, Eigen::DontAlign> normal_ = decltype(normal_)::Zero();
  Column slopes_ = Column::Zero();
};

}  // namespace windkf::core
