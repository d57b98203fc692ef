#include "runtime/strength.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace windkf::core {
namespace {

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
// These bound the say of a barometer that sticks or jumps.
constexpr double kEnergyFloor = 0.1, kLargestChange = 100;

}  // namespace

StrengthMeter::StrengthMeter(const Eigen::Ref<const Vector<std::int32_t>>& patch, VectorIn usual_change, double keep)
    : patch_(patch),
      usual_change_(usual_change),
      keep_(keep),
      previous_(Vector<double>::Constant(patch.size(), kNaN)),
      energy_(Vector<double>::Ones(patch.size())) {
  require_shape("the barometers' usual changes", usual_change, patch.size(), 1);
  const bool known_patches = (patch.array() >= -1 && patch.array() < std::int32_t(patch.size())).all();
  if (!known_patches || !(usual_change.array() > 0).all() || !(keep >= 0 && keep < 1)) {
    throw InputError("the pressure strength has no valid patches, usual changes or memory");
  }
  counts_.resize(patch.size() == 0 ? 0 : patch.maxCoeff() + 1);
}

void StrengthMeter::measure(VectorIn fluctuations, VectorOut strength) {
  require_shape("the readings", fluctuations, patch_.size(), 1);
  require_shape("the strength", strength, patches(), 1);
  strength.setZero();
  counts_.setZero();
  for (Index i = 0; i < patch_.size(); ++i) {
    const double change = fluctuations[i] - previous_[i];
    if (patch_[i] < 0 || std::isnan(change)) continue;
    energy_[i] = keep_ * energy_[i] + (1 - keep_) * std::min(change * change / usual_change_[i], kLargestChange);
    strength[patch_[i]] += std::log(energy_[i] + kEnergyFloor);
    ++counts_[patch_[i]];
  }
  previous_ = fluctuations;
  for (Index k = 0; k < patches(); ++k) strength[k] = counts_[k] > 0 ? strength[k] / counts_[k] : kNaN;
}

}  // namespace windkf::core
