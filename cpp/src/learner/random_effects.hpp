// What sets one sensor's regression apart from its pool's, as the random effects of a mixed model do.
#pragma once

#include "learner/features.hpp"

namespace windkf::core {

// How far a sensor's forecast moves from the pool's towards each of three simple ones: the flow model's, the last
// reading, and the sensor's running mean. These weights are a ridge regression on its own errors.
class RandomEffects {
 public:
  using Column = Eigen::Matrix<double, 3, 1, Eigen::DontAlign>;

  // The three forecasts less the `pooled` one, from a sensor's features.
  static Column contrasts(const float* x, double pooled) {
    return {x[kKriged] + x[kPressure] - pooled, -pooled, x[kMeans + 2] - pooled};
  }

  // Multiplies the weight of all earlier samples by `keep`, and adds one in which the pool's forecast `missed` so much.
  void add(const Column& contrasts, double missed, double weight, double keep) {
    const Column weighted = weight * contrasts;
    squares_ = keep * squares_ + weighted.cwiseProduct(contrasts);
    crossed_ = keep * crossed_ + weighted.cwiseProduct(Column(contrasts[1], contrasts[2], contrasts[0]));
    products_ = keep * products_ + missed * weighted;
  }

  void solve(const Column& prior_mean, const Column& prior_precision) {
    const Column diagonal = (1 + kRelativeRidge) * squares_ + prior_precision;
    Eigen::Matrix3d factor;
    factor << diagonal[0], 0, 0, crossed_[0], diagonal[1], 0, crossed_[2], crossed_[1], diagonal[2];
    slopes_ = products_ + prior_precision.cwiseProduct(prior_mean);
    factor_small(factor);
    solve_small(factor, slopes_);
    solve_small_transposed(factor, slopes_);
  }

  const Column& slopes() const { return slopes_; }

 private:
  Column squares_ = Column::Zero(), crossed_ = Column::Zero(), products_ = Column::Zero(), slopes_ = Column::Zero();
};

}  // namespace windkf::core
