#include "filters/kalman.hpp"

#include <utility>

namespace windkf::core {

template <typename T>
KalmanFilter<T>::KalmanFilter(System<T> system, VectorIn mean, Matrix<T> covariance)
    : Filter(mean, system.readings()),
      system_(std::move(system)),
      P_(std::move(covariance), system_.readings()),
      x_(mean.size()),
      next_(mean.size()),
      y_(system_.readings()) {
  system_.check(mean, P_.matrix());
}

template <typename T>
void KalmanFilter<T>::propagate() {
  system_.transition->apply(x_, next_);
  system_.transition->linearize(x_);
  P_.propagate(*system_.transition, system_.process_noise);
}

template <typename T>
void KalmanFilter<T>::observe(const Selection& present) {
  system_.measurement->apply(x_, y_);
  system_.measurement->linearize(x_);
  P_.correct(*system_.measurement, system_.measurement_noise, present);
}

template <typename T>
void KalmanFilter<T>::advance() {
  x_ = mean_.cast<T>();
  propagate();
  require_finite(next_);
  mean_ = next_.template cast<double>();
  accept();
}

template <typename T>
Filter::Fit KalmanFilter<T>::correct(const Selection& present, Vector<double>& residual) {
  if (present.empty()) return {};
  x_ = mean_.cast<T>();
  observe(present);
  residual -= y_.template cast<double>();

  auto z = y_.head(present.size());
  for (Index i = 0; i < z.size(); ++i) z[i] = T(residual[present[i]]);
  Dense<T>::solve_lower(Side::Left, Op::N, P_.innovation_factor(), z);
  shift_mean(z);
  accept();
  return {z.template cast<double>().squaredNorm(), Dense<T>::log_determinant(P_.innovation_factor())};
}

template <typename T>
void KalmanFilter<T>::shift_mean(In<T> z) {
  Dense<T>::multiply(P_.weights(), z, next_, team_.get());
  require_finite(next_);
  mean_ += next_.template cast<double>();
}

template <typename T>
void KalmanFilter<T>::accept() {
  P_.accept();
  if (!std::exchange(marked_aside_, true)) P_.proposal().swap(marked_covariance_);
}

template <typename T>
void KalmanFilter<T>::use_threads(Index count) {
  team_ = std::make_unique<Workers>(count);
  P_.work_with(*team_);
  system_.transition->work_with(*team_);
  system_.measurement->work_with(*team_);
}

template <typename T>
void KalmanFilter<T>::mark() {
  Filter::mark();
  marked_covariance_.resizeLike(P_.matrix());
  marked_aside_ = false;
}

template <typename T>
void KalmanFilter<T>::rewind() {
  Filter::rewind();
  if (marked_aside_) P_.assign(marked_covariance_);
}

template <typename T>
void KalmanFilter<T>::exchange(State& state) {
  Filter::exchange(state);
  P_.exchange(state);
}

template class KalmanFilter<float>;
template class KalmanFilter<double>;

}  // namespace windkf::core
