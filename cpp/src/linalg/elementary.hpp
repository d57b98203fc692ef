// Functions in single precision with no calls and no branches, so that a loop over them turns into vector instructions.
#pragma once

#include <cstdint>
#include <cstring>

namespace windkf::core {

template <typename To, typename From>
To same_bits(From from) {
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

inline float nearer_root(float x, float y) { return y + 0.5f * y * (1 - x * y * y); }

// 1 / sqrt(x) for a normal x > 0: halving the exponent, a little low, comes within 4 %, and Newton's steps do the rest.
inline float inverse_root(float x) {
  const float guess = same_bits<float>((381 << 22) - (9 << 16) - (same_bits<std::int32_t>(x) >> 1));
  return nearer_root(x, nearer_root(x, nearer_root(x, guess)));
}

// exp(-x) for x >= 0, but no less than exp(-40): a power of two, times Taylor's series for what is left.
inline float decay(float x) {
  constexpr float kPerLog2 = 1.44269504f, kLog2High = 0.693359375f, kLog2Low = -2.12194440e-4f;
  const std::int32_t given = same_bits<std::int32_t>(x), most = same_bits<std::int32_t>(40.0f);
  const float bounded = same_bits<float>(given < most ? given : most);
  constexpr float kWhole = 1 << 23;  // a sum with this has no fraction, and its last bits are the other term
  const std::int32_t halvings = same_bits<std::int32_t>(bounded * kPerLog2 + kWhole) & 127;
  const float r = (float(halvings) * kLog2High - bounded) + float(halvings) * kLog2Low;
  const float tail = 1.0f / 24 + r * (1.0f / 120 + r * (1.0f / 720 + r * (1.0f / 5040)));
  return (1 + r * (1 + r * (0.5f + r * (1.0f / 6 + r * tail)))) * same_bits<float>((127 - halvings) << 23);
}

}  // namespace windkf::core
