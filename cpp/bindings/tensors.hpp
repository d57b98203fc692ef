// NumPy's arrays as an archive's tensors.
#pragma once

#include "bindings.hpp"
#include "runtime/archive.hpp"

namespace windkf::bindings {

using Tensors = std::map<std::string, py::array>;

template <typename T>
bool put_if(core::Archive& archive, const std::string& name, const py::array& array) {
  if (!py::isinstance<py::array_t<T>>(array)) return false;
  const py::array_t<T, py::array::c_style> ordered(array);
  archive.put(name, core::Shape(array.shape(), array.shape() + array.ndim()), ordered.data(),
              std::size_t(array.size()));
  return true;
}

inline core::Archive archive_of(std::map<std::string, std::string> texts, const Tensors& tensors) {
  core::Archive archive{std::move(texts), {}};
  for (const auto& [name, array] : tensors) {
    if (!put_if<double>(archive, name, array) && !put_if<float>(archive, name, array) &&
        !put_if<std::int32_t>(archive, name, array)) {
      throw InputError("tensor \"" + name + "\" must be float64, float32 or int32");
    }
  }
  return archive;
}

}  // namespace windkf::bindings
