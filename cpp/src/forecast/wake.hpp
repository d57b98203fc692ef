// The yawed Gaussian wake of Bastankhah and Porte-Agel (2016). Lengths are in rotor diameters.
#pragma once

#include "forecast/basics.hpp"

namespace windkf::core {

// A cut across a wake. `depth` is the share of the incoming wind that is missing at its `centre`, to the left.
struct WakeCut {
  double depth = 0, centre = 0, width = 1, height = 1;

  // The share that is missing `y` to the left, averaged with these variances across and up.
  double deficit(double y, double spread_across = 0, double spread_up = 0) const {
    const double across = width * width + spread_across, up = height * height + spread_up;
    return depth * width * height / std::sqrt(across * up) * std::exp(-0.5 * square(y - centre) / across);
  }
};

// At `x` downwind of a rotor with this thrust coefficient and yaw, in degrees, in turbulence of this intensity.
WakeCut wake_cut(double x, double ct, double yaw, double intensity);

// The share of the undisturbed wind that a turbine takes away at its own hub, and on average across its rotor.
struct Slowing {
  double hub, rotor;
};
Slowing own_slowing(double ct, double yaw);

}  // namespace windkf::core
