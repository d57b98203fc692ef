#include "forecast/wakes.hpp"

#include <array>

namespace windkf::core {
namespace {

constexpr double kLongestFlight = 500;                // s
constexpr double kWakeSpeed = 0.85;                   // of the wind's
constexpr double kDispersion = 0.2;                   // of a change's time of flight, either way
constexpr double kMeander = 2 * kDegree;              // a wake's scatter about where it is expected
constexpr double kMeanderPerSecond = 0.03 * kDegree;  // and its most growth with the lead, as the vanes wander
// A turn of the wind is seen between the means of two such spans, and expected to go on for some time.
constexpr double kTurnSeconds = 25, kTurnLasts = 180, kUsualTurnSeconds = 900, kLeastTurn = 0.7 * kDegree;
constexpr double kStirring = 0.4;         // the turbulence intensity that a wake adds, over its deficit
constexpr double kDiskSpread = 1.0 / 16;  // the variance of a disk's points, in diameters squared
constexpr double kShortStep = 2.5;        // s
constexpr int kRows = 8;
constexpr double kLeastIncoming = 0.2, kLargestCt = 0.95, kLargestYaw = 75;

}  // namespace

Wakes::Wakes(const Site& site)
    : site_(site),
      past_(2 + 3 * Index(site.turbines.size()), Index(std::min(site.steps(kLongestFlight, 3), 4095.0))),
      heading_(downwind(site.direction)),
      speed_(site.speed) {
  for (const Turbine& turbine : site.turbines) turbines_.push_back({turbine.yaw});
  settle(kRows);
}

void Wakes::set_turbines(VectorIn yaw, VectorIn running) {
  for (Index t = 0; t < yaw.size(); ++t) {
    if (!std::isnan(yaw[t])) turbines_[t].yaw = yaw[t];
    if (!std::isnan(running[t])) turbines_[t].running = running[t];
  }
}

void Wakes::settle(int rows) {
  for (int pass = 0; pass < rows; ++pass) {
    for (Index t = 0; t < Index(turbines_.size()); ++t) follow_turbine(t, incoming(site_.rotor(t), 0));
  }
}

void Wakes::follow_turbine(Index t, double incoming) {
  const Turbine& turbine = site_.turbines[t];
  TurbineState& now = turbines_[t];
  now.incoming = incoming;
  const double yaw = std::clamp(now.yaw, -kLargestYaw, kLargestYaw);
  double ct = turbine.ct;
  if (!turbine.thrust.empty())
    ct = std::min(turbine.thrust.at(speed_ * incoming) * std::cos(yaw * kDegree), kLargestCt);
  if (!runs(t) || std::abs(now.yaw) >= 90) ct = 0;
  if (ct != now.ct || yaw != now.acting_yaw) now.slowing = own_slowing(ct, yaw);
  now.ct = ct;
  now.acting_yaw = yaw;
}

void Wakes::step(const Point& now, const Point& heading, double speed, VectorIn before) {
  heading_ = heading;
  speed_ = speed;
  follow_turn();
  // With long steps, the last one's wind is too old.
  if (past_.steps() == 0 || site_.step > kShortStep) {
    settle(past_.steps() == 0 ? kRows : 1);
  } else {
    for (Index t = 0; t < Index(turbines_.size()); ++t) follow_turbine(t, before[site_.rotor(t)]);
  }
  past_.advance();
  past_.put(0, now.x());
  past_.put(1, now.y());
  for (Index t = 0; t < Index(turbines_.size()); ++t) {
    past_.put(2 + 3 * t, turbines_[t].ct);
    past_.put(3 + 3 * t, turbines_[t].acting_yaw);
    past_.put(4 + 3 * t, turbines_[t].incoming);
  }
}

void Wakes::follow_turn() {
  const double steps = std::round(site_.steps(kTurnSeconds, 1));
  turning_.swing = 0;
  for (const double back : {steps / 4, steps, 4 * steps, 16 * steps}) {
    turning_.swing = std::max(turning_.swing, 1.5 * (course(span(-back, 0), heading_) - heading_).norm());
  }
  if (double(past_.steps()) < 2 * steps) return;
  const Point last = course(span(-steps, 0), heading_), before = course(span(-2 * steps, -steps), heading_);
  const double turn = std::atan2(left_of(before).dot(last), before.dot(last));
  const double scatter = std::sqrt(turning_.usual + square(kLeastTurn));
  turning_.rate = beyond_chance(turn, scatter) / steps;
  // At first every turn counts as usual; later one that stands out counts as no more than twice the usual.
  const double counted = turning_.count < 4 * steps ? turn : std::min(std::abs(turn), 2 * scatter);
  turning_.usual +=
      running_gain(turning_.count, site_.steps(kUsualTurnSeconds, 20)) * (square(counted) - turning_.usual);
}

Point Wakes::coming(double lead) const {
  if (turning_.rate == 0) return heading_;
  const double lasts = site_.steps(kTurnLasts, 0), lag = site_.steps(kVaneMemory, 1) - 1;
  const double angle = std::clamp(turning_.rate * (lag + lasts * lead / (lasts + lead)), -0.5, 0.5);
  return (1 - angle * angle / 2) * heading_ + angle * left_of(heading_);
}

Wakes::Span Wakes::span(double from, double to) const {
  const Index known = std::min(past_.steps(), past_.reach());
  if (from >= 0 || known == 0) return {0, 0, 0, 1};
  const Index lag = std::min(Index(std::max(-to, 0.0)), known - 1);
  const Index count = std::clamp(Index(std::min(-from, 1e9) + 0.5) - lag, Index(1), known - lag);
  const double of_coming = to > 0 ? to / (to - from) : 0;
  return {lag, count, (1 - of_coming) / double(count), of_coming};
}

WINDKF_FLAT double Wakes::incoming(Index index, double lead) const {
  const Probe& probe = site_.probes[index];
  const double steps_per_metre = 1 / (kWakeSpeed * std::max(speed_, 1.0) * site_.step);
  const double wandering = turning_.usual * lead / site_.steps(kTurnSeconds, 1) + square(turning_.rate * lead / 2);
  const double meander = std::min(kMeander + kMeanderPerSecond * std::min(lead * site_.step, kLongestFlight),
                                  std::sqrt(square(kMeander) + wandering));
  const double cone = 0.1 + 3 * meander + turning_.swing + 2 * std::abs(turning_.rate) * site_.steps(kTurnLasts, 0);

  // In three passes, so that the processor neither guesses branches nor waits for one wake before it starts the next.
  struct Upwind {
    const Probe::Neighbour* turbine;
    double x, y;
  };
  std::array<Upwind, kTurbinesNear> upwind;
  std::size_t in_cone = 0, near = 0;
  for (const Probe::Neighbour& turbine : probe.turbines_near) {
    const double ahead = turbine.east * heading_.x() + turbine.north * heading_.y(),
                 aside = turbine.north * heading_.x() - turbine.east * heading_.y();
    upwind[in_cone].turbine = &turbine;
    in_cone += (ahead >= -3 * turbine.diameter) & (std::abs(aside) <= cone * ahead + 2 * turbine.diameter);
  }
  for (std::size_t k = 0; k < in_cone; ++k) {
    const Probe::Neighbour& turbine = *upwind[k].turbine;
    const double flight = turbine.distance * steps_per_metre;
    const Point next = lead > 0 ? coming((std::max(lead - flight, 0.0) + lead) / 2) : heading_;
    Point along = course(span(lead - flight, lead), next);
    if (along.squaredNorm() <= 0.01) along = heading_;
    const Point offset = Point(turbine.east, turbine.north) * (1 / (along.norm() * turbine.diameter));
    const double x = offset.dot(along), y = offset.dot(left_of(along));
    upwind[near] = {&turbine, x, y};
    near += std::abs(y) <= 2 + (0.1 + 3 * meander) * x;
  }
  double left = 1;
  for (std::size_t k = 0; k < near; ++k) {
    const auto [turbine, x, y] = upwind[k];
    const Index t = turbine->turbine;
    const TurbineState& now = turbines_[t];
    const double flight = turbine->distance * steps_per_metre, disk = probe.is_disk ? kDiskSpread : 0;
    const Span leaving = span(lead - (1 + kDispersion) * flight, lead - (1 - kDispersion) * flight);
    const double ct = std::clamp(mean(2 + 3 * t, leaving, now.ct), 0.0, 0.9999);
    const double yaw = std::clamp(mean(3 + 3 * t, leaving, now.acting_yaw), -kLargestYaw, kLargestYaw);
    const double arriving = mean(4 + 3 * t, leaving, now.incoming);
    const double intensity = std::sqrt(square(site_.intensity) + square(kStirring * (1 - arriving)));
    left -= arriving * wake_cut(x, ct, yaw, intensity).deficit(y, disk + square(meander * x), disk);
  }
  return std::clamp(left, kLeastIncoming, 1.0);
}

double Wakes::passing(Index index) const {
  const Probe& probe = site_.probes[index];
  if (probe.slowed == Probe::Slowed::No) return 1;
  const Slowing& slowing = turbines_[probe.turbine].slowing;
  return 1 - (probe.slowed == Probe::Slowed::AtHub ? slowing.hub : slowing.rotor);
}

void Wakes::exchange(State& state) {
  exchange_doubles(state, "wakes.turbines", turbines_);
  exchange_doubles(state, "wakes.heading", heading_);
  exchange_doubles(state, "wakes.speed", &speed_, 1);
  exchange_doubles(state, "wakes.turning", &turning_, 1);
  past_.exchange(state, "wakes.past");
}

}  // namespace windkf::core
