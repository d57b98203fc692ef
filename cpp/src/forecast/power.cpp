#include "forecast/power.hpp"

namespace windkf::core {
namespace {

constexpr double kYawExponent = 1.88 / 3;                 // power falls as the cosine to the 1.88
constexpr double kLeastPower = 0.01, kRatedPower = 0.97;  // of the largest: the part of the curve that tells the wind
constexpr double kAboveRated = 1.05;                      // the wind that rated power suggests, over the rated wind
constexpr double kLevelSeconds = 20, kShortfallSeconds = 10, kUsualSeconds = 900, kUnfairSeconds = 120;
// After this long, power that varies is believed again: if no other sensor speaks against it, and if one does.
constexpr double kDoubtAlone = 120, kDoubtAmongOthers = 4 * 3600;

}  // namespace

double driving_share(double yaw) {
  return yaw == 0 ? 1 : std::pow(std::max(std::cos(yaw * kDegree), 0.0), kYawExponent);
}

Moments power_in(const Curve& curve, Moments wind, double cap) {
  // The trapezoidal rule on a normal density, which minds the curve's corners less than Gauss's does.
  constexpr int kHalf = 8;
  constexpr double kSpacing = 0.5;
  constexpr double kDensity[kHalf + 1] = {1,         0.8824969, 0.6065307, 0.3246525, 0.1353353,
                                          0.0439369, 0.0111090, 0.0021875, 0.0003355};
  const double deviation = std::sqrt(wind.variance);
  double total = 0, sum = 0, squares = 0;
  for (int k = -kHalf; k <= kHalf; ++k) {
    const double weight = kDensity[std::abs(k)], power = std::min(curve.at(wind.mean + k * kSpacing * deviation), cap);
    total += weight;
    sum += weight * power;
    squares += weight * power * power;
  }
  return {sum / total, std::max(squares / total - square(sum / total), 0.0)};
}

bool PowerGate::is_level(const Site& site, const Probe& probe, double power, double wind) {
  // The tolerance admits the instrument's noise, but never more than a small part of what turbulence does.
  const Curve& curve = site.turbines[probe.turbine].power;
  const double gust = std::min(3 * probe.noise, 0.1 * site.intensity * wind);
  const double tolerance = std::max(curve.at(wind) - curve.at(wind - gust), 1e-3 * power);
  if (std::abs(power - level_) > tolerance) level_count_ = 0;
  level_ += (power - level_) / ++level_count_;
  return level_count_ >= site.steps(kLevelSeconds, 6);
}

Moments PowerGate::staying_rated(Moments power, double lead) const {
  // What has lasted so long is as likely as not to last as long again.
  const double apart = last_power_ - power.mean;
  const bool lull_foreseen = unexplained_ == 0 && apart > 0.1 * last_power_;
  const double stays = rated_ > 0 && !lull_foreseen ? rated_ / (rated_ + lead) : 0;
  return {power.mean + stays * apart, (1 - stays) * (power.variance + stays * square(apart))};
}

double PowerGate::read(const Site& site, const Probe& probe, double power, const Reference& reference) {
  const Curve& curve = site.turbines[probe.turbine].power;
  const double least = kLeastPower * curve.largest(), rated = kRatedPower * curve.largest();
  const double driving = std::max(reference.driving, 0.1);
  const bool alone = std::isnan(reference.now);
  const double expected = std::max(alone ? reference.mean : reference.now, 1.0);
  last_power_ = std::max(power, 0.0);
  unfair_ = is_limited() ? site.steps(kUnfairSeconds, 2) : std::max(unfair_ - 1, 0.0);
  rated_ = power >= rated ? rated_ + 1 : 0;
  bound_ = unexplained_ = 0;
  if (power <= least) {
    // In little wind that is no news. And if the last reading was low too, it is the wind that has died.
    const double cut_in = curve.speed_for(least) / driving;
    const bool fell_calm = alone && held_ == 0 && last_wind_ > 0 && last_wind_ < 1.25 * cut_in;
    idle_ = held_ = expected > 1.25 * cut_in && !fell_calm;
    return fell_calm && expected > cut_in ? cut_in / kAboveRated : kAbsent;
  }
  idle_ = 0;
  if (power >= rated) {
    // The wind is at least the rated one, which is news only while less is expected.
    const double bound = kAboveRated * curve.speed_for(rated) / driving;
    held_ = level_count_ = shortfall_ = 0;
    last_wind_ = 0;
    // In the very first step, the other sensors have yet to speak.
    bound_ = expected < bound && (count_ > 0 || rated_ > 1) && reference.mean < kAboveRated * bound ? bound : 0;
    unexplained_ = alone || expected < bound;
    return kAbsent;
  }

  const double wind = curve.speed_for(power) / driving, short_by = 1 - wind / expected;
  const bool level = is_level(site, probe, power, wind * driving);
  const double change = last_wind_ > 0 ? wind / last_wind_ - 1 : 0;
  if (count_ == 0) usual_shortfall_ = square(site.intensity), usual_change_ = square(site.intensity / 2), count_ = 10;
  shortfall_ += (short_by - shortfall_) / site.steps(kShortfallSeconds, 1);
  const double usual = std::sqrt(usual_shortfall_);
  const bool dropped = -change > std::max(0.08, 6 * std::sqrt(usual_change_));
  const bool far_short = !alone && shortfall_ > std::max(0.08, 4 * usual);
  const bool back = std::max(short_by, shortfall_) < std::max(0.04, usual);
  const bool doubted_enough = held_ > site.steps(alone ? kDoubtAlone : kDoubtAmongOthers, 3);
  last_wind_ = wind;
  if (level || (held_ > 0 ? !back && !doubted_enough : dropped || far_short)) {
    held_ = level ? 1 : held_ + 1;
    return kAbsent;
  }
  if (doubted_enough) usual_shortfall_ = std::max(usual_shortfall_, square(shortfall_ / 2));
  held_ = 0;
  const double gain = running_gain(count_, site.steps(kUsualSeconds, 50));
  usual_shortfall_ += gain * (square(shortfall_) - usual_shortfall_);
  usual_change_ += gain * (square(change) - usual_change_);
  return wind;
}

}  // namespace windkf::core
