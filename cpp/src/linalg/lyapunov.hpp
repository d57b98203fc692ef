// Lyapunov equations of stable systems. Q is symmetric, and so is each solution.
#pragma once

#include <optional>

#include "linalg/algebra.hpp"

namespace windkf::core {

// The real Schur form A = U T U', which serves any number of continuous Lyapunov equations in A or A'.
class LyapunovSolver {
 public:
  explicit LyapunovSolver(MatrixXd A);

  // The largest real part of an eigenvalue, and whether it is negative by more than rounding.
  double growth_rate() const { return growth_rate_; }
  bool stable() const;

  // X with op(A) X + X op(A)' + Q = 0. Throws NumericalError unless A is stable.
  MatrixXd solve(In<double> Q, Op op = Op::N) const;

 private:
  MatrixXd T_, U_;
  double growth_rate_;
};

// X with X = F X F' + Q, or nothing if F has an eigenvalue on or outside the unit circle.
std::optional<MatrixXd> try_discrete_lyapunov(MatrixXd F, MatrixXd Q);

// The same, but throws NumericalError.
MatrixXd solve_discrete_lyapunov(MatrixXd F, MatrixXd Q);

// A doubling iteration squares a matrix in each pass. It has converged when that matrix vanishes; one that has not
// vanished after kMaxDoublings has an eigenvalue within rounding of the unit circle.
constexpr int kMaxDoublings = 48;
inline bool vanished(const MatrixXd& power) { return power.squaredNorm() < 1e-16; }

}  // namespace windkf::core
