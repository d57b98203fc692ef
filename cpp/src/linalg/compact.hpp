// A fixed matrix in two bytes an entry. Its product with a vector takes as long as fetching it, and in this form a
// reduced filter fits into a processor's second cache.
#pragma once

#include <cstdint>
#include <vector>

#include "linalg/matrix.hpp"

namespace windkf::core {

// Each entry is kept to one part in 60,000 of its column's largest.
class CompactMatrix {
 public:
  CompactMatrix() = default;
  explicit CompactMatrix(In<float> A);

  // y = A x. Allocates nothing.
  void apply(const float* x, float* y);

 private:
  static constexpr int kRows = 32;
  // Some rows of two columns. A word, as an integer, is the first's entry; shifted by 16 bits, it is the second's.
  struct alignas(64) Strip {
    std::uint32_t words[kRows];
  };

  Index rows_ = 0, cols_ = 0;
  std::vector<Strip> strips_;
  Vector<float> units_, scaled_;  // of each column; and x in those
};

}  // namespace windkf::core
