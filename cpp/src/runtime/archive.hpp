// Named tensors and texts in one checksummed file.
//
// The container is safetensors: eight bytes that give the header's length, a JSON header, and the tensors' bytes,
// row-major and little-endian. The last tensor, "checksum", is the CRC-32 of every byte before it.
#pragma once

#include <cstdint>
#include <cstring>
#include <filesystem>
#include <iosfwd>
#include <map>
#include <string>
#include <type_traits>
#include <vector>

#include "linalg/matrix.hpp"

namespace windkf::core {

enum class Element { Float64, Int64, Float32, Int32, Byte };
using Shape = std::vector<std::int64_t>;

template <typename T>
constexpr Element element_of() {
  if constexpr (std::is_same_v<T, double>) return Element::Float64;
  if constexpr (std::is_same_v<T, std::int64_t>) return Element::Int64;
  if constexpr (std::is_same_v<T, float>) return Element::Float32;
  if constexpr (std::is_same_v<T, std::int32_t>) return Element::Int32;
  return Element::Byte;
}

struct Tensor {
  Element element;
  Shape shape;
  std::vector<std::uint8_t> bytes;
};

// A tensor seen as a matrix: its last axis gives the columns, or, if it has only one, the rows.
template <typename T>
using TensorView = Eigen::Map<const Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>>;

// In a shape that is asked for, any length.
constexpr std::int64_t kAnyLength = -1;

struct Archive {
  std::map<std::string, std::string> texts;
  std::map<std::string, Tensor> tensors;

  bool has(const std::string& name) const { return tensors.count(name) > 0; }

  // Throws InputError unless the texts "format" and "version" name this format, in a version from 1 to `newest`.
  void require_format(const std::string& format, int newest) const;

  // These throw InputError if the entry is absent, or of another type or shape.
  const std::string& text(const std::string& name) const;
  const Tensor& tensor(const std::string& name, Element element, const Shape& shape) const;

  template <typename T = double>
  TensorView<T> view(const std::string& name, const Shape& shape) const {
    const Tensor& found = tensor(name, element_of<T>(), shape);
    const Index cols = found.shape.size() < 2 ? 1 : found.shape.back();
    Index rows = 1;
    for (std::size_t axis = 0; axis + (found.shape.size() > 1) < found.shape.size(); ++axis) rows *= found.shape[axis];
    return {reinterpret_cast<const T*>(found.bytes.data()), rows, cols};
  }

  template <typename T>
  void put(const std::string& name, Shape shape, const T* values, std::size_t count) {
    const auto* first = reinterpret_cast<const std::uint8_t*>(values);
    tensors[name] = {element_of<T>(), std::move(shape), {first, first + count * sizeof(T)}};
  }
};

// Both throw InputError for anything but a whole, unchanged archive, and never allocate much more than its size.
// Their messages give the cause; the caller adds the file's name.
Archive read_archive(std::istream& source, std::uint64_t size);
Archive read_archive(const std::filesystem::path& file);

void write_archive(const Archive& archive, std::ostream& sink);

}  // namespace windkf::core
