#include "reader/inputs.hpp"

#include <cmath>

namespace windkf::core {
namespace {

// The spans of the two running means, in the model's unit of time. The long one stays within a factor of the short
// one, so that it follows a sudden change.
constexpr double kScaleSpan = 120, kRecentSpan = 2, kScaleLeeway = 2;
constexpr float kLargestSign = 8, kSharpSoftening = 0.25F, kWideSoftening = 1;
constexpr Index kSigns = 5;

}  // namespace

ReaderInputs::ReaderInputs(const Archive& archive, const Lattice& lattice, std::vector<Index> barometers, double step)
    : lattice_(lattice),
      barometers_(std::move(barometers)),
      spots_(spots_of(lattice, archive.view("reader.barometers", {Index(barometers_.size()), 2}))),
      lag_(archive.view<std::int32_t>("reader.lag", {1})(0)),
      step_(step),
      sharp_(Signs::Zero(8, lattice.slots())),
      half_blurred_(sharp_),
      wide_(sharp_),
      inputs_(Channels::Zero(kChannels, lattice.slots())) {
  if (lag_ < 1 || lag_ > kLongestLag) throw InputError(message("its pressure reader cannot have a lag of ", lag_));
  memory.history.setConstant(Index(barometers_.size()), 2 * lag_ + 1, NAN);
  const auto fixed = finite_floats(archive, "reader.fixed_inputs", {lattice.rows, lattice.columns, kFixedChannels});
  lattice.each([&](Index slot, Index point) { inputs_.col(slot).tail<kFixedChannels>() = fixed.row(point); });
}

const Channels& ReaderInputs::take(VectorIn fluctuations) {
  memory.newest = (memory.newest + 1) % memory.history.cols();
  for (Index k = 0; k < memory.history.rows(); ++k) memory.history(k, memory.newest) = fluctuations[barometers_[k]];
  follow_scale();
  share_out();
  blur(sharp_, 1, half_blurred_);
  blur(half_blurred_, lattice_.pitch(), wide_);
  lattice_.each([&](Index slot, Index) {
    inputs_.col(slot).head<kSigns>() = sharp_.col(slot).head<kSigns>() / (sharp_(kSigns - 1, slot) + kSharpSoftening);
    inputs_.col(slot).segment<kSigns>(kSigns) =
        wide_.col(slot).head<kSigns>() / (wide_(kSigns - 1, slot) + kWideSoftening);
  });
  return inputs_;
}

void ReaderInputs::follow_scale() {
  const auto now = readings(0), before = readings(lag_);
  double sum = 0, known = 0;
  for (Index k = 0; k < now.size(); ++k) {
    if (const double change = std::abs(now[k] - before[k]); !std::isnan(change)) sum += change, ++known;
  }
  if (sum == 0) return;
  ++memory.count;
  const auto share = [&](double span) { return std::max(1 / memory.count, std::min(step_ / span, 1.0)); };
  memory.recent += share(kRecentSpan) * (sum / known - memory.recent);
  memory.scale += share(kScaleSpan) * (sum / known - memory.scale);
  memory.scale = std::clamp(memory.scale, memory.recent / kScaleLeeway, memory.recent * kScaleLeeway);
}

void ReaderInputs::share_out() {
  sharp_.setZero();
  if (!(memory.scale > 0)) return;
  const auto now = readings(0), before = readings(lag_), earlier = readings(2 * lag_);
  const auto scaled = [&](double value) { return float(std::clamp(value / memory.scale, -1e6, 1e6)); };
  for (Index k = 0; k < now.size(); ++k) {
    const double change = now[k] - before[k], bend = change - (before[k] - earlier[k]);
    if (std::isnan(change)) continue;
    const float a = scaled(change), b = std::isnan(bend) ? 0 : scaled(bend);
    Eigen::Matrix<float, 8, 1> signs;
    signs << scaled(now[k]) / 3, a / 1.5F, b / 1.5F, std::log(0.25F + (a * a + b * b) / 3), 1, 0, 0, 0;
    signs = signs.cwiseMax(-kLargestSign).cwiseMin(kLargestSign);
    for (int corner = 0; corner < 4; ++corner) sharp_.col(spots_[k].slots[corner]) += spots_[k].weights[corner] * signs;
  }
}

void ReaderInputs::blur(const Signs& sums, Index stride, Signs& blurred) const {
  lattice_.each([&](Index slot, Index) {
    const auto pair = [&](Index away) { return sums.col(slot - away * stride) + sums.col(slot + away * stride); };
    blurred.col(slot) = sums.col(slot) + 0.75F * pair(1) + 0.5F * pair(2) + 0.25F * pair(3);
  });
}

void ReaderInputs::Memory::exchange(State& state) {
  state.array("reader.history", history);
  state.whole("reader.newest", newest, 0, history.cols() - 1);
  state.real("reader.count", count);
  state.real("reader.scale", scale);
  state.real("reader.recent", recent);
  if (history.array().isInf().any() ||
      !(std::min({count, scale, recent}) >= 0 && std::isfinite(count + scale + recent))) {
    throw InputError("its pressure reader's readings or scales are out of range");
  }
}

}  // namespace windkf::core
