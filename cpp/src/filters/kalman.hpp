// The Kalman filter. On a nonlinear system it is the extended filter, which linearizes at each step's mean.
#pragma once

#include "filters/covariance.hpp"

namespace windkf::core {

template <typename T>
class KalmanFilter : public Filter {
 public:
  KalmanFilter(System<T> system, VectorIn mean, Matrix<T> covariance);

  Matrix<double> covariance() override { return P_.matrix().template cast<double>(); }
  void variances(VectorOut diagonal) override { diagonal = P_.matrix().diagonal().template cast<double>(); }
  void watch(In<double> outputs) override { outputs_ = outputs.cast<T>(); }
  double output_variance(Index output) override { return P_.variance_along(outputs_.col(output)); }
  void use_threads(Index count) override;
  void mark() override;
  void rewind() override;
  void exchange(State& state) override;

 protected:
  // From the mean in x_: the next mean in next_, with a proposal for P.
  virtual void propagate();
  // From the mean in x_: the predicted readings in y_, with a proposal for P.
  virtual void observe(const Selection& present);

  void advance() override;
  Fit correct(const Selection& present, Vector<double>& residual) override;

  // Adds W z to the mean, where W is the last correction's.
  void shift_mean(In<T> z);

  System<T> system_;
  Covariance<T> P_;
  Matrix<T> outputs_, marked_covariance_;
  Vector<T> x_, next_, y_;

 private:
  // Accepts the proposal. The P of the last mark is put aside, not copied.
  void accept();

  bool marked_aside_ = true;
  std::unique_ptr<Workers> team_;
};

}  // namespace windkf::core
