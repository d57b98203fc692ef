#include "runtime/reduced_system.hpp"

namespace windkf::core {

ReducedSystem reduced_system(const Archive& archive, Index states, Index readings, Index outputs) {
  const auto columns = [&](const std::string& key, Index count, Index length) {
    const auto rows = archive.view<float>("reduced." + key, {count, length});
    if (!(rows.array().abs() < 1e12f).all()) {
      throw InputError("tensor \"reduced." + key + "\" holds NaN or a value that is too large");
    }
    return ReducedSystem::Columns(rows.data(), rows.cols(), rows.rows());
  };
  const auto modes = columns("modes", states, kAnyLength), shared = columns("shared", readings, kAnyLength);
  const Index order = modes.rows();
  columns("rows", outputs, order);
  ReducedSystem system{columns("transition", order, order),
                       columns("gain", readings, order),
                       columns("prediction", readings, order),
                       shared,
                       modes,
                       archive.has("reduced.projector") ? columns("projector", states, order)
                                                        : ReducedSystem::Columns(nullptr, order, 0),
                       archive.view("reduced.noise", {readings}),
                       archive.view("reduced.spread", {states + outputs, 2})};
  if (order == 0 || shared.rows() > readings || (system.noise.array() <= 0).any() || system.spread.minCoeff() < 0) {
    throw InputError("its reduced filter has no valid order, noise or spread");
  }
  return system;
}

}  // namespace windkf::core
