#include "forecast/gusts.hpp"

#include "forecast/inflow.hpp"
#include "forecast/small.hpp"
#include "linalg/elementary.hpp"
#include "linalg/simd.hpp"

namespace windkf::core {
namespace {

constexpr double kLevelVariance = 100;  // the large constant
constexpr double kUnknownGain = 0.1,
                 kGainSeconds = 30;  // what is unknown of a sensor's gain at first, and how soon less
constexpr double kJitter = 2e-5;     // of a block's variance: more than single precision can get wrong

constexpr float kCoherent = 0.1f;         // a size that is less alike at a sensor and the probe needs no resolving
constexpr double kLeastRelevance = 0.05;  // of the most relevant sensor's

struct Source {
  Index probe;
  double relevance, lag, finest;
};

// Lays blocks from `start` towards `end`, either way, each `growth` times as wide as the one before, and the last of
// `most` up to the end itself if `to_the_end`.
void lay_blocks(Blocks& blocks, const Source& source, Index start, Index end, double growth, int most,
                bool to_the_end) {
  const Index sign = end > start ? 1 : -1;
  double width = source.finest;
  for (int laid = 0; laid < most && start != end && blocks.count < kMostBlocks; ++laid, width *= growth) {
    const Index left = sign * (end - start);
    const Index taken = to_the_end && laid == most - 1 ? left : std::min(std::max(Index(width), Index(1)), left);
    blocks.list[blocks.count++] = {std::int32_t(source.probe), std::int32_t(sign > 0 ? start : start - taken),
                                   std::int32_t(taken)};
    start += sign * taken;
  }
}

}  // namespace

Gusts::Gusts(const Site& site, const GustShape& shape, const Weather& weather)
    : site_(site),
      shape_(shape),
      weather_(weather),
      along_(std::cos(shape.veer) * weather.heading + std::sin(shape.veer) * left_of(weather.heading)),
      metres_per_step_(shape.drift * std::max(weather.speed, kCalm / 2) * site.step) {
  steps_[0] = float(kSmallestSteps);
  for (int k = 1; k < kSizes; ++k) steps_[k] = steps_[k - 1] * float(kSizeRatio);
  length_ = steps_.square();
  width_ = length_ * shape.width.square();
  area_ = length_ * shape.width;
  fading_ = (shape.life * steps_).inverse();
  const double seen = site.trained_seconds + weather.reach * site.step;
  own_level_ = square(kUnknownGain / site.intensity) * kGainSeconds / (kGainSeconds + seen);
}

// Lengths are counted in the distance that gusts drift in a step.
Gusts::Sample Gusts::sample(Index index, double steps, double width) const {
  const Probe& probe = site_.probes[index];
  const GustShape::Response& response = shape_.responses[index];
  const Weather::AtProbe& now = weather_.probes[index];
  const Point position = (probe.position - site_.probes[0].position) / metres_per_step_;
  return {position.dot(along_) + response.shift / metres_per_step_ - steps,
          position.dot(left_of(along_)),
          steps,
          float(square(response.blur_along / metres_per_step_) + width * width / 12),
          float(square(response.blur_across / metres_per_step_)),
          float(now.along),
          float(now.across),
          float(shape_.wake_made * now.deficit / shape_.intensity),
          probe.place,
          index < site_.winds ? index : probe.tie};
}

PerSize Gusts::likeness(const Sample& a, const Sample& b) const {
  const float ahead = float(square(a.drifted - b.drifted)), aside = float(square(a.aside - b.aside));
  const float later = float(2 * std::abs(a.steps - b.steps));
  PerSize alike;
  vectorized([&](auto) {
    WINDKF_SIMD
    for (int k = 0; k < kSizes; ++k) {
      const float length = length_[k] + a.blur_along + b.blur_along, width = width_[k] + a.blur_across + b.blur_across;
      const float per_area = 1 / (length * width);
      const auto own = [&](const Sample& one) {
        return (length_[k] + 2 * one.blur_along) * (width_[k] + 2 * one.blur_across) * per_area;
      };
      const float blurs = own(a) * own(b);
      alike[k] = blurs * inverse_root(blurs) * decay((ahead * width + aside * length) * per_area + later * fading_[k]);
    }
  });
  return alike;
}

double Gusts::noise(Index probe) const {
  const double unit = shape_.intensity * std::max(weather_.speed, kCalm) * site_.probes[probe].scale;
  const GustShape::Response& response = shape_.responses[probe];
  return square(response.noise * site_.probes[probe].noise / unit) + square(response.misfit);
}

Blocks Gusts::choose(Index probe, double lead) const {
  const Index reach = Index(std::clamp(weather_.reach, 1.0, 1e6));
  const Sample target = sample(probe, lead, 1);
  // Sizes beyond a hundred steps are alike at all sensors, so they say little for any one.
  const PerSize worth = shape_.along / (1 + steps_ / float(100 + lead));
  std::array<Source, kMostSources + 1> sources;
  int count = 0;
  for (const Index sensor : site_.probes[probe].sensors_near) {
    if (weather_.probes[sensor].alive == 0 && sensor != probe) continue;
    Sample passing = sample(sensor, 0, 1);
    const double lag = std::clamp(target.drifted - passing.drifted, 0.0, double(reach - 1));
    passing.drifted += lag;
    passing.steps = -lag;
    const PerSize alike = likeness(target, passing);
    const double facing = square(target.along * passing.along + target.across * passing.across) /
                          (square(passing.along) + square(passing.across) + 1e-9);
    const double shared = target.place == passing.place ? 2 : 1 / std::sqrt(1 + shape_.local + square(passing.waked));
    int finest = 0;
    while (finest < kSizes - 1 && alike[finest] < kCoherent * kCoherent) ++finest;
    const double living = weather_.probes[sensor].alive > 0 ? 1 : 1e-6;
    const double relevance = living * shared * facing * (worth * alike).sum();
    int rank = count;
    for (; rank > 0 && sources[rank - 1].relevance < relevance; --rank) sources[rank] = sources[rank - 1];
    sources[rank] = {sensor, relevance, lag, std::max(steps_[finest] / 3.0, 1.0)};
    count = std::min(count + 1, kMostSources);
  }

  Blocks blocks;
  for (int rank = 0; rank < count; ++rank) {
    Source source = sources[rank];
    const double share = source.relevance / sources[0].relevance;
    const bool is_own = site_.probes[source.probe].place == target.place;
    if (!(share >= kLeastRelevance) && source.probe != probe) continue;
    const Index centre = Index(source.lag + 0.5);
    if (weather_.probes[source.probe].alive == 0) {
      source.finest = 1;
      lay_blocks(blocks, source, 0, reach, 3, 4, false);  // for when it returns
    } else if (rank == 0 || (is_own && share > 0.3)) {
      if (centre == 0) source.finest = std::max(source.finest / 2, 1.0) * 0.8;
      lay_blocks(blocks, source, centre, std::min(centre + Index(64 * source.finest) + 400, reach), 1.7, 13, true);
      lay_blocks(blocks, source, centre, 0, 1.7, 7, true);
    } else {
      const int most = share > 0.4 ? 4 : share > 0.12 ? 3 : 2;
      if (share < 0.15) source.finest *= 2;
      lay_blocks(blocks, source, centre, std::min(centre + Index(64 * source.finest) + 100, reach), 2.5, most, true);
      lay_blocks(blocks, source, centre, 0, 2.5, most - 1, true);
    }
  }
  return blocks;
}

// Samples side by side, in single precision, with room for whole vectors.
struct Gusts::Samples {
  static constexpr int kRoom = (kMostBlocks + 16) / 16 * 16;
  using Column = std::array<float, kRoom>;

