#include "runtime/conditioning.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace windkf::core {
namespace {

constexpr double kNoLevel = std::numeric_limits<double>::quiet_NaN();

constexpr double kStuckSeconds = 60;
constexpr double kForgetSeconds = 600;  // after which a barometer may have been moved or replaced
constexpr double kSlowSeconds = 1800, kFastSeconds = 120, kVarianceSeconds = 300;
constexpr double kCorrelatedDiameters = 2;  // how far the wind travels between independent pressure readings

constexpr double kUsualPressure = 0.01;  // the signal's standard deviation until it is measured, in rho U^2
constexpr double kSpikeDeviations = 8;
constexpr double kSmallestWindSpike = 0.5;  // in inflow speeds
constexpr double kOutliersToBelieve = 3;
// A wind is clearly not calm if its recent mean is above this speed, and this many of its own deviations from zero.
constexpr double kRecentSeconds = 30, kCalmSpeed = 1.5, kCalmDeviations = 2;
constexpr double kNoisyRatio = 4;
// In standard errors, squared: what the array's typical running mean, or one on its own, must exceed to be an offset.
// The typical one is less certain in a small array, by the margin over the root of its size.
constexpr double kArrayEvidence = 1.2, kArrayMargin = 12, kOwnEvidence = 16;
constexpr double kMedianSquare = 0.455;  // of a standard normal variable

double squared(double value) { return value * value; }

double largest_reading(SensorKind kind) {
  return kind == SensorKind::Pressure ? kLargestPressure : kind == SensorKind::Vane ? kLargestAngle : kLargestSpeed;
}

double usual_variance(const Sensor& sensor) { return squared(kUsualPressure) + squared(sensor.noise / sensor.unit); }

}  // namespace

Conditioner::Conditioner(const Model& model)
    : sensors_(model.sensors()),
      means_(sensors_.size()),
      tracks_(sensors_.size()),
      health_(sensors_.size(), Health::Missing) {
  const auto steps = [&](double seconds, double least) { return std::max(seconds / model.step_seconds(), least); };
  stuck_readings_ = steps(kStuckSeconds, 10);
  forget_steps_ = steps(kForgetSeconds, 10);
  correlated_readings_ = steps(kCorrelatedDiameters * model.length_unit() / model.speed_unit(), 1);
  recent_steps_ = steps(kRecentSeconds, 5);
  slow_readings_ = steps(kSlowSeconds, 100);
  fast_readings_ = steps(kFastSeconds, 10);
  variance_readings_ = steps(kVarianceSeconds, 50);
  for (Index i = 0; i < Index(sensors_.size()); ++i) {
    means_[i] = sensors_[i].mean;
    tracks_[i].variance = usual_variance(sensors_[i]);
    if (sensors_[i].kind == SensorKind::Pressure) barometers_.push_back(i);
  }
  scratch_.resize(barometers_.size());
  mark();
}

template <typename Test, typename Value>
double Conditioner::median(Test test, Value value) {
  auto end = scratch_.begin();
  for (const Index i : barometers_) {
    if (health_[i] != Health::Good || !test(i)) continue;
    *end = value(i);
    if (!std::isnan(*end)) ++end;
  }
  const auto count = end - scratch_.begin();
  if (count == 0) return kNoLevel;
  const auto middle = scratch_.begin() + count / 2;
  std::nth_element(scratch_.begin(), middle, end);
  return count % 2 ? *middle : (*middle + *std::max_element(scratch_.begin(), middle)) / 2;
}

template <typename Test, typename Value>
double Conditioner::mean(Test test, Value value) const {
  double sum = 0, count = 0;
  for (const Index i : barometers_) {
    if (health_[i] != Health::Good || !test(i)) continue;
    sum += value(i);
    ++count;
  }
  return count > 0 ? sum / count : kNoLevel;
}

