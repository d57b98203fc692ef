// Small things that all of the forecaster uses.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "filters/state.hpp"

// Inlines all that a function calls. Eigen's small expressions are otherwise calls at -O2.
#if defined(__GNUC__)
#define WINDKF_FLAT __attribute__((flatten))
#else
#define WINDKF_FLAT
#endif

namespace windkf::core {

using Point = Eigen::Vector2d;

constexpr double kDegree = 0.017453292519943295;  // in radians
constexpr double kAbsent = std::numeric_limits<double>::quiet_NaN();

struct Moments {
  double mean, variance;
};

inline double square(double value) { return value * value; }

// The unit vector along a wind that comes from this compass direction, and back.
inline Point downwind(double direction) { return {-std::sin(direction * kDegree), -std::cos(direction * kDegree)}; }
inline double direction_of(const Point& along) {
  return std::fmod(std::atan2(-along.x(), -along.y()) / kDegree + 360, 360);
}
inline Point left_of(const Point& along) { return {-along.y(), along.x()}; }

// The weight of a new value in a mean that is plain at first, and fades once `count` has reached `memory`.
inline double running_gain(double& count, double memory, double weight = 1) {
  count = std::min(count + weight, std::max(memory, weight));
  return weight / count;
}

// `change` if it is far beyond its `scatter`, and nothing if it is within twice that.
inline double beyond_chance(double change, double scatter) {
  return change * std::clamp(std::abs(change) / (2 * scatter) - 1, 0.0, 1.0);
}

// Saves or restores structs that hold nothing but doubles, all of them finite and of a sane size.
template <typename Plain>
void exchange_doubles(State& state, const std::string& name, Plain* first, std::size_t count) {
  static_assert(sizeof(Plain) % sizeof(double) == 0);
  double* values = reinterpret_cast<double*>(first);
  const Index size = Index(count * (sizeof(Plain) / sizeof(double)));
  state.values(name, values, size);
  if (!std::all_of(values, values + size, [](double value) { return std::abs(value) < 1e30; })) {
    throw InputError("its value \"" + name + "\" is not finite");
  }
}

template <typename Array>
void exchange_doubles(State& state, const std::string& name, Array& array) {
  exchange_doubles(state, name, array.data(), std::size_t(array.size()));
}

}  // namespace windkf::core