  void put(int k, const Sample& one, const Sample& origin) {
    drifted[k] = float(one.drifted - origin.drifted), aside[k] = float(one.aside - origin.aside);
    steps[k] = float(one.steps), blur_along[k] = one.blur_along, blur_across[k] = one.blur_across;
    along[k] = one.along, across[k] = one.across, waked[k] = one.waked, place[k] = std::int32_t(one.place);
  }

  Column drifted{}, aside{}, steps{}, blur_along{}, blur_across{}, along{}, across{}, waked{};
  std::array<std::int32_t, kRoom> place{};
};

void Gusts::covariances(const Samples& all, int j, float* row) const {
  vectorized([&](auto) {
    const int count = (j + 16) / 16 * 16;
    // What does not depend on the size.
    Samples::Column ahead, aside, later, along, across, waked, sums;
    const float local = float(shape_.local);
    WINDKF_SIMD
    for (int i = 0; i < count; ++i) {
      const float together = all.place[i] == all.place[j] ? 1.0f : 0.0f;
      const float dx = all.drifted[i] - all.drifted[j], dy = all.aside[i] - all.aside[j];
      const float both_along = all.along[i] * all.along[j], both_across = all.across[i] * all.across[j];
      ahead[i] = dx * dx / 2, aside[i] = dy * dy / 2, later[i] = std::abs(all.steps[i] - all.steps[j]);
      along[i] = (1 + together * local) * both_along, across[i] = (1 + together * local) * both_across;
      waked[i] = together * all.waked[i] * all.waked[j] * (both_along + both_across);
      sums[i] = 0;
    }
    for (int k = 0; k < kSizes; ++k) {
      const float own_length = length_[k] + all.blur_along[j], own_width = width_[k] + all.blur_across[j];
      const float of_along = area_[k] * shape_.along[k], of_across = area_[k] * shape_.across[k];
      const float of_wakes = area_[k] * shape_.in_wakes[k], fading = fading_[k];
      WINDKF_SIMD
      for (int i = 0; i < count; ++i) {
        const float length = own_length + all.blur_along[i], width = own_width + all.blur_across[i];
        const float root = inverse_root(length * width);
        const float exponent = (ahead[i] * width + aside[i] * length) * root * root + later[i] * fading;
        sums[i] += (of_along * along[i] + of_across * across[i] + of_wakes * waked[i]) * root * decay(exponent);
      }
    }
    std::copy_n(sums.begin(), count, row);
  });
}

double Gusts::variance(Index probe) const {
  const Sample one = sample(probe, 0, 1);
  Samples all;
  Samples::Column row;
  all.put(0, one, one);
  covariances(all, 0, row.data());
  return row[0];
}

double Gusts::solve(Index probe, double lead, const Blocks& blocks, PerBlock& weights, BlockMatrix& factor) const {
  const auto level = [&](const Sample& a, const Sample& b) {
    const double own = a.sensor >= 0 && a.sensor == b.sensor ? own_level_ : 0;
    return own + kLevelVariance * (double(a.along) * b.along + double(a.across) * b.across);
  };
  // The target is the last of the samples.
  const int count = blocks.count;
  std::array<Sample, kMostBlocks + 1> samples;
  Samples all;
  Samples::Column row;
  const Sample& target = samples[count] = sample(probe, lead, 1);
  weights.resize(count);
  factor.resize(count, count);
  for (int j = 0; j < count; ++j) {
    const Block& block = blocks.list[j];
    samples[j] = sample(block.probe, -block.lag - (block.width - 1) / 2.0, block.width);
    all.put(j, samples[j], target);
  }
  all.put(count, target, target);
  for (int j = 0; j < count; ++j) {
    covariances(all, j, row.data());
    for (int i = 0; i <= j; ++i) factor(j, i) = row[i] + level(samples[i], samples[j]);
    factor(j, j) += noise(blocks.list[j].probe) / blocks.list[j].width + kJitter * (1 + row[j]);
  }
  covariances(all, count, row.data());
  for (int j = 0; j < count; ++j) weights[j] = row[j] + level(target, samples[j]);
  factor_small(factor);
  solve_small(factor, weights);
  const double left = row[count] + level(target, target) - weights.squaredNorm();
  solve_small_transposed(factor, weights);
  return std::max(left, kJitter);
}

}  // namespace windkf::core
