// The median, in about a third of the time of std::nth_element, whose branches a processor cannot foresee.
#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>

namespace windkf::core {

// Of `count` values, at least one and none NaN. Both they and as many in `spare` are overwritten.
inline double median_of(double* values, double* spare, std::ptrdiff_t count) {
  const bool is_even = count % 2 == 0;
  std::ptrdiff_t rank = count / 2;
  double* const buffers[] = {values, spare};
  double below = -std::numeric_limits<double>::infinity();  // the largest that has been dropped for being too small
  // The rounds are counted so that no order of the values can make this slow.
  for (int round = 1; round < 20 && count > 8; ++round) {
    const double a = values[count / 6], b = values[count / 2], c = values[count * 5 / 6];
    const double pivot = std::max(std::min(a, b), std::min(std::max(a, b), c));
    // Smaller ones go to the front, and larger ones to the back. Each is written to both places, and stays in one.
    double* const sorted = buffers[round % 2];
    std::ptrdiff_t low = 0, high = count - 1;
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      const double value = values[i];
      sorted[low] = sorted[high] = value;
      low += value < pivot;
      high -= value > pivot;
    }
    if (rank < low) {
      values = sorted;
      count = low;
    } else if (rank > high) {
      values = sorted + high + 1;
      count -= high + 1;
      rank -= high + 1;
      below = pivot;
    } else {
      if (!is_even || rank > low) return pivot;
      return (pivot + (low > 0 ? *std::max_element(sorted, sorted + low) : below)) / 2;
    }
  }
  std::nth_element(values, values + rank, values + count);
  if (rank > 0) below = *std::max_element(values, values + rank);
  return is_even ? (values[rank] + below) / 2 : values[rank];
}

}  // namespace windkf::core
