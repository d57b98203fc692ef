// The array types of the core. Dense matrices are column-major; a block of vectors has one vector per column.
#pragma once

#include <Eigen/Core>
#include <sstream>
#include <string>

#include "windkf/error.hpp"

namespace windkf::core {

using Index = Eigen::Index;

template <typename T>
using Matrix = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic>;
template <typename T>
using Vector = Eigen::Matrix<T, Eigen::Dynamic, 1>;

// Views of a matrix, a vector or a block of either: read-only, and written in place.
template <typename T>
using In = const Eigen::Ref<const Matrix<T>>&;
template <typename T>
using Out = Eigen::Ref<Matrix<T>>;
using VectorIn = const Eigen::Ref<const Vector<double>>&;
using VectorOut = Eigen::Ref<Vector<double>>;

// Joins its arguments into the text of an error.
template <typename... Parts>
std::string message(const Parts&... parts) {
  std::ostringstream text;
  (text << ... << parts);
  return text.str();
}

template <typename Array>
void require_shape(const char* name, const Array& array, Index rows, Index cols) {
  if (array.rows() != rows || array.cols() != cols) {
    throw InputError(message(name, " must be ", rows, " x ", cols, ", not ", array.rows(), " x ", array.cols()));
  }
}

}  // namespace windkf::core
