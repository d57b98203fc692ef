// One gated convolution over a lattice, on the widest vectors that the processor has.
#pragma once

#include "reader/lattice.hpp"

namespace windkf::core {

// At each point, [a, g] = `bias` + the sum over the taps of `kernel`[tap]' x[tap], for the channels x[tap] that each
// tap reads. The result is a (1 + 2 g / (1 + |g|)), plus the channels of `skip` unless it is null. `taps` and `skip`
// point at what the lattice's first point reads.
struct GatedLayer {
  static constexpr Index kMostTaps = 9;

  const float* kernel;  // (tap, channel, 2 channels)
  const float* bias;
  std::array<const float*, kMostTaps> taps;
  Index tap_count;
  const float* skip;
};

// Leaves the margins of `result` as they are. It must be none of the layer's inputs.
void apply_layer(const GatedLayer& layer, const Lattice& lattice, Channels& result);

}  // namespace windkf::core
