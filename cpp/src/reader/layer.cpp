#include "reader/layer.hpp"

#include <cmath>

#include "linalg/simd.hpp"

namespace windkf::core {
namespace {

// The sums of some neighbours in a row stay in registers while the kernel passes by.
template <typename W, int kPoints>
void gate_tile(const GatedLayer& layer, Index first, float* result) {
  using Sums = Run<float, W, 2 * kChannels>;
  Sums sums[kPoints];
  const float* kernel = layer.kernel;
  for (Index tap = 0; tap < layer.tap_count; ++tap) {
    const float* x = layer.taps[tap] + first;
    for (Index channel = 0; channel < kChannels; ++channel, kernel += 2 * kChannels) {
      const Sums weights(kernel);
      WINDKF_UNROLL
      for (int p = 0; p < kPoints; ++p) sums[p].add(x[p * kChannels + channel], weights);
    }
  }
  WINDKF_UNROLL
  for (int p = 0; p < kPoints; ++p) {
    float both[2 * kChannels], skipped[kChannels] = {};
    sums[p].add(1, layer.bias);
    sums[p].store(both);
    if (layer.skip) std::memcpy(skipped, layer.skip + first + p * kChannels, sizeof skipped);
    float* gated = result + first + p * kChannels;
    WINDKF_SIMD
    for (int k = 0; k < kChannels; ++k) {
      gated[k] = skipped[k] + both[k] * (1 + 2 * both[kChannels + k] / (1 + std::abs(both[kChannels + k])));
    }
  }
}

}  // namespace

void apply_layer(const GatedLayer& layer, const Lattice& lattice, Channels& result) {
  float* const start = result.col(lattice.slot(0, 0)).data();
  vectorized([&](auto width) {
    using W = decltype(width);
    constexpr int kPoints = W::value == 64 ? 5 : W::value == 32 ? 2 : 1;
    static_assert(kPoints <= Lattice::kFewestColumns);
    for (Index row = 0; row < lattice.rows; ++row) {
      // A row's last tile overlaps the one before it.
      for (Index column = 0; column < lattice.columns; column += kPoints) {
        const Index first = row * lattice.pitch() + std::min(column, lattice.columns - kPoints);
        gate_tile<W, kPoints>(layer, kChannels * first, start);
      }
    }
  });
}

}  // namespace windkf::core