void Conditioner::apply(VectorIn readings, VectorIn means, VectorOut fluctuations) {
  if (readings.size() != Index(sensors_.size())) {
    throw InputError(
        message("a step takes ", sensors_.size(), " readings, one for each sensor, not ", readings.size()));
  }
  for (Index i = 0; i < readings.size(); ++i) {
    health_[i] = screen(i, readings[i]);
    const double departure = readings[i] - means[i];
    fluctuations[i] =
        (sensors_[i].kind == SensorKind::Vane ? std::remainder(departure, 360) : departure) / sensors_[i].unit;
    if (health_[i] == Health::Good && sensors_[i].kind != SensorKind::Pressure)
      follow_wind(i, readings[i], fluctuations[i]);
  }
  follow_barometers(fluctuations);
  for (Index i = 0; i < readings.size(); ++i) {
    if (health_[i] != Health::Good) fluctuations[i] = kNoLevel;
  }
}

Health Conditioner::screen(Index sensor, double reading) {
  Track& track = tracks_[sensor];
  if (++track.unused > forget_steps_) {
    // It returns as a newcomer; if it was noisy, on probation.
    track.count = 0;
    track.variance = std::min(track.variance, squared(kNoisyRatio - 1) * usual_variance(sensors_[sensor]));
  }
  if (std::isnan(reading)) return Health::Missing;
  if (std::abs(reading) > largest_reading(sensors_[sensor].kind) || is_sentinel(reading)) return Health::Invalid;
  track.repeats = reading == track.last ? track.repeats + 1 : 1;
  track.last = reading;
  return track.repeats > stuck_readings_ ? Health::Stuck : Health::Good;
}

bool Conditioner::is_spike(Track& track, double level, double limit) {
  const double surprise = squared(level - track.expected);
  if (surprise <= squared(limit)) {
    track.outliers = 0;
    return false;
  }
  // A sensor that has fallen to a constant, as to zero, does not bear itself out.
  const bool agrees = track.repeats == 1 && std::abs(level - track.outlier) < limit / 2;
  track.outliers = agrees ? track.outliers + 1 : 1;
  track.outlier = level;
  if (track.outliers < kOutliersToBelieve) return true;
  track.outliers = track.count = 0;
  return false;
}

void Conditioner::follow_wind(Index sensor, double reading, double level) {
  Track& track = tracks_[sensor];
  double &recent = track.fast, &scatter = track.slow, &peak = track.lag;
  // A calm announces itself in the last few readings. Nothing here changes while a sensor is set aside.
  const bool dropped = reading == 0 && sensors_[sensor].kind != SensorKind::Vane && peak > std::abs(recent) / 2 &&
                       std::abs(recent) > std::max(kCalmSpeed, kCalmDeviations * std::sqrt(scatter));
  if (dropped || is_spike(track, level, std::max(kSmallestWindSpike, kSpikeDeviations * std::sqrt(track.variance)))) {
    health_[sensor] = Health::Spike;
    return;
  }
  if (track.count > 0) track.variance += (squared(level - track.expected) - track.variance) / variance_readings_;
  track.expected = level;
  const double gain = std::max(1 / ++track.count, std::min(track.unused / recent_steps_, 0.2));
  scatter = (1 - gain) * (scatter + gain * squared(reading - recent));
  recent += gain * (reading - recent);
  peak = std::max(std::abs(reading), 0.7 * peak);
  track.unused = 0;
}

