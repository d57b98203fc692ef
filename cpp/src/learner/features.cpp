#include "learner/features.hpp"

namespace windkf::core {
namespace {

enum Summary { kIsRead, kOfChange, kOfAnomaly, kOfSlowAnomaly, kOfReading };

Point bearing(int k) { return {std::cos(60 * k * kDegree), std::sin(60 * k * kDegree)}; }

}  // namespace

FeatureVector prior_deviations() {
  FeatureVector deviations = FeatureVector::Constant(kPriorOfNeighbours);
  deviations.head<4>() << kPriorOfFlow, kPriorOfFlow, kPriorOfOthers, kPriorOfPressure;
  deviations.segment<3>(kChanges).setConstant(kPriorOfChanges);
  deviations.segment<4>(kMeans) = Eigen::Vector4d(kPriorOfMeans);
  deviations[kMotion] = kPriorOfOthers;
  for (const int first : {kNear, kWide, kAll}) deviations[first + kReading] = kPriorOfReadings;
  return deviations;
}

Features::Features(const Pool& pool)
    : pool_(pool),
      least_scale_(pool.is_power()  ? 0.005
                   : pool.is_vane() ? 0.5
                                    : 0.02),
      tracks_(pool.series.size()),
      table_(Matrix<float>::Zero(kFeatures, pool.size())),
      summaries_(8, pool.size()),
      contrasts_(table_),
      targets_(pool.size()) {
  const double spacing = typical_spacing(pool.positions);
  around_.emplace_back(pool.positions, Point(0, 0), kNearSpacings * spacing, 12);
  around_.emplace_back(pool.positions, Point(0, 0), kWideSpacings * spacing, 24);
  for (const double spacings : kMotionSpacings) {
    for (int k = 0; k < kBearings; ++k) {
      towards_.emplace_back(pool.positions, spacings * spacing * bearing(k), spacings * spacing / 2, 8);
    }
  }
}

float Features::clipped(double difference) const {
  return float(pool_.is_vane() ? std::clamp(difference, -kLargestTurn, kLargestTurn) : difference);
}

void Features::follow(Index i, const Observation& observation) {
  Track& track = tracks_[i];
  const double per_unit = 1 / pool_.units[i], value = observation.value * per_unit;
  double change = track.count == 0 ? 0 : pool_.is_vane() ? wrapped(value - track.value) : value - track.value;
  change -= std::clamp(observation.explained * per_unit, std::min(change, 0.0), std::max(change, 0.0));
  track.value = value, track.path += change, track.speed = observation.speed;
  track.unread = observation.is_read ? 0 : std::min(track.unread + 1, 1e9);
  if (observation.is_read || track.count > 0) track.count += 1;

  float* own = &table_(0, i);
  own[kChanges + 2] = own[kChanges + 1], own[kChanges + 1] = own[kChanges], own[kChanges] = clipped(change);
  const float first_gain = 1 / float(std::max(track.count, 1.0));
  for (int k = 0; k < 4; ++k) {
    own[kMeans + k] = clipped((1 - std::max(1 / kMeanSteps[k], first_gain)) * (own[kMeans + k] - change));
    if (std::abs(own[kMeans + k]) < 1e-9f) own[kMeans + k] = 0;  // subnormal numbers are slow
  }
  own[kShortfall] = float(observation.shortfall * per_unit);
  if (!observation.is_read) return;
  constexpr std::array<float, 3> kSizeSteps{3, 12, 72};
  for (int k = 0; k < 3; ++k) {
    track.sizes[k] += std::max(1 / kSizeSteps[k], first_gain) * (std::abs(own[kChanges]) + 1e-9 - track.sizes[k]);
  }
}

void Features::step(const std::vector<Observation>& observations, const Point& heading) {
  const double direction = pool_.is_vane() ? direction_of(heading) : 0;
  double read = 0, size = 0, reading = 0, speed = 0, still = 0;
  summaries_.setZero();
  for (Index i = 0; i < pool_.size(); ++i) {
    const Observation& observation = observations[pool_.series[i]];
    follow(i, observation);
    if (!observation.is_read) continue;
    const double value = tracks_[i].value, change = table_(kChanges, i);
    const float own = pool_.is_vane() ? clipped(wrapped(value - observation.offset - direction)) : float(value);
    summaries_.col(i).head<5>() << 1, float(change), -table_(kMeans + 1, i), -table_(kMeans + 3, i), own;
    read += 1, size += std::abs(change), reading += own, speed += observation.speed, still += change == 0;
  }
  shared_.east = heading.x(), shared_.north = heading.y();
  if (read > 0) {
    shared_.reading = reading / read, shared_.speed = speed / read, shared_.still = still / read;
    shared_.sizes[0] = size / read + 1e-9;
    shared_.sizes[1] += running_gain(shared_.count, 8) * (shared_.sizes[0] - shared_.sizes[1]);
  }
  if (pool_.size() < 2) return;
  compare_with_neighbours();
  find_motion(heading);
}

void Features::compare_with_neighbours() {
  using Sums = Eigen::Array<float, 8, 1>;
  const Sums total = summaries_.rowwise().sum();
  for (Index i = 0; i < pool_.size(); ++i) {
    const auto put = [&](int first, const Sums& sums) {
      float* out = &table_(first, i);
      const Sums mean = sums * (sums[kIsRead] > 1e-6f ? 1 / sums[kIsRead] : 0);
      const Sums apart = summaries_(kIsRead, i) * (mean - mean[kIsRead] * summaries_.col(i));
      out[kChangeBefore] = out[kLastChange], out[kLastChange] = mean[kOfChange];
      out[kAnomaly] = apart[kOfAnomaly], out[kSlowAnomaly] = apart[kOfSlowAnomaly], out[kReading] = apart[kOfReading];
    };
    for (const int k : {0, 1}) {
      Sums sums = Sums::Zero();
      for (const auto& term : around_[k].of(i)) sums += term.weight * summaries_.col(term.sensor);
      put(k == 0 ? kNear : kWide, sums);
    }
    put(kAll, total - summaries_.col(i));
  }
}

// The last step's changes, less their mean, are regressed over all sensors on the contrasts that went before them.
void Features::find_motion(const Point& heading) {
  const bool is_large = pool_.size() >= kContrasts / 2;
  if (is_large) {
    const float mean = summaries_.row(kOfChange).sum() / std::max(summaries_.row(kIsRead).sum(), 1.0f);
    targets_ = (summaries_.row(kIsRead) * (summaries_.row(kOfChange) - mean)).transpose();
    motion_.add(contrasts_.data(), targets_.data(), pool_.size(), 1 - 1 / kMotionMemory);
    motion_.solve(FeatureVector::Zero(),
                  FeatureVector::Constant(kMotionRidge * motion_.sum_of_squares() / kContrasts + 1e-9));
  }
  std::array<float, kBearings> facing;
  for (int k = 0; k < kBearings; ++k) facing[k] = float(square(std::max(-bearing(k).dot(heading), 0.0)) / 1.5);
  const Eigen::Matrix<float, kFeatures, 1> slopes = motion_.slopes().cast<float>();
  for (Index i = 0; i < pool_.size(); ++i) {
    table_(kUpwind, i) = table_(kUpwind + 1, i) = 0;
    for (int k = 0; k < kContrasts; ++k) {
      Eigen::Array4f sums = Eigen::Array4f::Zero();
      for (const auto& term : towards_[k].of(i)) sums += term.weight * summaries_.col(term.sensor).head<4>();
      const float apart = sums[kOfAnomaly] - sums[kIsRead] * summaries_(kOfAnomaly, i);
      contrasts_(k, i) = summaries_(kIsRead, i) * apart / (sums[kIsRead] + kUpwindShrinkage);
      table_(kUpwind + (k >= kBearings), i) += facing[k % kBearings] * contrasts_(k, i);
    }
    table_(kMotion, i) = slopes.dot(contrasts_.col(i).head<kFeatures>());
  }
}

const float* Features::of(Index i, const Guidance& guidance) {
  const double per_unit = 1 / pool_.units[i];
  float* own = &table_(0, i);
  own[kKriged] = float(guidance.kriged * per_unit), own[kByWakes] = float(guidance.by_wakes * per_unit);
  own[kAdvected] = float(guidance.advected * per_unit), own[kPressure] = float(guidance.pressure * per_unit);
  return own;
}

void Features::network_inputs(Index i, const std::array<const Guidance*, 3>& guidance, float* inputs) const {
  const Track& track = tracks_[i];
  const double size = scale(i), per_size = 1 / (size * pool_.units[i]);
  Eigen::Map<Eigen::Array<float, kFeatures, 1>> features(inputs);
  features = table_.col(i).head<kFeatures>().array() * float(1 / size);
  // One pass gives all leads, so the places that depend on the lead hold the guidance for the short ones.
  for (int bin = 0; bin < 3; ++bin) inputs[bin] = float((guidance[bin]->kriged + guidance[bin]->pressure) * per_size);
  inputs[3] = float(guidance[1]->advected * per_size);

  float* context = inputs + kFeatures;
  std::fill_n(context, int(kContexts), 0.0f);
  const double usual = pool_.is_power()  ? 0.3
                       : pool_.is_vane() ? 0
                                         : 6,
               per_range = pool_.is_power()  ? 3
                           : pool_.is_vane() ? 0
                                             : 0.3;
  const auto share = [&](double other) {
    return float(4 * (other + least_scale_) / (other + least_scale_ + size) - 2);
  };
  context[kOwnReading] = float((track.value - usual) * per_range);
  context[kPoolReading] = float((shared_.reading - usual) * per_range);
  context[kLogScale] = std::log(float(size / least_scale_)) - 2;
  for (int k = 0; k < 5; ++k) context[kSizeShares + k] = share(k < 3 ? track.sizes[k] : shared_.sizes[k - 3]);
  context[kSpeed] = float(0.3 * (track.speed - 6)), context[kSpeed + 1] = float(0.3 * (shared_.speed - 6));
  context[kHeading] = float(shared_.east), context[kHeading + 1] = float(shared_.north);
  context[kFlowSpread] = share(std::sqrt(guidance[0]->variance) / pool_.units[i]);
  context[kStill] = float(2 * shared_.still);
}

void Features::exchange(State& state, const std::string& prefix) {
  exchange_doubles(state, prefix + "tracks", tracks_, &pool_.names);
  exchange_doubles(state, prefix + "shared", &shared_, 1);
  exchange_doubles(state, prefix + "motion", &motion_, 1);
  for (const auto& [name, table] : {std::pair("features", &table_), std::pair("contrasts", &contrasts_)}) {
    Matrix<double> wide = table->cast<double>();
    exchange_doubles(state, prefix + name, wide, &pool_.names);
    *table = wide.cast<float>();
  }
}

}  // namespace windkf::core
