// The innermost part of the native products: a packed block of one factor meets the other, tile by tile.
#pragma once

#include <algorithm>

#include "linalg/native.hpp"
#include "linalg/simd.hpp"

namespace windkf::core {

using Extent = std::ptrdiff_t;

constexpr Extent kCopiedBytes = 192;  // of each row of B at once: whole tiles, whatever their width

// Copies A, which has at most kRows rows, and fills it up with zeros.
template <int kRows, typename W, typename T>
void pack_rows(Strided<T> A, T* packed) {
  if (A.rows == kRows && !A.flipped) {
    for (Extent k = 0; k < A.cols; ++k) Run<T, W, kRows>(A.first + k * A.stride).store(packed + k * kRows);
    return;
  }
  if (A.rows < kRows) std::fill_n(packed, kRows * A.cols, T(0));
  for (Extent k = 0; k < A.cols; ++k) {
    if (!A.flipped) std::copy_n(&A(0, k), A.rows, packed + k * kRows);
    for (Extent i = 0; A.flipped && i < A.rows; ++i) packed[k * kRows + i] = A(i, k);
  }
}

// The part of a product that stays in registers: up to kVectors of them down each column. AVX-512 has twice as many.
template <typename T, typename W>
struct Tile {
  static constexpr int kShort = W::value / sizeof(T), kVectors = W::value == 64 ? 3 : 2, kTall = kVectors * kShort;
  static constexpr int kColumns = W::value == 64 ? 8 : 6;

  // Calls work(height), whose type holds the least height that has so many rows.
  template <typename Work>
  static void with_height(Extent rows, Work work) {
    if (rows <= kShort) return work(std::integral_constant<int, kShort>());
    if (kVectors == 2 || rows <= 2 * kShort) return work(std::integral_constant<int, 2 * kShort>());
    if constexpr (kVectors > 2) work(std::integral_constant<int, kTall>());
  }

  // C += alpha A B, where B has all kColumns. Only the entries (i, j) with j - i <= `band` are touched.
  template <int kRows>
  static void add(T alpha, const T* packed, Strided<T> B, Strided<T> C, Extent band) {
    using Column = Run<T, W, kRows>;
    Column sums[kColumns];
    for (Extent j = 0; j < C.cols; ++j) {
      for (const Extent i : {Extent(0), C.rows / 3, 2 * C.rows / 3, C.rows - 1}) WINDKF_PREFETCH(&C(i, j));
    }
    const auto sum_up = [&](Extent down, Extent across) {
      WINDKF_PRAGMA(GCC unroll 2)
      for (Extent k = 0; k < B.rows; ++k) {
        const Column a(packed + k * kRows);
        WINDKF_UNROLL
        for (int j = 0; j < kColumns; ++j) sums[j].add(B.first[k * down + j * across], a);
      }
    };
    B.flipped ? sum_up(B.stride, 1) : sum_up(1, B.stride);
    if (C.rows == kRows && C.cols == kColumns && kColumns <= band + 1) {
      WINDKF_UNROLL
      for (int j = 0; j < kColumns; ++j) {
        Column c(C.first + j * C.stride);
        c.add(alpha, sums[j]);
        c.store(C.first + j * C.stride);
      }
      return;
    }
    T tile[kColumns][kRows];
    WINDKF_UNROLL
    for (int j = 0; j < kColumns; ++j) sums[j].store(tile[j]);
    for (Extent j = 0; j < C.cols; ++j) {
      WINDKF_SIMD
      for (Extent i = std::max<Extent>(j - band, 0); i < C.rows; ++i) C.first[i + j * C.stride] += alpha * tile[j][i];
    }
  }
};

// C += alpha A B within the `band`, for an A that fits into `packed`. `copy` takes some columns of B.
template <typename W, typename T>
void add_block(T alpha, Strided<T> A, Strided<T> B, Strided<T> C, Extent band, T* packed, T* copy) {
  using Tiles = Tile<T, W>;
  const auto each_panel = [&](auto work) {
    for (Extent top = 0; top < C.rows; top += Tiles::kTall) {
      const Extent rows = std::min<Extent>(Tiles::kTall, C.rows - top);
      Tiles::with_height(rows, [&](auto height) { work(height, top, rows, packed + top * A.cols); });
    }
  };
  constexpr Extent kPackedAtOnce = 16;  // columns: so few that each is read in one go
  for (Extent k = 0; k < A.cols; k += kPackedAtOnce) {
    each_panel([&](auto height, Extent top, Extent rows, T* panel) {
      pack_rows<height(), W>(A.block(top, k, rows, std::min(kPackedAtOnce, A.cols - k)), panel + k * height());
    });
  }
  // Rows of B that lie far apart are worth copying if they are used again, some cache lines of each at a time.
  constexpr Extent kCopied = kCopiedBytes / sizeof(T);
  const bool copies = B.flipped && C.rows > Tiles::kTall;
  for (Extent left = 0; left < std::min(C.cols, band + C.rows); left += Tiles::kColumns) {
    auto strip = B.some_cols(left, Tiles::kColumns);
    if (copies) {
      if (left % kCopied == 0) pack_rows<kCopied, W>(B.some_cols(left, std::min(kCopied, B.cols - left)).t(), copy);
      strip = {copy + left % kCopied, B.rows, Tiles::kColumns, kCopied, true};
    } else if (left + Tiles::kColumns > B.cols) {
      for (Extent k = 0; k < B.rows; ++k) {
        for (Extent j = 0; j < Tiles::kColumns; ++j)
          copy[k * Tiles::kColumns + j] = left + j < B.cols ? strip(k, j) : 0;
      }
      strip = {copy, B.rows, Tiles::kColumns, Tiles::kColumns, true};
    }
    const Extent cols = std::min<Extent>(Tiles::kColumns, C.cols - left);
    each_panel([&](auto height, Extent top, Extent rows, const T* panel) {
      if (left >= band + top + rows) return;
      Tiles::template add<height()>(alpha, panel, strip, C.block(top, left, rows, cols), band + top - left);
    });
  }
}

}  // namespace windkf::core
