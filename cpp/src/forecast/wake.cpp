#include "forecast/wake.hpp"

#include <numeric>

namespace windkf::core {

WakeSection wake_section(double x, const Shedding& rotor, double ambient, const WakeParameters& learned) {
  constexpr double kOnset = 0.5;  // the deficit builds up over this distance either side, as at an actuator disk
  constexpr double kRootTwo = 1.4142135623730951, kCoreWidth = 1 / (2 * kRootTwo);
  const double ct = rotor.ct, yaw = rotor.yaw;
  if (ct < 1e-9) return {};
  // The turbulence of the wakes that a rotor stands in speeds the growth of its own, but does not shorten its core.
  const double intensity = std::sqrt(square(ambient) + square(kAddedTurbulence * (1 - rotor.inflow)));
  const double angle = yaw * kDegree, cosine = yaw == 0 ? 1 : std::cos(angle), core_speed = std::sqrt(1 - ct);
  const double growth = 0.38 * intensity + 0.004;
  const double core_length = cosine * (1 + core_speed) / (kRootTwo * (2.32 * ambient + 0.154 * (1 - core_speed)));

  // Within the core the wake keeps the width, and so the depth, that it has at the core's end.
  const double grown = growth * std::max(x - core_length, 0.0);
  const double width = grown + cosine * kCoreWidth, height = grown + kCoreWidth, area = 8 * width * height / cosine;
  const double onset = x > 8 * kOnset ? 1 : (1 + std::tanh(x / kOnset)) / 2;
  // The learned depth multiplies the odds of the deficit, so that no wake takes all of the wind.
  const double deficit = 1 - std::sqrt(1 - ct / area),
               learned_deficit = learned.depth * deficit / (1 + (learned.depth - 1) * deficit);
  WakeSection section{rotor.inflow * onset * learned_deficit, 0, learned.width * width, learned.width * height,
                      1 - learned_deficit};
  if (yaw == 0) return section;

  const double skew = 0.3 * angle / cosine * (1 - std::sqrt(1 - ct * cosine));
  const double root = std::sqrt(ct), spread = 1.6 * std::sqrt(area);
  const double far_drift = std::log((1.6 + root) * (spread - root) / ((1.6 - root) * (spread + root))) *
                           std::sqrt(cosine / (growth * growth * ct)) * (2.9 + 1.3 * core_speed - ct) / 14.7;
  section.centre = -learned.deflection * skew * (std::clamp(x, 0.0, core_length) + far_drift);
  return section;
}

Vector<double> steady_wake_factors(In<double> rotors, In<double> points, double intensity) {
  require_shape("the rotors", rotors, rotors.rows(), 5);
  require_shape("the points", points, points.rows(), 2);
  std::vector<Index> order(static_cast<std::size_t>(rotors.rows()));
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return rotors(a, 0) < rotors(b, 0); });
  Vector<double> at_points = Vector<double>::Ones(points.rows()), at_rotors = Vector<double>::Ones(rotors.rows());
  for (const Index t : order) {
    const Shedding shed{rotors(t, 3), rotors(t, 4), std::max(at_rotors[t], kLeastWakeFactor)};
    const auto subtract = [&](In<double> places, Vector<double>& factors, double variance) {
      for (Index k = 0; k < factors.size(); ++k) {
        const double x = (places(k, 0) - rotors(t, 0)) / rotors(t, 2), y = (places(k, 1) - rotors(t, 1)) / rotors(t, 2);
        factors[k] -= wake_section(x, shed, intensity).deficit(y, variance, variance);
      }
    };
    subtract(points, at_points, 0);
    subtract(rotors, at_rotors, kDiskVariance);
  }
  return at_points.cwiseMax(kLeastWakeFactor);
}

Induction own_induction(double ct, double yaw) {
  const WakeSection section = wake_section(0, {ct, yaw}, 0.1);  // at the rotor the turbulence has had no effect yet
  return {section.depth, (section.depth + 2 * section.deficit(0.25) + 2 * section.deficit(0.5)) / 5};
}

double derated_ct(double ct, double power_share) {
  if (power_share >= 1) return ct;
  // Power goes as a (1 - a)^2 and thrust as 4 a (1 - a). Newton's method approaches the lower root from below.
  const double free = std::min((1 - std::sqrt(1 - ct)) / 2, 0.33), wanted = power_share * free * square(1 - free);
  double a = wanted;
  for (int k = 0; k < 6; ++k) a = std::min(a + (wanted - a * square(1 - a)) / ((1 - a) * (1 - 3 * a)), free);
  return 4 * a * (1 - a);
}

}  // namespace windkf::core
