// Arguments as Fortran takes them: everything by non-const pointer. A temporary lives until its call returns.
#pragma once

#include <algorithm>

#include "linalg/matrix.hpp"

namespace windkf::core {

template <typename T>
class ByPointer {
 public:
  template <typename Value>
  explicit ByPointer(Value value) : value_(static_cast<T>(value)) {}
  operator T*() { return &value_; }

 private:
  T value_;
};

using Int = ByPointer<int>;
using Flag = ByPointer<char>;

template <typename Array>
auto* data(const Array& array) {
  return const_cast<typename Array::Scalar*>(array.data());
}

template <typename Array>
Int stride(const Array& array) {
  return Int(std::max<Index>({1, array.rows(), array.outerStride()}));
}

}  // namespace windkf::core