void Conditioner::follow_barometers(VectorOut levels) {
  const auto any = [](Index) { return true; };
  const auto known = [&](Index i) { return tracks_[i].count > 0; };
  const auto surprise = [&](Index i) { return levels[i] - tracks_[i].expected; };

  // Only barometers whose offsets are known can say what the weather is, and only their median while spikes are in.
  const double rough_weather = median(known, surprise);
  const double array_variance = median(any, [&](Index i) { return tracks_[i].variance; });
  for (const Index i : barometers_) {
    if (health_[i] != Health::Good) continue;
    Track& track = tracks_[i];
    const double typical = std::max(array_variance, usual_variance(sensors_[i]));
    if (known(i)) {
      const double level = levels[i] - rough_weather;
      const double limit = kSpikeDeviations * std::sqrt(std::min(track.variance, kNoisyRatio * typical));
      if (is_spike(track, level, limit)) health_[i] = Health::Spike;
      // An outlier counts as three deviations: rare ones change little, and lasting scatter still shows.
      const bool is_outlier = health_[i] == Health::Spike || !known(i);
      const double square = is_outlier ? 9 * track.variance : squared(level - track.drifting());
      track.variance += (square - track.variance) / std::min(track.count + 20, variance_readings_);
      track.variance = std::clamp(track.variance, usual_variance(sensors_[i]) / 25, squared(2 * kNoisyRatio) * typical);
    }
    if (track.variance > squared(kNoisyRatio) * typical) health_[i] = Health::Noisy;
  }

  const double weather = mean(known, surprise);
  learn_offsets(levels, std::isnan(weather) ? median(any, [&](Index i) { return levels[i]; }) : weather);
  const double common = mean(any, surprise);
  for (const Index i : barometers_) levels[i] = surprise(i) - common;
}

template <typename Target, typename Readings>
void Conditioner::shift_offsets(Target target, Readings readings) {
  // Were the barometers calibrated, this would be the square of a standard normal variable.
  const auto evidence = [&](Index i) {
    const Track& track = tracks_[i];
    const double independent = 1 + std::max(readings(track) - 1, 0.0) / correlated_readings_;
    return squared(target(track) - track.expected) * independent / track.variance;
  };
  const double by_chance = kArrayEvidence + kArrayMargin / std::sqrt(std::max(double(barometers_.size()), 1.0));
  const double of_array = median([](Index) { return true; }, evidence) / kMedianSquare - by_chance;
  for (const Index i : barometers_) {
    if (health_[i] != Health::Good) continue;
    // The offsets' variance over that of the mean's error gives the share of the mean that is offset.
    const double ratio = std::max({of_array, evidence(i) - kOwnEvidence, 0.0});
    tracks_[i].expected += (target(tracks_[i]) - tracks_[i].expected) * ratio / (ratio + 1);
  }
}

void Conditioner::learn_offsets(VectorIn levels, double weather) {
  for (const Index i : barometers_) {
    if (health_[i] != Health::Good) continue;
    Track& track = tracks_[i];
    const double level = levels[i] - weather;
    ++track.count;
    track.slow += (level - track.slow) / std::min(track.count, slow_readings_);
    track.fast += (level - track.fast) / std::min(track.count, fast_readings_);
    track.lag += (track.fast - track.lag) / std::min(track.count, fast_readings_);
    track.expected = track.unused = 0;
  }
  // The factors turn each mean's span into the number of readings whose plain mean would be as accurate.
  shift_offsets([](const Track& track) { return track.slow; },
                [&](const Track& track) { return std::min(track.count, 2 * slow_readings_); });
  shift_offsets([](const Track& track) { return track.drifting(); },
                [&](const Track& track) { return 0.8 * std::min(track.count, fast_readings_); });
}

void Conditioner::exchange(State& state) {
  constexpr std::pair<const char*, double Track::*> kFields[] = {{"last", &Track::last},
                                                                 {"repeats", &Track::repeats},
                                                                 {"unused", &Track::unused},
                                                                 {"expected", &Track::expected},
                                                                 {"variance", &Track::variance},
                                                                 {"outlier", &Track::outlier},
                                                                 {"outliers", &Track::outliers},
                                                                 {"count", &Track::count},
                                                                 {"slow", &Track::slow},
                                                                 {"fast", &Track::fast},
                                                                 {"lag", &Track::lag}};
  Vector<double> column(tracks_.size());
  for (const auto& [name, field] : kFields) {
    for (Index i = 0; i < column.size(); ++i) column[i] = tracks_[i].*field;
    state.array(std::string("conditioning.") + name, column);
    if (!column.allFinite()) throw InputError(message("its value \"conditioning.", name, "\" is not finite"));
    for (Index i = 0; i < column.size(); ++i) tracks_[i].*field = column[i];
  }
  state.wholes("conditioning.health", health_.data(), Index(health_.size()), 0, std::int64_t(Health::Noisy));
}

}  // namespace windkf::core
