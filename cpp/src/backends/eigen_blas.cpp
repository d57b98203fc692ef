// The BLAS back end of a library that is linked with no BLAS: windkf's own kernels. Only lower triangles are supported.
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "linalg/blas_table.hpp"
#include "linalg/native.hpp"

namespace windkf::core {
namespace {

using Eigen::Index;
template <typename T>
using View = Strided<T>;

// The matrix op(A), which has this many rows and columns.
template <typename T>
View<T> operand(char op, T* A, Index rows, Index cols, int stride) {
  return {A, rows, cols, stride, op != 'N'};
}

template <typename T>
void scale(T beta, View<T> C, bool lower_only = false) {
  for (Index j = 0; j < C.cols && beta != 1; ++j) {
    for (Index i = lower_only ? j : 0; i < C.rows; ++i) C(i, j) = beta == 0 ? 0 : beta * C(i, j);
  }
}

template <typename T>
struct EigenKernels {
  static void gemm(char* op_a, char* op_b, int* m, int* n, int* k, T* alpha, T* A, int* lda, T* B, int* ldb, T* beta,
                   T* C, int* ldc) {
    const View<T> result{C, *m, *n, *ldc};
    scale(*beta, result);
    Native<T>::add_product(*alpha, operand(*op_a, A, *m, *k, *lda), operand(*op_b, B, *k, *n, *ldb), result);
  }

  static void gemv(char* op, int* m, int* n, T* alpha, T* A, int* lda, T* x, int*, T* beta, T* y, int*) {
    char plain = 'N';
    int one = 1, *results = *op == 'N' ? m : n, *terms = *op == 'N' ? n : m;
    gemm(op, &plain, results, &one, terms, alpha, A, lda, x, terms, beta, y, results);
  }

  static void syrk(char*, char* op, int* n, int* k, T* alpha, T* A, int* lda, T* beta, T* C, int* ldc) {
    const View<T> result{C, *n, *n, *ldc};
    scale(*beta, result, true);
    Native<T>::add_gram(*alpha, operand(*op, A, *n, *k, *lda), result);
  }

  template <bool solve>
  static void triangular(char* side, char*, char* op, char*, int* m, int* n, T* alpha, T* L, int* ldl, T* B, int* ldb) {
    const View<T> result{B, *m, *n, *ldb};
    scale(*alpha, result);
    const auto apply = solve ? Native<T>::solve_triangle : Native<T>::multiply_triangle;
    if (*side == 'L') apply(result.t(), operand(*op, L, *m, *m, *ldl).t(), nullptr);
    if (*side != 'L') apply(result, operand(*op, L, *n, *n, *ldl), nullptr);
  }

  static void trsv(char*, char* op, char*, int* n, T* L, int* ldl, T* x, int*) {
    using Column = Eigen::Map<Eigen::Matrix<T, Eigen::Dynamic, 1>>;
    for (Index step = 0; step < *n; ++step) {
      const Index j = *op == 'N' ? step : *n - 1 - step;
      T* const pivot = L + j * (*ldl + Index(1));
      Column below(pivot + 1, *n - j - 1), later(x + j + 1, *n - j - 1);
      x[j] = (*op == 'N' ? x[j] : x[j] - below.dot(later)) / *pivot;
      if (*op == 'N') later -= x[j] * below;
    }
  }

  static void potrf(char*, int* n, T* A, int* lda, int* info) { *info = !Native<T>::eliminate({A, *n, *n, *lda}, *n); }

  // Jacobi's method, which needs no workspace but a copy of A. The matrices are as small as an ensemble.
  static void syev(char*, char*, int* n, T* A, int* lda, T* eigenvalues, T* work, int*, int* info) {
    Eigen::Map<Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>, 0, Eigen::OuterStride<>> V(A, *n, *n, *lda),
        S(work, *n, *n, *n);
    S = V.template selfadjointView<Eigen::Lower>();
    V.setIdentity();
    const T negligible = std::numeric_limits<T>::epsilon() * S.norm() / T(*n);
    *info = 1;
    for (int sweep = 0; sweep < 60 && *info != 0; ++sweep) {
      *info = 0;
      for (Index q = 1; q < *n; ++q) {
        for (Index p = 0; p < q; ++p) {
          if (!(std::abs(S(q, p)) > negligible)) continue;
          const T angle = std::atan(2 * S(q, p) / (S(q, q) - S(p, p))) / 2, c = std::cos(angle), s = std::sin(angle);
          const auto turn = [&](T& a, T& b) { std::tie(a, b) = std::pair(c * a - s * b, s * a + c * b); };
          for (Index i = 0; i < *n; ++i) turn(S(i, p), S(i, q));
          for (Index i = 0; i < *n; ++i) turn(S(p, i), S(q, i));
          for (Index i = 0; i < *n; ++i) turn(V(i, p), V(i, q));
          S(q, p) = S(p, q) = 0;
          *info = 1;
        }
      }
    }
    for (Index i = 0; i < *n; ++i) eigenvalues[i] = S(i, i);
  }

  static Kernels<T> table() { return {gemm, gemv, syrk, triangular<false>, triangular<true>, trsv, potrf, syev}; }
};

}  // namespace

const BlasTable& blas_table() {
  static const BlasTable table{"Eigen", EigenKernels<float>::table(), EigenKernels<double>::table(), {}, false};
  return table;
}

}  // namespace windkf::core
