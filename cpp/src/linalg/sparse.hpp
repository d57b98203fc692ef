// Sparse matrices, applied to many vectors at once.
#pragma once

#include <Eigen/SparseCore>
#include <algorithm>

#include "linalg/matrix.hpp"

namespace windkf::core {

template <typename T>
using Sparse = Eigen::SparseMatrix<T, Eigen::RowMajor, int>;

// A bundle holds kLanes vectors side by side, one per row, so that an entry of all of them is contiguous and a
// stencil runs on whole SIMD registers.
constexpr Index kLanes = 16;
template <typename T>
using Bundle = Eigen::Array<T, kLanes, Eigen::Dynamic>;

// One entry of A x, for every vector x of a bundle.
template <typename T>
EIGEN_ALWAYS_INLINE Eigen::Array<T, kLanes, 1> row_product(const Sparse<T>& A, Index row, const Bundle<T>& x) {
  Eigen::Array<T, kLanes, 1> sum = Eigen::Array<T, kLanes, 1>::Zero();
  for (typename Sparse<T>::InnerIterator entry(A, row); entry; ++entry) sum += entry.value() * x.col(entry.col());
  return sum;
}

// Adds A x to y, for every vector x of one bundle and y of the other.
template <typename T>
void add_product(const Sparse<T>& A, const Bundle<T>& x, Bundle<T>& y) {
  for (Index row = 0; row < A.rows(); ++row) y.col(row) += row_product(A, row, x);
}

// Passes the columns of X through `map` a bundle at a time: map() finds them in x and adds its results to y.
template <typename T, typename Map>
void map_bundles(In<T> X, Out<T> Y, Bundle<T>& x, Bundle<T>& y, Map map) {
  for (Index first = 0; first < X.cols(); first += kLanes) {
    const Index count = std::min(kLanes, X.cols() - first);
    x.topRows(count) = X.middleCols(first, count).transpose();
    x.bottomRows(kLanes - count).setZero();
    y.setZero();
    map();
    Y.middleCols(first, count) = y.topRows(count).transpose();
  }
}

}  // namespace windkf::core
