// The unscented Kalman filter, with all 2n + 1 points, drawn afresh after the process noise is added.
#pragma once

#include "filters/kalman.hpp"

namespace windkf::core {

// The scaled unscented transform. The points are x and x +- sqrt(c) L_i, with c = alpha^2 (n + kappa) and L L' = P.
struct UnscentedOptions {
  double alpha = 1;
  double beta = 2;
  double kappa = 0;
};

// A pair of points gives an odd part Z_i = (f(+) - f(-)) / (2 sqrt(c)) and an even part E_i = (f(+) + f(-)) / 2 - f(x).
// The transform's mean is f(x) + s with s = sum(E_i) / c, its cross-covariance L Z', and its covariance
//
//   Z Z' + E E' / c + (beta - alpha^2) s s'.
//
// For a quadratic f, Z = J L and E_i = c q(L_i) exactly. So the step is the extended filter's with the even part added
// to R, and no point is ever formed. For a linear f the even part vanishes.
template <typename T>
class UnscentedFilter : public KalmanFilter<T> {
 public:
  UnscentedFilter(System<T> system, VectorIn mean, Matrix<T> covariance, const UnscentedOptions& options);

 private:
  // The parts of one operator's transform.
  struct Transform {
    Transform(const Operator<T>& f, Index states);
    Matrix<T> odd, even;
    Matrix<T> noise;  // the system's noise plus the even part's covariance
    Vector<T> shift;
  };

  void propagate() override;
  void observe(const Selection& present) override;
  // Fills `parts` and `mean` for a nonlinear f. The odd part is left out where f is quadratic.
  void transform(Operator<T>& f, In<T> noise, Transform& parts, Vector<T>& mean);

  T spread_, centre_weight_;  // c, and beta - alpha^2
  Transform motion_, reading_;
  Matrix<T> points_;
};

}  // namespace windkf::core
