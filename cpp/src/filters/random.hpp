// Normal random numbers that are the same with every standard library.
#pragma once

#include <cmath>
#include <cstdint>

#include "linalg/matrix.hpp"

namespace windkf::core {

// The SplitMix64 generator, through Marsaglia's polar method. Its whole state is one integer.
struct Random {
  static constexpr std::uint64_t kStride = 0x9e3779b97f4a7c15;
  std::uint64_t state;

  // The generator as it will be after so many uniform numbers.
  Random after(Index count) const { return {state + std::uint64_t(count) * kStride}; }

  // Uniform on [-1, 1).
  double uniform() { return uniform_at(state += kStride); }
  static double uniform_at(std::uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return double(std::int64_t((bits ^ (bits >> 31)) >> 11)) * 0x1p-52 - 1;
  }

  template <typename T>
  void fill_normal(Out<T> A) {
    for (Index j = 0; j < A.cols(); ++j) {
      for (Index i = 0; i < A.rows();) {
        const double a = uniform(), b = uniform(), square = a * a + b * b;
        if (square >= 1 || square == 0) continue;
        const double scale = std::sqrt(-2 * std::log(square) / square);
        A(i++, j) = T(a * scale);
        if (i < A.rows()) A(i++, j) = T(b * scale);
      }
    }
  }
};

}  // namespace windkf::core
