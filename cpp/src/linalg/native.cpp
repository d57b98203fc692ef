#include "linalg/native.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/simd.hpp"

namespace windkf::core {
namespace {

using Extent = std::ptrdiff_t;

// A panel of A, this deep, stays in the first cache while it meets a slab of B, this wide, from the second.
constexpr Extent kPanelDepth = 192, kSlabWidth = 240;
constexpr Extent kLeafOrder = 16;  // of the triangles at which halving ends

Extent leading_half(Extent size) { return (size / 2 + kLeafOrder - 1) / kLeafOrder * kLeafOrder; }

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

// C += alpha A B, for at most kRows rows. Only the entries (i, j) with j - i <= `band` are touched.
template <int kRows, typename W, typename T>
void add_panel(T alpha, Strided<T> A, Strided<T> B, Strided<T> C, Extent band, T* packed) {
  using Column = Run<T, W, kRows>;
  constexpr int kTileColumns = W::value == 64 ? 8 : 6;  // AVX-512 has twice as many registers
  pack_rows<kRows, W>(A, packed);
  const Extent down = B.flipped ? B.stride : 1, width = std::min(C.cols, band + C.rows);
  for (Extent left = 0; left < width; left += kTileColumns) {
    T* corner = C.first + left * C.stride;
    const T* factors[kTileColumns];
    Column sums[kTileColumns];
    WINDKF_UNROLL
    for (int j = 0; j < kTileColumns; ++j) {
      const Extent column = std::min(left + j, width - 1);
      factors[j] = &B(0, column);
      for (const Extent i : {Extent(0), C.rows / 2, C.rows - 1}) WINDKF_PREFETCH(C.first + i + column * C.stride);
    }
    for (Extent k = 0; k < A.cols; ++k) {
      const Column a(packed + k * kRows);
      WINDKF_UNROLL
      for (int j = 0; j < kTileColumns; ++j) sums[j].add(factors[j][k * down], a);
    }
    if (C.rows == kRows && left + kTileColumns <= std::min(width, band + 1)) {
      WINDKF_UNROLL
      for (int j = 0; j < kTileColumns; ++j) {
        Column c(corner + j * C.stride);
        c.add(alpha, sums[j]);
        c.store(corner + j * C.stride);
      }
      continue;
    }
    T tile[kTileColumns][kRows];
    WINDKF_UNROLL
    for (int j = 0; j < kTileColumns; ++j) sums[j].store(tile[j]);
    for (Extent j = 0; j < std::min<Extent>(kTileColumns, width - left); ++j) {
      const Extent top = std::max<Extent>(left + j - band, 0);
      WINDKF_SIMD
      for (Extent i = top; i < C.rows; ++i) corner[i + j * C.stride] += alpha * tile[j][i];
    }
  }
}

template <typename T>
void add_banded(T alpha, Strided<T> A, Strided<T> B, Strided<T> C, Extent band) {
  vectorized([&](auto width) {
    using W = decltype(width);
    constexpr int kShort = W::value / sizeof(T), kTall = 2 * kShort;
    alignas(64) T packed[kTall * kPanelDepth];
    for (Extent j = 0; j < C.cols; j += kSlabWidth) {
      for (Extent k = 0; k < A.cols; k += kPanelDepth) {
        const auto b = B.block(k, j, std::min(kPanelDepth, A.cols - k), std::min(kSlabWidth, C.cols - j));
        for (Extent i = std::max<Extent>(j - band, 0); i < C.rows; i += kTall) {
          const Extent count = std::min<Extent>(kTall, C.rows - i);
          const auto a = A.block(i, k, count, b.rows), c = C.block(i, j, count, b.cols);
          if (count > kShort) {
            add_panel<kTall, W>(alpha, a, b, c, band + i - j, packed);
          } else {
            add_panel<kShort, W>(alpha, a, b, c, band + i - j, packed);
          }
        }
      }
    }
  });
}

// y += alpha A x. For a large A the time goes into fetching it, so it is read once, in a few long streams.
template <typename T>
void add_image(T alpha, Strided<T> A, const T* x, T* y) {
  vectorized([=](auto) {
    constexpr int kStreams = 4;
    const Extent length = A.flipped ? A.cols : A.rows, lines = A.flipped ? A.rows : A.cols;
    for (Extent line = 0; line < lines; line += kStreams) {
      const auto start = [&](int k) { return A.first + std::min(line + k, lines - 1) * A.stride; };
      const T *a = start(0), *b = start(1), *c = start(2), *d = start(3);
      if (A.flipped) {
        T p = 0, q = 0, r = 0, s = 0;
        WINDKF_SIMD_SUM(p, q, r, s)
        for (Extent i = 0; i < length; ++i) p += a[i] * x[i], q += b[i] * x[i], r += c[i] * x[i], s += d[i] * x[i];
        const T sums[kStreams] = {p, q, r, s};
        for (Extent k = 0; k < std::min<Extent>(kStreams, lines - line); ++k) y[line + k] += alpha * sums[k];
      } else {
        const auto factor = [&](int k) { return line + k < lines ? alpha * x[line + k] : T(0); };
        const T p = factor(0), q = factor(1), r = factor(2), s = factor(3);
        WINDKF_SIMD
        for (Extent i = 0; i < length; ++i) y[i] += (p * a[i] + q * b[i]) + (r * c[i] + s * d[i]);
      }
    }
  });
}

template <typename T>
void apply_leaf(bool solve, Strided<T> B, Strided<T> L) {
  // Columns are numbered so that each depends on earlier ones alone. A solve then takes the results of those.
  const Extent n = L.rows;
  const auto place = [&](Extent j) { return L.flipped ? j : n - 1 - j; };
  T weights[kLeafOrder][kLeafOrder];
  for (Extent j = 0; j < n; ++j) {
    const T own = solve ? 1 / L(place(j), place(j)) : L(place(j), place(j));
    for (Extent k = 0; k < j; ++k) weights[j][k] = (solve ? -own : 1) * L(place(k), place(j));
    weights[j][j] = own;
  }
  vectorized([&](auto width) {
    using W = decltype(width);
    constexpr int kRows = 4 * W::value / sizeof(T);
    alignas(64) T given[kLeafOrder * kRows], found[kLeafOrder * kRows];
    for (Extent top = 0; top < B.rows; top += kRows) {
      const auto strip = B.some_rows(top, std::min<Extent>(kRows, B.rows - top));
      pack_rows<kRows, W>(strip, given);
      for (Extent j = 0; j < n; ++j) {
        Run<T, W, kRows> sum(given + place(j) * kRows);
        sum.scale(weights[j][j]);
        for (Extent k = 0; k < j; ++k) sum.add(weights[j][k], (solve ? found : given) + place(k) * kRows);
        T* result = found + place(j) * kRows;
        sum.store(result);
        if (strip.flipped) {
          for (Extent i = 0; i < strip.rows; ++i) strip(i, place(j)) = result[i];
        } else if (strip.rows == kRows) {
          sum.store(&strip(0, place(j)));
        } else {
          std::copy_n(result, strip.rows, &strip(0, place(j)));
        }
      }
    }
  });
}

template <typename T>
void apply_halves(bool solve, Strided<T> B, Strided<T> L) {
  const Extent n = L.rows, h = leading_half(n);
  if (n <= kLeafOrder) return apply_leaf(solve, B, L);
  // One half of B's columns depends on nothing but itself; the other also depends on that half.
  const Extent free = L.flipped ? 0 : h, frees = L.flipped ? h : n - h, bound = L.flipped ? h : 0, bounds = n - frees;
  const auto half = [&](Extent first, Extent count) {
    apply_halves(solve, B.some_cols(first, count), L.block(first, first, count, count));
  };
  solve ? half(free, frees) : half(bound, bounds);
  Native<T>::add_product(solve ? -1 : 1, B.some_cols(free, frees), L.block(free, bound, frees, bounds),
                         B.some_cols(bound, bounds));
  solve ? half(bound, bounds) : half(free, frees);
}

template <typename T>
bool factor_leaf(Strided<T> A) {
  for (Extent j = 0; j < A.rows; ++j) {
    T* column = &A(0, j);
    if (!(column[j] > 0)) return false;
    const T inverse = 1 / (column[j] = std::sqrt(column[j]));
    for (Extent i = j + 1; i < A.rows; ++i) column[i] *= inverse;
    for (Extent k = j + 1; k < A.rows; ++k) {
      for (Extent i = k; i < A.rows; ++i) A.first[i + k * A.stride] -= column[i] * column[k];
    }
  }
  return true;
}

}  // namespace

template <typename T>
void Native<T>::add_product(T alpha, View A, View B, View C) {
  if (C.rows == 0 || C.cols == 0 || A.cols == 0) return;
  if (C.cols == 1 && !B.flipped && !C.flipped) return add_image(alpha, A, B.first, C.first);
  if (C.flipped) return add_product(alpha, B.t(), A.t(), C.t());
  add_banded(alpha, A, B, C, C.cols);
}

template <typename T>
void Native<T>::add_gram(T alpha, View A, View C) {
  add_banded(alpha, A, A.t(), C, 0);
}

template <typename T>
void Native<T>::multiply_triangle(View B, View L) {
  apply_halves(false, B, L);
}

template <typename T>
void Native<T>::solve_triangle(View B, View L) {
  apply_halves(true, B, L);
}

template <typename T>
bool Native<T>::eliminate(View A, Extent count) {
  const Extent n = A.rows;
  if (count == n && n <= kLeafOrder) return factor_leaf(A);
  const Extent h = count < n ? count : leading_half(n);
  const View top = A.block(0, 0, h, h), below = A.block(h, 0, n - h, h), rest = A.block(h, h, n - h, n - h);
  if (!eliminate(top, h)) return false;
  solve_triangle(below, top.t());
  add_gram(-1, below, rest);
  return count < n || eliminate(rest, n - h);
}

template struct Native<float>;
template struct Native<double>;

}  // namespace windkf::core
