#include "linalg/compact.hpp"

#include <algorithm>

#include "linalg/simd.hpp"

namespace windkf::core {

CompactMatrix::CompactMatrix(In<float> A)
    : rows_(A.rows()), cols_(A.cols()), units_(cols_), scaled_(Vector<float>::Zero(cols_ + cols_ % 2)) {
  constexpr double kLevels = 32000, kHalfWord = 65536;
  const Index pairs = scaled_.size() / 2;
  strips_.resize(std::size_t((rows_ + kRows - 1) / kRows * pairs));
  // The second of each pair comes first, so that the other can allow for the low bits that it is read with.
  for (Index j = cols_ - 1; j >= 0 && rows_ > 0; --j) {
    units_[j] = float(std::max<double>(A.col(j).cwiseAbs().maxCoeff(), 1e-20) / kLevels / kHalfWord);
    const double per_level = 1 / (units_[j] * kHalfWord);
    for (Index i = 0; i < rows_; ++i) {
      std::uint32_t& word = strips_[std::size_t(i / kRows * pairs + j / 2)].words[i % kRows];
      const double level = A(i, j) * per_level - word / kHalfWord;
      const std::uint32_t rounded = std::uint32_t(level + kHalfWord + 0.5) & 0xffff;
      word |= j % 2 ? rounded : rounded << 16;
    }
  }
}

void CompactMatrix::apply(const float* x, float* y) {
  vectorized([&](auto width) {
    float* scaled = scaled_.data();
    const float* units = units_.data();
    const Index cols = cols_;
    WINDKF_SIMD
    for (Index j = 0; j < cols; ++j) scaled[j] = units[j] * x[j];
    const Strip* strip = strips_.data();
    for (Index top = 0; top < rows_; top += kRows) {
      Run<float, decltype(width), kRows> first, second;
      for (Index j = 0; j < cols; j += 2, ++strip) {
        first.add_words(scaled[j], strip->words, 0);
        second.add_words(scaled[j + 1], strip->words, 16);
      }
      float sums[kRows];
      first.add(1, second);
      first.store(sums);
      std::copy_n(sums, std::min<Index>(kRows, rows_ - top), y + top);
    }
  });
}

}  // namespace windkf::core
