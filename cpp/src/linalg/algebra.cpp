#include "linalg/algebra.hpp"

#include "linalg/blas_table.hpp"
#include "linalg/fortran.hpp"

namespace windkf::core {

MatrixXd product(Op op_a, In<double> A, Op op_b, In<double> B) {
  MatrixXd C(op_a == Op::N ? A.rows() : A.cols(), op_b == Op::N ? B.cols() : B.rows());
  Dense<double>::multiply(op_a, A, op_b, B, C);
  return C;
}

MatrixXd symmetric_product(Op op_a, In<double> A, Op op_b, In<double> B) {
  constexpr Index kPanel = 256;
  const auto rows_of = [](Op op, In<double> X, Index first, Index count) {
    return op == Op::N ? X.block(first, 0, count, X.cols()) : X.block(0, first, X.rows(), count);
  };
  const Index n = op_a == Op::N ? A.rows() : A.cols();
  MatrixXd C(n, n);
  for (Index first = 0; first < n; first += kPanel) {
    const Index width = std::min(kPanel, n - first);
    Dense<double>::multiply(op_a, rows_of(op_a, A, first, n - first), op_b,
                            rows_of(op_b == Op::N ? Op::T : Op::N, B, first, width),
                            C.block(first, first, n - first, width));
  }
  Dense<double>::mirror(C);
  return C;
}

MatrixXd congruence(Op op, In<double> A, In<double> S) {
  return symmetric_product(Op::N, product(op, A, Op::N, S), op == Op::N ? Op::T : Op::N, A);
}

LuFactors::LuFactors(MatrixXd A) : factors_(std::move(A)), pivots_(factors_.rows()) {
  int info = 0;
  blas_table().solvers.getrf(Int(factors_.rows()), Int(factors_.cols()), data(factors_), stride(factors_),
                             pivots_.data(), &info);
}

MatrixXd LuFactors::solve(MatrixXd B, Op op) const {
  int info = 0;
  blas_table().solvers.getrs(Flag(op), Int(B.rows()), Int(B.cols()), data(factors_), stride(factors_),
                             const_cast<int*>(pivots_.data()), data(B), stride(B), &info);
  return B;
}

}  // namespace windkf::core
