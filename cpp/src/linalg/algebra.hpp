// Whole-matrix algebra in double precision, for the offline solvers. Results are newly allocated.
#pragma once

#include <vector>

#include "linalg/dense.hpp"

namespace windkf::core {

using Eigen::MatrixXd;

MatrixXd product(Op op_a, In<double> A, Op op_b, In<double> B);
inline MatrixXd product(In<double> A, In<double> B) { return product(Op::N, A, Op::N, B); }

// op(A) op(B), known to be symmetric: little more than half of it is computed.
MatrixXd symmetric_product(Op op_a, In<double> A, Op op_b, In<double> B);

// op(A) S op(A)' for a symmetric S.
MatrixXd congruence(Op op, In<double> A, In<double> S);

// LU factors with partial pivoting. A singular matrix gives solutions that are not finite.
class LuFactors {
 public:
  explicit LuFactors(MatrixXd A);
  // inv(op(A)) B.
  MatrixXd solve(MatrixXd B, Op op = Op::N) const;

 private:
  MatrixXd factors_;
  std::vector<int> pivots_;
};

}  // namespace windkf::core
