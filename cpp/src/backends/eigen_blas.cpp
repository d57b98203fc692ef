// The BLAS back end of a library that is linked with no BLAS. Every kernel halves its problem down to Eigen's matrix
// product, on tiles small enough for Eigen to keep its workspace on the stack. Only lower triangles are supported.
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "linalg/blas_table.hpp"

namespace windkf::core {
namespace {

using Eigen::Index;

constexpr Index kProductTile = 96;
constexpr Index kTriangleLeaf = 8;

// A column-major matrix, or the transpose of one.
template <typename T>
struct View {
  T* first;
  Index rows, cols, stride;
  bool flipped = false;

  T& operator()(Index i, Index j) const { return flipped ? first[j + i * stride] : first[i + j * stride]; }
  View t() const { return {first, cols, rows, stride, !flipped}; }
  View block(Index i, Index j, Index height, Index width) const {
    return {&(*this)(i, j), height, width, stride, flipped};
  }
  View some_rows(Index i, Index count) const { return block(i, 0, count, cols); }
  auto stored() const {
    using Stored = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>;
    return Eigen::Map<Stored, 0, Eigen::OuterStride<>>(first, flipped ? cols : rows, flipped ? rows : cols, stride);
  }
};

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

// y += alpha A x. For a large A the time goes into fetching it, so it is read once, in a few long streams.
template <typename T>
void add_columns(T alpha, View<T> A, const T* x, T* y) {
  const auto a = A.stored();
  Eigen::Map<Eigen::Matrix<T, Eigen::Dynamic, 1>> sum(y, A.rows);
  const auto term = [&](Index j) { return alpha * x[j] * a.col(j); };
  Index j = 0;
  for (; j + 8 <= A.cols; j += 8) {
    sum +=
        (term(j) + term(j + 1) + term(j + 2) + term(j + 3)) + (term(j + 4) + term(j + 5) + term(j + 6) + term(j + 7));
  }
  for (; j < A.cols; ++j) sum += term(j);
}

// C += alpha A B.
template <typename T>
void add_tiles(T alpha, View<T> A, View<T> B, View<T> C) {
  if (C.flipped) return add_tiles(alpha, B.t(), A.t(), C.t());
  if (C.cols == 1 && !A.flipped && !B.flipped) return add_columns(alpha, A, B.first, C.first);
  for (Index j = 0; j < C.cols; j += kProductTile) {
    for (Index k = 0; k < A.cols; k += kProductTile) {
      for (Index i = 0; i < C.rows; i += kProductTile) {
        const Index m = std::min(kProductTile, C.rows - i), n = std::min(kProductTile, C.cols - j),
                    inner = std::min(kProductTile, A.cols - k);
        const auto a = A.block(i, k, m, inner).stored(), b = B.block(k, j, inner, n).stored();
        auto c = C.block(i, j, m, n).stored();
        if (!A.flipped && !B.flipped) c.noalias() += alpha * a * b;
        if (A.flipped && !B.flipped) c.noalias() += alpha * a.transpose() * b;
        if (!A.flipped && B.flipped) c.noalias() += alpha * a * b.transpose();
        if (A.flipped && B.flipped) c.noalias() += alpha * a.transpose() * b.transpose();
      }
    }
  }
}

// The lower triangle of C += alpha A A'.
template <typename T>
void add_gram(T alpha, View<T> A, View<T> C) {
  const Index n = C.rows, h = n / 2;
  if (n <= kTriangleLeaf) {
    T square[kTriangleLeaf * kTriangleLeaf] = {};
    const View<T> whole{square, n, n, n};
    if (A.cols > 0) add_tiles(alpha, A, A.t(), whole);
    C.stored().template triangularView<Eigen::Lower>() += whole.stored();
    return;
  }
  add_gram(alpha, A.some_rows(0, h), C.block(0, 0, h, h));
  add_tiles(alpha, A.some_rows(h, n - h), A.some_rows(0, h).t(), C.block(h, 0, n - h, h));
  add_gram(alpha, A.some_rows(h, n - h), C.block(h, h, n - h, n - h));
}

// B = L B, or inv(L) B. L is lower triangular as stored, and so upper triangular if it is flipped.
template <bool solve, typename T>
void apply_triangular(View<T> L, View<T> B) {
  const Index n = L.rows, h = n / 2;
  if (n <= kTriangleLeaf) {
    for (Index j = 0; j < B.cols; ++j) {
      for (Index step = 0; step < n; ++step) {
        const Index i = solve != L.flipped ? step : n - 1 - step;
        T others = 0;
        for (Index k = L.flipped ? i + 1 : 0; k < (L.flipped ? n : i); ++k) others += L(i, k) * B(k, j);
        B(i, j) = solve ? (B(i, j) - others) / L(i, i) : L(i, i) * B(i, j) + others;
      }
    }
    return;
  }
  // One half of B's rows depends on nothing but itself; the other also depends on that half.
  const Index free = L.flipped ? h : 0, frees = L.flipped ? n - h : h, bound = L.flipped ? 0 : h, bounds = n - frees;
  const auto free_half = [&] { apply_triangular<solve>(L.block(free, free, frees, frees), B.some_rows(free, frees)); };
  const auto bound_half = [&] {
    apply_triangular<solve>(L.block(bound, bound, bounds, bounds), B.some_rows(bound, bounds));
  };
  solve ? free_half() : bound_half();
  add_tiles(T(solve ? -1 : 1), L.block(bound, free, bounds, frees), B.some_rows(free, frees),
            B.some_rows(bound, bounds));
  solve ? bound_half() : free_half();
}

template <typename T>
bool factor_lower(View<T> A) {
  const Index n = A.rows, h = n / 2;
  if (n == 1) return (A(0, 0) = std::sqrt(A(0, 0))) > 0;
  if (!factor_lower(A.block(0, 0, h, h))) return false;
  apply_triangular<true>(A.block(0, 0, h, h), A.block(h, 0, n - h, h).t());
  add_gram(T(-1), A.block(h, 0, n - h, h), A.block(h, h, n - h, n - h));
  return factor_lower(A.block(h, h, n - h, n - h));
}

template <typename T>
struct EigenKernels {
  static void gemm(char* op_a, char* op_b, int* m, int* n, int* k, T* alpha, T* A, int* lda, T* B, int* ldb, T* beta,
                   T* C, int* ldc) {
    const View<T> result{C, *m, *n, *ldc};
    scale(*beta, result);
    add_tiles(*alpha, operand(*op_a, A, *m, *k, *lda), operand(*op_b, B, *k, *n, *ldb), result);
  }

