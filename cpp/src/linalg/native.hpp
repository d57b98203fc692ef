// windkf's own dense kernels, on the vectors that the processor has. They allocate nothing and start no thread, so
// they serve where a BLAS is absent, and where a step's time must be certain.
#pragma once

#include <cstddef>

namespace windkf::core {

// A column-major matrix, or the transpose of one. It does not guard against writing.
template <typename T>
struct Strided {
  using Size = std::ptrdiff_t;

  T* first;
  Size rows, cols, stride;
  bool flipped = false;

  T& operator()(Size i, Size j) const { return flipped ? first[j + i * stride] : first[i + j * stride]; }
  Strided t() const { return {first, cols, rows, stride, !flipped}; }
  Strided block(Size i, Size j, Size height, Size width) const {
    return {first + (flipped ? j + i * stride : i + j * stride), height, width, stride, flipped};
  }
  Strided some_rows(Size i, Size count) const { return block(i, 0, count, cols); }
  Strided some_cols(Size j, Size count) const { return block(0, j, rows, count); }
};

// Of an Eigen matrix, map or block.
template <typename Array>
Strided<typename Array::Scalar> strided(const Array& A) {
  return {const_cast<typename Array::Scalar*>(A.data()), A.rows(), A.cols(), A.outerStride(), bool(Array::IsRowMajor)};
}

class Workers;

// Large matrices go quicker with a `team`, even of one, as that has room to work in.
template <typename T>
struct Native {
  using View = Strided<T>;

  // C += alpha A B, and the lower triangle of C += alpha A A', where C is not flipped.
  static void add_product(T alpha, View A, View B, View C, Workers* team = nullptr);
  static void add_gram(T alpha, View A, View C, Workers* team = nullptr);

  // B = B L, and B = B inv(L). L is lower triangular as stored, and so upper triangular if it is flipped.
  static void multiply_triangle(View B, View L, Workers* team = nullptr);
  static void solve_triangle(View B, View L, Workers* team = nullptr);

  // Overwrites the first `count` columns of A's lower triangle with those of its Cholesky factor, and the rest with the
  // Schur complement. False if a pivot is not positive.
  [[nodiscard]] static bool eliminate(View A, std::ptrdiff_t count, Workers* team = nullptr);
};

}  // namespace windkf::core
