#include "filters/filter.hpp"

#include <cmath>
#include <limits>

namespace windkf::core {

template <typename T>
void System<T>::check(VectorIn mean, In<T> covariance) const {
  const Index n = mean.size();
  require_shape("the transition", *transition, n, n);
  require_shape("the measurement", *measurement, readings(), n);
  require_shape("the process noise", process_noise, n, n);
  require_shape("the measurement noise", measurement_noise, readings(), readings());
  require_shape("the covariance", covariance, n, n);
}

template struct System<float>;
template struct System<double>;

Filter::Filter(VectorIn mean, Index readings) : mean_(mean), residual_(readings) {
  innovation_.residual.setConstant(readings, std::numeric_limits<double>::quiet_NaN());
  present_.reserve(readings);
}

void Filter::update(VectorIn readings) {
  require_shape("the readings", readings, residual_.size(), 1);
  present_.resize(std::size_t(readings.size()));
  auto end = present_.begin();
  for (Index i = 0; i < readings.size(); ++i) {
    if (std::isfinite(readings[i])) {
      *end++ = i;
    } else if (std::isinf(readings[i])) {
      throw InputError(message("reading ", i, " is infinite; NaN marks a missing reading"));
    }
  }
  present_.erase(end, present_.end());
  residual_ = readings;
  const Fit fit = correct(present_, residual_);

  constexpr double kLogTwoPi = 1.8378770664093453;
  const double count = double(present_.size());
  innovation_.residual = residual_;
  innovation_.normalized_square = fit.normalized_square;
  innovation_.log_likelihood = -(fit.normalized_square + fit.log_determinant + count * kLogTwoPi) / 2;
  innovation_.total_log_likelihood += innovation_.log_likelihood;
  // For any count, a consistent filter passes this bound less than once in 300 updates.
  const bool implausible = fit.normalized_square > 3 * count + 6;
  if (count > 0) surprise_ += 0.1 * (implausible - surprise_);
}

void Filter::mark() {
  marked_mean_ = mean_;
  marked_innovation_ = innovation_;
  marked_surprise_ = surprise_;
}

void Filter::rewind() {
  mean_ = marked_mean_;
  innovation_ = marked_innovation_;
  surprise_ = marked_surprise_;
}

void Filter::exchange(State& state) {
  state.array("filter.mean", mean_);
  state.array("filter.residual", innovation_.residual);
  state.real("filter.normalized_square", innovation_.normalized_square);
  state.real("filter.log_likelihood", innovation_.log_likelihood);
  state.real("filter.total_log_likelihood", innovation_.total_log_likelihood);
  state.real("filter.surprise", surprise_);
}

void Filter::set_mean(VectorIn mean) {
  require_shape("the mean", mean, mean_.size(), 1);
  mean_ = mean;
}

void Filter::succeed(const Filter& other, bool) {
  innovation_ = other.innovation_;
  surprise_ = other.surprise_;
}

void Filter::take_over(const Filter& other, VectorIn mean) {
  set_mean(mean);
  innovation_.total_log_likelihood = other.innovation_.total_log_likelihood;
  surprise_ = other.surprise_;
}

}  // namespace windkf::core