  static void gemv(char* op, int* m, int* n, T* alpha, T* A, int* lda, T* x, int*, T* beta, T* y, int*) {
    using Column = Eigen::Map<Eigen::Matrix<T, Eigen::Dynamic, 1>>;
    const auto matrix = View<T>{A, *m, *n, *lda}.stored();
    const int results = *op == 'N' ? *m : *n;
    scale(*beta, View<T>{y, results, 1, results});
    if (*op == 'N') add_columns(*alpha, View<T>{A, *m, *n, *lda}, x, y);
    if (*op != 'N') Column(y, *n).noalias() += *alpha * matrix.transpose() * Column(x, *m);
  }

  static void syrk(char*, char* op, int* n, int* k, T* alpha, T* A, int* lda, T* beta, T* C, int* ldc) {
    const View<T> result{C, *n, *n, *ldc};
    scale(*beta, result, true);
    if (*k > 0) add_gram(*alpha, operand(*op, A, *n, *k, *lda), result);
  }

  template <bool solve>
  static void triangular(char* side, char*, char* op, char*, int* m, int* n, T* alpha, T* L, int* ldl, T* B, int* ldb) {
    const View<T> result{B, *m, *n, *ldb};
    scale(*alpha, result);
    if (*side == 'L') apply_triangular<solve>(operand(*op, L, *m, *m, *ldl), result);
    if (*side != 'L') apply_triangular<solve>(operand(*op, L, *n, *n, *ldl).t(), result.t());
  }

  static void trsv(char*, char* op, char*, int* n, T* L, int* ldl, T* x, int*) {
    apply_triangular<true>(operand(*op, L, *n, *n, *ldl), View<T>{x, *n, 1, *n});
  }

  static void potrf(char*, int* n, T* A, int* lda, int* info) { *info = !factor_lower(View<T>{A, *n, *n, *lda}); }

  // Jacobi's method, which needs no workspace but a copy of A. The matrices are as small as an ensemble.
  static void syev(char*, char*, int* n, T* A, int* lda, T* eigenvalues, T* work, int*, int* info) {
    auto V = View<T>{A, *n, *n, *lda}.stored(), S = View<T>{work, *n, *n, *n}.stored();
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
  static const BlasTable table{"Eigen", EigenKernels<float>::table(), EigenKernels<double>::table(), {}};
  return table;
}

}  // namespace windkf::core
