#include "forecast/wake.hpp"

namespace windkf::core {

WakeCut wake_cut(double x, double ct, double yaw, double intensity) {
  constexpr double kOnset = 0.5;  // the deficit builds up over this distance either side, as at an actuator disk
  constexpr double kRootTwo = 1.4142135623730951, kCoreWidth = 1 / (2 * kRootTwo);
  if (ct < 1e-9) return {};
  const double angle = yaw * kDegree, cosine = yaw == 0 ? 1 : std::cos(angle), core_speed = std::sqrt(1 - ct);
  const double growth = 0.38 * intensity + 0.004;
  const double core_length = cosine * (1 + core_speed) / (kRootTwo * (2.32 * intensity + 0.154 * (1 - core_speed)));

  // Within the core the wake keeps the width, and so the depth, that it has at the core's end.
  const double grown = growth * std::max(x - core_length, 0.0);
  WakeCut cut{0, 0, grown + cosine * kCoreWidth, grown + kCoreWidth};
  const double area = 8 * cut.width * cut.height / cosine;
  cut.depth = (x > 20 * kOnset ? 1 : (1 + std::tanh(x / kOnset)) / 2) * (1 - std::sqrt(1 - ct / area));
  if (yaw == 0) return cut;

  const double skew = 0.3 * angle / cosine * (1 - std::sqrt(1 - ct * cosine));
  const double root = std::sqrt(ct), spread = 1.6 * std::sqrt(area);
  const double far_drift = std::log((1.6 + root) * (spread - root) / ((1.6 - root) * (spread + root))) *
                           std::sqrt(cosine / (growth * growth * ct)) * (2.9 + 1.3 * core_speed - ct) / 14.7;
  cut.centre = -skew * (std::clamp(x, 0.0, core_length) + far_drift);
  return cut;
}

Slowing own_slowing(double ct, double yaw) {
  const WakeCut cut = wake_cut(0, ct, yaw, 0.1);  // at the rotor the turbulence has had no effect yet
  return {cut.depth, (cut.depth + 2 * cut.deficit(0.25) + 2 * cut.deficit(0.5)) / 5};
}

}  // namespace windkf::core
