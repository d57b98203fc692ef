#include "linalg/lyapunov.hpp"

#include <limits>

#include "linalg/blas_table.hpp"
#include "linalg/fortran.hpp"

namespace windkf::core {
namespace {

using D = Dense<double>;

// LAPACK's trsyl is unblocked, so it is only given pieces this small. The rest of the work is matrix products.
constexpr Index kLeafSize = 32;

// Where to halve a quasi-triangular matrix without cutting a 2 x 2 block.
Index split_point(In<double> T) {
  const Index half = T.rows() / 2;
  return T(half, half - 1) == 0 ? half : half + 1;
}

// Overwrites C with X, where S X + X T' = C and S, T are upper quasi-triangular.
void triangular_sylvester(In<double> S, In<double> T, Out<double> C) {
  const Index m = S.rows(), n = T.rows();
  if (std::max(m, n) <= kLeafSize) {
    double scale = 1;
    int info = 0;
    blas_table().solvers.trsyl(Flag('N'), Flag('T'), Int(1), Int(m), Int(n), data(S), stride(S), data(T), stride(T),
                               data(C), stride(C), &scale, &info);
    if (info != 0 || scale != 1) throw NumericalError("the Lyapunov equation is singular to working precision");
  } else if (m >= n) {
    const Index k = split_point(S), r = m - k;
    triangular_sylvester(S.bottomRightCorner(r, r), T, C.bottomRows(r));
    D::multiply(Op::N, S.topRightCorner(k, r), Op::N, C.bottomRows(r), C.topRows(k), -1, 1);
    triangular_sylvester(S.topLeftCorner(k, k), T, C.topRows(k));
  } else {
    const Index k = split_point(T), r = n - k;
    triangular_sylvester(S, T.bottomRightCorner(r, r), C.rightCols(r));
    D::multiply(Op::N, C.rightCols(r), Op::T, T.topRightCorner(k, r), C.leftCols(k), -1, 1);
    triangular_sylvester(S, T.topLeftCorner(k, k), C.leftCols(k));
  }
}

// Overwrites symmetric C with X, where T X + X T' = C.
void triangular_lyapunov(In<double> T, Out<double> C) {
  if (T.rows() <= kLeafSize) {
    triangular_sylvester(T, T, C);
    C = ((C + C.transpose()) / 2).eval();
    return;
  }
  const Index k = split_point(T), r = T.rows() - k;
  const auto T11 = T.topLeftCorner(k, k), T12 = T.topRightCorner(k, r), T22 = T.bottomRightCorner(r, r);
  auto X11 = C.topLeftCorner(k, k), X12 = C.topRightCorner(k, r), X22 = C.bottomRightCorner(r, r);
  triangular_lyapunov(T22, X22);
  D::multiply(Op::N, T12, Op::N, X22, X12, -1, 1);
  triangular_sylvester(T11, T22, X12);
  const MatrixXd coupling = product(Op::N, T12, Op::T, X12);
  X11 -= coupling + coupling.transpose();
  triangular_lyapunov(T11, X11);
  D::transpose(X12, C.bottomLeftCorner(r, k));
}

MatrixXd solve_in_schur_basis(In<double> T, In<double> U, In<double> Q) {
  MatrixXd X = -congruence(Op::T, U, Q);
  triangular_lyapunov(T, X);
  return congruence(Op::N, U, X);
}

}  // namespace

LyapunovSolver::LyapunovSolver(MatrixXd A) : T_(std::move(A)), U_(T_.rows(), T_.rows()) {
  const Index n = T_.rows();
  require_shape("A", T_, std::max<Index>(n, 1), n);
  Vector<double> real(n), imaginary(n), work(1);
  int selected = 0, info = 0;
  const auto schur = [&](Index work_size) {
    blas_table().solvers.gees(Flag('V'), Flag('N'), nullptr, Int(n), data(T_), stride(T_), &selected, real.data(),
                              imaginary.data(), data(U_), stride(U_), work.data(), Int(work_size), nullptr, &info);
  };
  schur(-1);  // asks how much workspace the blocked algorithm wants
  work.resize(static_cast<Index>(work[0]));
  schur(work.size());
  if (info != 0) throw NumericalError("the Schur decomposition of A did not converge");
  growth_rate_ = real.maxCoeff();
}

bool LyapunovSolver::stable() const { return growth_rate_ < -8 * std::numeric_limits<double>::epsilon() * T_.norm(); }

MatrixXd LyapunovSolver::solve(In<double> Q, Op op) const {
  require_shape("Q", Q, T_.rows(), T_.rows());
  if (!stable()) {
    throw NumericalError(message("A is not stable: it has an eigenvalue with real part ", growth_rate_,
                                 ", so no stationary covariance exists"));
  }
  if (op == Op::N) return solve_in_schur_basis(T_, U_, Q);
  // Reversing the order of the basis turns T' into an upper quasi-triangular matrix again.
  return solve_in_schur_basis(MatrixXd(T_.transpose().reverse()), MatrixXd(U_.rowwise().reverse()), Q);
}

std::optional<MatrixXd> try_discrete_lyapunov(MatrixXd F, MatrixXd Q) {
  require_shape("F", F, F.rows(), F.rows());
  require_shape("Q", Q, F.rows(), F.rows());
  // Smith's doubling: after k passes Q holds the first 2^k terms of the series Q + F Q F' + ...
  for (int pass = 0; pass < kMaxDoublings && F.allFinite(); ++pass) {
    if (vanished(F)) return Q;
    D::flush(F);
    Q += congruence(Op::N, F, Q);
    F = product(F, F);
  }
  return std::nullopt;
}

MatrixXd solve_discrete_lyapunov(MatrixXd F, MatrixXd Q) {
  if (auto X = try_discrete_lyapunov(std::move(F), std::move(Q))) return std::move(*X);
  throw NumericalError(
      "the transition is not stable: it has an eigenvalue on or outside the unit circle, so no stationary covariance "
      "exists");
}

}  // namespace windkf::core
