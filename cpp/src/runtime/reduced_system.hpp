// The reduced filter's part of a model file.
#pragma once

#include "filters/reduced.hpp"
#include "runtime/archive.hpp"

namespace windkf::core {

inline bool has_reduced_system(const Archive& archive) { return archive.has("reduced.gain"); }

// Views of the archive's tensors. Throws InputError unless they fit each other and these sizes.
ReducedSystem reduced_system(const Archive& archive, Index states, Index readings, Index outputs);

// The model's forecast rows, in terms of the reduced state.
inline TensorView<float> reduced_rows(const Archive& archive) {
  return archive.view<float>("reduced.rows", {kAnyLength, kAnyLength});
}

}  // namespace windkf::core
