#include "linalg/native.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/tiles.hpp"
#include "linalg/workers.hpp"

namespace windkf::core {
namespace {

// With no room, a panel of A stays in the first cache while it meets a slab of B from the second. With room, many
// panels stay in the second while they meet a strip of B from the first.
constexpr Extent kPanelDepth = 128, kSlabWidth = 360, kRoomDepth = 192;
constexpr Extent kLeafOrder = 16;  // of the triangles at which halving ends

Extent leading_half(Extent size) { return (size / 2 + kLeafOrder - 1) / kLeafOrder * kLeafOrder; }

template <typename T>
void add_banded(T alpha, Strided<T> A, Strided<T> B, Strided<T> C, Extent band, Room* room) {
  vectorized([&](auto vectors) {
    using W = decltype(vectors);
    alignas(64) T panel[(Tile<T, W>::kTall + Tile<T, W>::kColumns) * kPanelDepth];
    T* const packed = room ? reinterpret_cast<T*>(room->bytes) : panel;
    const Extent depth = room ? kRoomDepth : kPanelDepth, width = room ? C.cols : kSlabWidth;
    const Extent height = room ? Room::kRows : Tile<T, W>::kTall;
    static_assert(Room::kRows % Tile<T, W>::kTall == 0 &&
                  (Room::kRows * sizeof(T) + kCopiedBytes) * kRoomDepth <= sizeof(Room));
    for (Extent j = 0; j < C.cols; j += width) {
      for (Extent k = 0; k < A.cols; k += depth) {
        const auto b = B.block(k, j, std::min(depth, A.cols - k), std::min(width, C.cols - j));
        for (Extent i = std::max<Extent>(j - band, 0); i < C.rows; i += height) {
          const Extent count = std::min(height, C.rows - i);
          add_block<W>(alpha, A.block(i, k, count, b.rows), b, C.block(i, j, count, b.cols), band + i - j, packed,
                       packed + height * depth);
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
void add_any(T alpha, Strided<T> A, Strided<T> B, Strided<T> C, Room* room) {
  if (C.rows == 0 || C.cols == 0 || A.cols == 0) return;
  if (C.cols == 1 && !B.flipped && !C.flipped) return add_image(alpha, A, B.first, C.first);
  if (C.flipped) return add_any(alpha, B.t(), A.t(), C.t(), room);
  add_banded(alpha, A, B, C, C.cols, room);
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
void apply_halves(bool solve, Strided<T> B, Strided<T> L, Room* room) {
  const Extent n = L.rows, h = leading_half(n);
  if (n <= kLeafOrder) return apply_leaf(solve, B, L);
  // One half of B's columns depends on nothing but itself; the other also depends on that half.
  const Extent free = L.flipped ? 0 : h, frees = L.flipped ? h : n - h, bound = L.flipped ? h : 0, bounds = n - frees;
  const auto half = [&](Extent first, Extent count) {
    apply_halves(solve, B.some_cols(first, count), L.block(first, first, count, count), room);
  };
  solve ? half(free, frees) : half(bound, bounds);
  add_any<T>(solve ? -1 : 1, B.some_cols(free, frees), L.block(free, bound, frees, bounds), B.some_cols(bound, bounds),
             room);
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

// Calls work(top, rows, room) for runs of rows. They shrink, so that the workers end together, and they begin at the
// bottom, where a triangle takes longest.
template <typename Work>
void over_rows(Workers* team, Extent size, Work work) {
  constexpr Extent kLeast = 48;  // whole tiles, whatever their height
  if (!team || size <= 2 * kLeast) return work(0, size, nullptr);
  const auto top_above = [&](Extent end) {
    const Extent share = std::min(2 * end / (3 * team->count()), Room::kRows - kLeast);
    return std::max<Extent>(end - share - 1, 0) / kLeast * kLeast;
  };
  Extent tasks = 0;
  for (Extent end = size; end > 0; end = top_above(end)) ++tasks;
  team->share(tasks, [&](Extent task, Extent worker) {
    Extent end = size;
    while (task-- > 0) end = top_above(end);
    work(top_above(end), end - top_above(end), &team->room(worker));
  });
}

}  // namespace

template <typename T>
void Native<T>::add_product(T alpha, View A, View B, View C, Workers* team) {
  over_rows(team, C.rows, [&](Extent top, Extent rows, Room* room) {
    add_any(alpha, A.some_rows(top, rows), B, C.some_rows(top, rows), room);
  });
}

template <typename T>
void Native<T>::add_gram(T alpha, View A, View C, Workers* team) {
  over_rows(team, C.rows, [&](Extent top, Extent rows, Room* room) {
    add_banded(alpha, A.some_rows(top, rows), A.t(), C.block(top, 0, rows, top + rows), top, room);
  });
}

template <typename T>
void Native<T>::multiply_triangle(View B, View L, Workers* team) {
  over_rows(team, B.rows,
            [&](Extent top, Extent rows, Room* room) { apply_halves(false, B.some_rows(top, rows), L, room); });
}

template <typename T>
void Native<T>::solve_triangle(View B, View L, Workers* team) {
  over_rows(team, B.rows,
            [&](Extent top, Extent rows, Room* room) { apply_halves(true, B.some_rows(top, rows), L, room); });
}

template <typename T>
bool Native<T>::eliminate(View A, Extent count, Workers* team) {
  const Extent n = A.rows;
  if (count == n && n <= kLeafOrder) return factor_leaf(A);
  const Extent h = count < n ? count : leading_half(n);
  const View top = A.block(0, 0, h, h), below = A.block(h, 0, n - h, h), rest = A.block(h, h, n - h, n - h);
  if (!eliminate(top, h, team)) return false;
  solve_triangle(below, top.t(), team);
  add_gram(-1, below, rest, team);
  return count < n || eliminate(rest, n - h, team);
}

template struct Native<float>;
template struct Native<double>;

}  // namespace windkf::core
