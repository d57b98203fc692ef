// Dense linear algebra on the BLAS table. Nothing here allocates, and no output may overlap an input.
#pragma once

#include "linalg/matrix.hpp"

namespace windkf::core {

// Whether a matrix is used as it is (N) or transposed (T), and the side from which it acts.
enum class Op : char { N = 'N', T = 'T' };
enum class Side : char { Left = 'L', Right = 'R' };

class Workers;

// Given a `team`, windkf's own kernels take the place of the BLAS, whose threads would compete with the team's.
template <typename T>
struct Dense {
  // C = alpha op(A) op(B) + beta C.
  static void multiply(Op op_a, In<T> A, Op op_b, In<T> B, Out<T> C, T alpha = 1, T beta = 0);
  static void multiply(In<T> A, In<T> B, Out<T> C, Workers* team = nullptr);

  // The lower triangle of C = alpha op(A) op(A)' + beta C.
  static void gram(Op op, In<T> A, Out<T> C, T alpha = 1, T beta = 0);
  // C = B + alpha A A', whole, for a symmetric B.
  static void add_gram(In<T> B, T alpha, In<T> A, Out<T> C, Workers* team);

  // B = op(L) B or B op(L), and the same with the inverse of op(L). Only the lower triangle of L is read.
  static void multiply_lower(Side side, Op op, In<T> L, Out<T> B, Workers* team = nullptr);
  static void solve_lower(Side side, Op op, In<T> L, Out<T> B, Workers* team = nullptr);

  // Overwrites the lower triangle of A with L, where L L' = A. False if A is not positive definite to working
  // precision.
  [[nodiscard]] static bool cholesky(Out<T> A, Workers* team = nullptr);

  // A lower triangular L, zero above its diagonal, with L L' = P to rounding, for a positive semidefinite P.
  static void factor_covariance(In<T> P, Out<T> L, Workers* team = nullptr);

  // Overwrites symmetric A (lower triangle read) with its eigenvectors. `work` has n (n + 3) entries.
  static void eigensystem(Out<T> A, Vector<T>& eigenvalues, Vector<T>& work);

  // Copies the lower triangle into the upper.
  static void mirror(Out<T> A, Workers* team = nullptr);
  static void transpose(In<T> A, Out<T> transposed, Workers* team = nullptr);

  // Zeroes entries far below the rounding of the largest: their products turn subnormal and slow BLAS many times over.
  static void flush(Out<T> A);

  // log det(L L').
  static double log_determinant(In<T> L);
};

}  // namespace windkf::core
