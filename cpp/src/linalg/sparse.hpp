// Sparse matrices, applied to many vectors at once.
#pragma once

#include <Eigen/SparseCore>
#include <algorithm>

#include "linalg/dense.hpp"
#include "linalg/simd.hpp"

namespace windkf::core {

template <typename T>
using Sparse = Eigen::SparseMatrix<T, Eigen::RowMajor, int>;

// A bundle holds kLanes vectors side by side, one per row, so that an entry of all of them is contiguous and a
// stencil runs on whole SIMD registers.
constexpr Index kLanes = 16;
template <typename T>
using Bundle = Eigen::Array<T, kLanes, Eigen::Dynamic>;

// One entry of all of them, in registers of the width W.
template <typename T, typename W>
using Lanes = Run<T, W, kLanes>;

// Asks for kLanes values of a column, if there is one, some kAhead columns before they are needed.
constexpr Index kAhead = 12;
template <typename Array>
void prefetch_column(const Array& A, Index column) {
  const auto* first = A.data() + std::min(column, A.cols() - 1) * A.outerStride();
  WINDKF_PREFETCH(first);
  WINDKF_PREFETCH(first + A.rows() / 2);
}

// One entry of A x, for every vector x of a bundle.
template <typename W, typename T>
Lanes<T, W> row_product(W, const Sparse<T>& A, Index row, const Bundle<T>& x) {
  Lanes<T, W> sum;
  for (typename Sparse<T>::InnerIterator entry(A, row); entry; ++entry) {
    sum.add(entry.value(), x.data() + entry.col() * kLanes);
  }
  return sum;
}

// Adds A x to y, for every vector x of one bundle and y of the other.
template <typename T>
void add_product(const Sparse<T>& A, const Bundle<T>& x, Bundle<T>& y) {
  vectorized([&](auto width) {
    for (Index row = 0; row < A.rows(); ++row) {
      auto sum = row_product(width, A, row, x);
      sum.add(1, &y(0, row));
      sum.store(&y(0, row));
    }
  });
}

// Passes the columns of X through `map` a bundle at a time: map() finds them in x and adds its results to y.
template <typename T, typename Map>
void map_bundles(In<T> X, Out<T> Y, Bundle<T>& x, Bundle<T>& y, Map map) {
  for (Index first = 0; first < X.cols(); first += kLanes) {
    const Index count = std::min(kLanes, X.cols() - first);
    if (count < kLanes) x.setZero();
    Dense<T>::transpose(X.middleCols(first, count), x.matrix().topRows(count));
    y.setZero();
    map();
    Dense<T>::transpose(y.matrix().topRows(count), Y.middleCols(first, count));
  }
}

}  // namespace windkf::core
