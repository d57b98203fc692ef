// Stabilizing solutions of algebraic Riccati equations, for symmetric positive semidefinite Q and R.
// Both throw NumericalError where there is none. A filter's equation is the one for A = F' and B = C'.
#pragma once

#include "linalg/algebra.hpp"

namespace windkf::core {

// X = A' X A - A' X B inv(R + B' X B) B' X A + Q. R may be singular if R + B' X B is not.
MatrixXd solve_discrete_riccati(In<double> A, In<double> B, In<double> Q, In<double> R);

// A' X + X A - X B inv(R) B' X + Q = 0.
MatrixXd solve_continuous_riccati(In<double> A, In<double> B, In<double> Q, In<double> R);

}  // namespace windkf::core
