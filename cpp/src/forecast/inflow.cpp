#include "forecast/inflow.hpp"

namespace windkf::core {
namespace {

// The running means' memories. The slow one, for the level and the gains, has a half-life of ten minutes.
constexpr double kFastMemory = 120, kSlowMemory = 865, kTurnMemory = 240, kStrengthMemory = 300;
constexpr double kUntrainedWorth = 30;  // s of readings that the layout's gains are worth
constexpr double kVanesLost = 600;      // s, after which the wind sensors tell the direction, if they can
constexpr double kSmallestView = 0.1;   // the squared share of a component that the sensors must see to tell it
constexpr double kLeak = 0.02;          // pulls the gains to the trained ones, or all could drift off together
constexpr double kSmallContrast = 0.05, kWeakestWakes = 0.2, kStrongestWakes = 1.8;
constexpr double kFront = 0.2,
                 kFrontSeconds = 400;  // a change of the level that starts the slow mean anew; its passage
constexpr double kGustSeconds = 60, kLeastScatter = 0.02;
// A rotor slows the mean at its hub but not the gusts, and its model misses that slowing by about this share.
constexpr double kHubGustiness = 1.4, kHubDoubt = 0.04;

// What a reading in a wake says of the undisturbed wind, beside one that no wake reaches.
double trust_in(double incoming) { return 1 / (1 + square((1 - incoming) / 0.1)); }

}  // namespace

Inflow::Inflow(const Site& site)
    : site_(site),
      by_nacelles_(std::all_of(site.probes.begin(), site.probes.begin() + site.winds,
                               [](const Probe& probe) { return probe.slowed == Probe::Slowed::AtHub; })),
      level_{site.speed, site.speed, site.speed},
      pointing_(downwind(site.direction)),
      heading_(pointing_) {
  for (Index p = 0; p < site.winds; ++p) gains_.push_back({site.probes[p].gain.x(), site.probes[p].gain.y()});
}

Point Inflow::gain(Index probe) const {
  const Index source = probe < site_.winds ? probe : site_.probes[probe].tie;
  return source < 0 ? site_.probes[probe].gain : Point(gains_[source].x, gains_[source].y);
}

Point Inflow::view_by(Index probe, const Point& gain) const {
  return site_.probes[probe].turns() ? gain : Point(gain.dot(heading_), gain.dot(left_of(heading_)));
}

double Inflow::scatter(double steps) const {
  const double independent = 1 + std::max(steps - 1, 0.0) * site_.step / std::max(kGustSeconds, site_.step);
  return std::max(site_.intensity / std::sqrt(independent), kLeastScatter);
}

double Inflow::level_scatter(double steps) const {
  if (!by_nacelles_) return scatter(steps);
  return std::max(kHubGustiness * scatter(steps), site_.trained_seconds > 0 ? 0 : kHubDoubt);
}

double Inflow::settled_view(Index probe) const {
  const Index source = probe < site_.winds ? probe : site_.probes[probe].tie;
  const double trained = trained_view(probe);
  if (source < 0) return trained;
  return trained + beyond_chance(view(probe).x() - trained, 1.5 * scatter(gains_[source].count));
}

void Inflow::turn_to(const Point& target, double gain) {
  pointing_ += gain * (target - pointing_);
  if (pointing_.norm() > 1e-6) heading_ = pointing_.normalized();
}

Point Inflow::read_vanes(VectorIn readings) {
  Point sum(0, 0);
  for (const Index vane : site_.vanes) {
    if (!std::isnan(readings[vane])) sum += downwind(readings[vane]);
  }
  level_.vanes_unread += 1;
  if (!(sum.norm() > 1e-6)) return heading_;
  sum.normalize();
  turn_to(sum, running_gain(level_.turn_count, site_.steps(kVaneMemory, 1), level_.vanes_unread));
  level_.vanes_unread = 0;
  return sum;
}

void Inflow::read_winds(VectorIn winds, VectorIn incoming, const std::vector<bool>& usual) {
  // The least-squares wind of this step, along the heading and to its left.
  Eigen::Matrix2d normal = Eigen::Matrix2d::Zero();
  Point moment(0, 0);
  double most_trust = 1e-9;
  for (Index p = 0; p < site_.winds; ++p) {
    gains_[p].unread += 1;
    if (std::isnan(winds[p])) continue;
    const Point seen = view(p);
    const double weight = trust_in(incoming[p]);
    normal += weight * seen * seen.transpose();
    moment += weight * winds[p] * seen;
    most_trust = std::max(most_trust, weight);
  }
  normal /= most_trust;
  moment /= most_trust;
  level_.unread += 1;
  if (normal(0, 0) < kSmallestView) return;
  const double side_view = normal(1, 1) - square(normal(0, 1)) / normal(0, 0);
  const bool by_vanes = level_.vanes_unread < site_.steps(kVanesLost, 10);
  const bool sees_side = side_view >= kSmallestView;
  const double side = sees_side ? (moment.y() - normal(0, 1) / normal(0, 0) * moment.x()) / side_view : 0;
  const Point wind((moment.x() - normal(0, 1) * side) / normal(0, 0), side);

  if (level_.fast_count > 0) learn_gains(winds, incoming, usual, wind);
  // A sensor with a fixed axis shows by its sign that the wind has turned about.
  const Point on_map = wind.x() * heading_ + wind.y() * left_of(heading_);
  const double weight = std::min(level_.unread, site_.steps(kFastMemory, 2) / 2);
  if (!by_vanes && on_map.norm() > 1e-6) {
    level_.turn_count = std::max(level_.turn_count, site_.steps(kUntrainedWorth, 0) * (wind.x() > 0));
    turn_to(on_map.normalized(), running_gain(level_.turn_count, site_.steps(kTurnMemory, 1), weight));
  }
  follow_level(std::abs(wind.x()));
}

void Inflow::follow_level(double along) {
  Level& level = level_;
  const double fast_memory = site_.steps(kFastMemory, 2), weight = std::min(level.unread, fast_memory / 2);
  level.fast += running_gain(level.fast_count, fast_memory, weight) * (along - level.fast);
  level.slow += running_gain(level.slow_count, site_.steps(kSlowMemory, 6), weight) * (along - level.slow);
  level.upset = std::max(level.upset - level.unread, 0.0);
  level.unread = 0;
  if (std::abs(level.fast - level.slow) > std::max(kFront, 2 * site_.intensity) * std::max(level.fast, kCalm)) {
    level.slow = level.fast;
    level.slow_count = level.fast_count;
    level.upset = site_.steps(kFrontSeconds, 0);
  }
  const double slow =
      site_.speed + beyond_chance(level.slow - site_.speed, site_.speed * level_scatter(level.slow_count));
  level.settled = slow + beyond_chance(level.fast - slow, std::max(slow, kCalm) * level_scatter(level.fast_count));
}

void Inflow::learn_gains(VectorIn winds, VectorIn incoming, const std::vector<bool>& usual, const Point& wind) {
  // While a front passes, the sensors differ for other reasons than their gains.
  const double speed = level_.fast, limit = std::max(0.1, 2 * site_.intensity);
  if (speed < kCalm || std::abs(wind.x() / speed - 1) > 2 * limit) return;
  learn_strength(winds, incoming, usual, wind);
  const double memory = site_.steps(kSlowMemory, 50);
  const double worth = site_.steps(std::max(site_.trained_seconds, kUntrainedWorth), 2);
  for (Index p = 0; p < site_.winds; ++p) {
    if (!usual[p]) continue;
    const Probe& probe = site_.probes[p];
    Gain& gain = gains_[p];
    const double weight = std::min(gain.unread, memory / 20);
    running_gain(gain.count, memory, weight);
    const double span = std::min(gain.count + worth / trust_in(incoming[p]), memory),
                 reach = limit * std::sqrt(memory / span);
    const double miss = std::clamp((winds[p] - view(p).dot(wind)) / speed, -reach, reach);
    Point now(gain.x, gain.y);
    now += weight / span * (miss * (probe.turns() ? Point(1, 0) : heading_) + kLeak * (probe.gain - now));
    now *= std::clamp(now.norm(), 0.2, 3.0) / std::max(now.norm(), 1e-12);
    gain = {now.x(), now.y(), gain.count, 0};
  }
}

void Inflow::learn_strength(VectorIn winds, VectorIn incoming, const std::vector<bool>& usual, const Point& wind) {
  // The slope of the sensors' misses on the deficits, which only a contrast between sensors can show.
  double count = 0, sum = 0, squares = 0, misses = 0, products = 0;
  for (Index p = 0; p < site_.winds; ++p) {
    if (!usual[p] || view(p).x() < 0.7) continue;
    const double depth = (1 - incoming[p]) / strengthened(incoming[p]);
    const double miss = std::clamp((winds[p] - view(p).dot(wind)) / level_.fast, -0.5, 0.5);
    count += 1, sum += depth, squares += depth * depth, misses += miss, products += depth * miss;
  }
  if (count < 2) return;
  const double contrast = squares - sum * sum / count, doubted = contrast + count * square(kSmallContrast);
  const double memory = site_.steps(kStrengthMemory, 10), worth = site_.steps(site_.trained_seconds, 1);
  running_gain(level_.strength_count, memory, contrast / doubted);
  const double step = (products - sum * misses / count) / doubted / std::min(level_.strength_count + worth, memory);
  level_.strength = std::clamp(level_.strength - step, kWeakestWakes, kStrongestWakes);
}

void Inflow::exchange(State& state) {
  exchange_doubles(state, "inflow.level", &level_, 1);
  exchange_doubles(state, "inflow.pointing", pointing_);
  exchange_doubles(state, "inflow.heading", heading_);
  exchange_doubles(state, "inflow.gains", gains_);
  if (level_.fast < 0 || level_.settled < 0 || std::abs(heading_.norm() - 1) > 1e-6) {
    throw InputError("its tracked inflow is not valid");
  }
}

}  // namespace windkf::core
