#include "linalg/dense.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

#include "linalg/blas_table.hpp"
#include "linalg/fortran.hpp"
#include "linalg/native.hpp"
#include "linalg/simd.hpp"
#include "linalg/workers.hpp"

WINDKF_PRAGMA(GCC diagnostic ignored "-Wignored-attributes")  // of the registers that Eigen takes as template arguments

namespace windkf::core {
namespace {

constexpr Index kStrip = 16;
// BLAS libraries solve with triangles at half the rate of their products, so only triangles this small are left to
// them.
constexpr Index kSmallTriangle = 48;

// About half, in whole SIMD registers.
Index first_half(Index size) { return (size / 2 + 8) / 16 * 16; }

template <typename T>
const Kernels<T>& kernels() {
  if constexpr (std::is_same_v<T, float>) {
    return blas_table().float32;
  } else {
    return blas_table().float64;
  }
}

template <typename T, typename Kernel>
void apply_triangle(Kernel kernel, Side side, Op op, In<T> L, Out<T> B) {
  if (B.size() == 0) return;
  T one = 1;
  kernel(Flag(side), Flag('L'), Flag(op), Flag('N'), Int(B.rows()), Int(B.cols()), &one, data(L), stride(L), data(B),
         stride(B));
}

// With narrow vectors, a tuned BLAS is the quicker.
bool goes_native(const Workers* team) { return team && (vector_bytes() > 16 || !blas_table().threaded); }

// The native kernels take a triangle from the right.
template <typename T, typename Kernel>
void apply_native(Kernel kernel, Side side, Op op, In<T> L, Out<T> B, Workers* team) {
  const bool is_left = side == Side::Left;
  kernel(is_left ? strided(B).t() : strided(B), is_left == (op == Op::N) ? strided(L).t() : strided(L), team);
}

}  // namespace

template <typename T>
void Dense<T>::multiply(Op op_a, In<T> A, Op op_b, In<T> B, Out<T> C, T alpha, T beta) {
  if (C.size() == 0) return;
  const Index inner = op_a == Op::N ? A.cols() : A.rows();
  if (C.cols() == 1 && op_b == Op::N && inner > 0) {
    if (beta == 0) C.setZero();  // some gemv kernels scale by beta, which would keep a NaN
    kernels<T>().gemv(Flag(op_a), Int(A.rows()), Int(A.cols()), &alpha, data(A), stride(A), data(B), Int(1), &beta,
                      data(C), Int(1));
    return;
  }
  kernels<T>().gemm(Flag(op_a), Flag(op_b), Int(C.rows()), Int(C.cols()), Int(inner), &alpha, data(A), stride(A),
                    data(B), stride(B), &beta, data(C), stride(C));
}

template <typename T>
void Dense<T>::multiply(In<T> A, In<T> B, Out<T> C, Workers* team) {
  if (!goes_native(team)) return multiply(Op::N, A, Op::N, B, C);
  C.setZero();
  Native<T>::add_product(1, strided(A), strided(B), strided(C), team);
}

template <typename T>
void Dense<T>::add_gram(In<T> B, T alpha, In<T> A, Out<T> C, Workers* team) {
  over_panels(team, B.cols(), [&](Index first, Index width, Index) {
    for (Index j = first; j < first + width; ++j) std::copy_n(B.col(j).data() + j, B.rows() - j, &C(j, j));
  });
  goes_native(team) ? Native<T>::add_gram(alpha, strided(A), strided(C), team) : gram(Op::N, A, C, alpha, 1);
  mirror(C, team);
}

template <typename T>
void Dense<T>::gram(Op op, In<T> A, Out<T> C, T alpha, T beta) {
  if (C.size() == 0) return;
  kernels<T>().syrk(Flag('L'), Flag(op), Int(C.rows()), Int(op == Op::N ? A.cols() : A.rows()), &alpha, data(A),
                    stride(A), &beta, data(C), stride(C));
}

template <typename T>
void Dense<T>::multiply_lower(Side side, Op op, In<T> L, Out<T> B, Workers* team) {
  if (goes_native(team)) return apply_native<T>(Native<T>::multiply_triangle, side, op, L, B, team);
  apply_triangle<T>(kernels<T>().trmm, side, op, L, B);
}

template <typename T>
void Dense<T>::solve_lower(Side side, Op op, In<T> L, Out<T> B, Workers* team) {
  if (goes_native(team)) return apply_native<T>(Native<T>::solve_triangle, side, op, L, B, team);
  if (side == Side::Left && B.cols() == 1 && B.rows() > 0) {
    kernels<T>().trsv(Flag('L'), Flag(op), Flag('N'), Int(B.rows()), data(L), stride(L), data(B), Int(1));
    return;
  }
  if (L.rows() <= kSmallTriangle || B.size() == 0) return apply_triangle<T>(kernels<T>().trsm, side, op, L, B);

  const Index k = first_half(L.rows()), r = L.rows() - k;
  const auto part = [&](Index first, Index count) {
    return side == Side::Left ? B.block(first, 0, count, B.cols()) : B.block(0, first, B.rows(), count);
  };
  const bool forward = (side == Side::Left) == (op == Op::N);
  auto early = forward ? part(0, k) : part(k, r), late = forward ? part(k, r) : part(0, k);
  const auto top = L.topLeftCorner(k, k), coupling = L.bottomLeftCorner(r, k), bottom = L.bottomRightCorner(r, r);
  solve_lower(side, op, forward ? top : bottom, early);
  if (side == Side::Left) {
    multiply(op, coupling, Op::N, early, late, -1, 1);
  } else {
    multiply(Op::N, early, op, coupling, late, -1, 1);
  }
  solve_lower(side, op, forward ? bottom : top, late);
}

template <typename T>
bool Dense<T>::cholesky(Out<T> A, Workers* team) {
  if (goes_native(team)) return Native<T>::eliminate(strided(A), A.rows(), team) && A.diagonal().allFinite();
  if (A.rows() > kSmallTriangle) {
    const Index k = first_half(A.rows()), r = A.rows() - k;
    if (!cholesky(A.topLeftCorner(k, k))) return false;
    solve_lower(Side::Right, Op::T, A.topLeftCorner(k, k), A.bottomLeftCorner(r, k));
    gram(Op::N, A.bottomLeftCorner(r, k), A.bottomRightCorner(r, r), -1, 1);
    return cholesky(A.bottomRightCorner(r, r));
  }
  int info = 0;
  if (A.size() > 0) kernels<T>().potrf(Flag('L'), Int(A.rows()), data(A), stride(A), &info);
  return info == 0 && A.diagonal().allFinite();
}

template <typename T>
void Dense<T>::factor_covariance(In<T> P, Out<T> L, Workers* team) {
  if (P.size() == 0) return;
  // A semidefinite P fails by rounding, so its variances are raised by the least relative amount that lets it pass.
  // A variance of zero is factored as one and then taken out again.
  const T largest = P.diagonal().maxCoeff();
  for (T lift = 0; lift < T(0.1); lift = std::max(16 * lift, 4 * std::numeric_limits<T>::epsilon())) {
    over_panels(team, P.cols(), [&](Index first, Index width, Index) {
      for (Index j = first; j < first + width; ++j) {
        L.col(j).head(j).setZero();
        std::copy_n(P.col(j).data() + j, P.rows() - j, &L(j, j));
        L(j, j) = P(j, j) == 0 ? 1 : P(j, j) + lift * (P(j, j) + lift * largest);
      }
    });
    if (!cholesky(L, team)) continue;
    for (Index j = 0; j < P.cols(); ++j) {
      if (P(j, j) == 0) L.row(j).setZero();
    }
    return;
  }
  throw NumericalError("a covariance is not positive semidefinite");
}

template <typename T>
void Dense<T>::eigensystem(Out<T> A, Vector<T>& eigenvalues, Vector<T>& work) {
  int info = 0;
  kernels<T>().syev(Flag('V'), Flag('L'), Int(A.rows()), data(A), stride(A), eigenvalues.data(), work.data(),
                    Int(work.size()), &info);
  if (info != 0) throw NumericalError("a symmetric eigenvalue problem did not converge");
}

template <typename T>
void Dense<T>::mirror(Out<T> A, Workers* team) {
  over_panels(team, A.rows(), [&](Index first, Index width, Index) {
    const Index end = first + width;
    for (Index left = first; left < end; left += kStrip) {
      const Index count = std::min(kStrip, end - left), below = end - left - count;
      for (Index j = left; j < left + count; ++j) {
        for (Index i = left; i < j; ++i) A(i, j) = A(j, i);
      }
      transpose(A.block(left + count, left, below, count), A.block(left, left + count, count, below));
    }
    transpose(A.block(first, 0, width, first), A.block(0, first, first, width));
  });
}

template <typename T>
void Dense<T>::transpose(In<T> A, Out<T> transposed, Workers* team) {
  // Squares are turned in registers, in strips that read and write whole cache lines.
  namespace simd = Eigen::internal;
  using Packet = typename simd::packet_traits<T>::type;
  constexpr int kSide = simd::packet_traits<T>::size;
  const Index across = A.outerStride(), down = transposed.outerStride(), cols = A.cols() / kSide * kSide;
  over_panels(team, A.rows(), [&](Index first, Index height, Index) {
    const T* from = A.data() + first;
    T* to = transposed.data() + first * down;
    const Index rows = height / kSide * kSide;
    for (Index left = 0; left < cols; left += kStrip) {
      for (Index i = 0; i < rows; i += kSide) {
        for (Index j = left; j < std::min(left + kStrip, cols); j += kSide) {
          simd::PacketBlock<Packet, kSide> square;
          WINDKF_UNROLL
          for (int k = 0; k < kSide; ++k) square.packet[k] = simd::ploadu<Packet>(from + i + (j + k) * across);
          if (j + kStrip < cols) WINDKF_PREFETCH(from + i + (j + kStrip + i / kSide % kSide) * across);
          if (j == left && j + 2 * kStrip < cols) {
            WINDKF_UNROLL
            for (int k = 0; k < 2 * kSide; ++k)
              WINDKF_PREFETCH(to + j + kStrip + k % 2 * kStrip / 2 + (i + k / 2) * down);
          }
          simd::ptranspose(square);
          WINDKF_UNROLL
          for (int k = 0; k < kSide; ++k) simd::pstoreu(to + j + (i + k) * down, square.packet[k]);
        }
      }
    }
    for (Index i = 0; i < height; ++i) {
      for (Index j = i < rows ? cols : 0; j < A.cols(); ++j) to[j + i * down] = from[i + j * across];
    }
  });
}

template <typename T>
void Dense<T>::flush(Out<T> A) {
  if (A.size() == 0) return;
  constexpr T epsilon = std::numeric_limits<T>::epsilon();
  const T negligible = epsilon * epsilon * A.cwiseAbs().maxCoeff();
  A = (A.array().abs() < negligible).select(T(0), A);
}

template <typename T>
double Dense<T>::log_determinant(In<T> L) {
  return 2 * L.diagonal().template cast<double>().array().log().sum();
}

template struct Dense<float>;
template struct Dense<double>;

}  // namespace windkf::core
