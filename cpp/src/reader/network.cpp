#include "reader/network.hpp"

namespace windkf::core {
namespace {

constexpr Index kLayers = 7, kMixer = 3, kMixerTaps = 4;
// Between the taps of each layer, in rows and in columns.
constexpr Index kDilations[kLayers][2] = {{1, 1}, {1, 1}, {1, 1}, {0, 0}, {1, 2}, {2, 4}, {1, 8}};

constexpr Index taps_before(Index layer) { return 9 * layer - (layer > kMixer ? 9 - kMixerTaps : 0); }

}  // namespace

ReaderNetwork::ReaderNetwork(const Archive& archive, const Lattice& lattice, double step)
    : lattice_(lattice),
      kernels_(finite_floats(archive, "reader.kernels", {taps_before(kLayers), kChannels, 2 * kChannels})),
      biases_(finite_floats(archive, "reader.biases", {kLayers, 2 * kChannels})),
      output_(finite_floats(archive, "reader.output", {kOutputs, kChannels + 1})),
      origins_(spots_of(lattice, archive.view("reader.origins", {lattice.rows, lattice.columns, 2}))),
      one_(Channels::Zero(kChannels, lattice.slots())),
      other_(one_),
      outputs_(Outputs::Zero(kOutputs, lattice.slots())) {
  const auto spans = finite_floats(archive, "reader.spans", {2, kChannels});
  if (spans.minCoeff() <= 0) throw InputError("the spans of its pressure reader's memory must be positive");
  keep_ = (-float(step) / spans.transpose().array()).exp();
  memory.fill(one_);
}

const ReaderNetwork::Outputs& ReaderNetwork::apply(const Channels& inputs) {
  convolve(0, inputs, one_);
  convolve(1, one_, other_);
  convolve(2, other_, one_);
  remember(one_);
  GatedLayer mixer = layer(kMixer);
  const auto start = [&](const Channels& field) { return field.col(lattice_.slot(0, 0)).data(); };
  mixer.taps = {start(inputs), start(one_), start(memory[0]), start(memory[1])};
  apply_layer(mixer, lattice_, other_);
  convolve(4, other_, one_);
  convolve(5, one_, other_);
  convolve(6, other_, one_);
  lattice_.each([&](Index slot, Index) {
    outputs_.col(slot) = output_.leftCols<kChannels>().lazyProduct(one_.col(slot)) + output_.col(kChannels);
  });
  return outputs_;
}

GatedLayer ReaderNetwork::layer(Index number) const {
  const Index first = taps_before(number);
  return {kernels_.row(first * kChannels).data(), biases_.row(number).data(), {}, taps_before(number + 1) - first, {}};
}

void ReaderNetwork::convolve(Index number, const Channels& from, Channels& to) const {
  GatedLayer gated = layer(number);
  const auto [rows, columns] = kDilations[number];
  for (Index tap = 0; tap < 9; ++tap) {
    gated.taps[tap] = from.col(lattice_.slot((tap / 3 - 1) * rows, (tap % 3 - 1) * columns)).data();
  }
  if (number > 0) gated.skip = from.col(lattice_.slot(0, 0)).data();
  apply_layer(gated, lattice_, to);
}

void ReaderNetwork::remember(const Channels& signs) {
  for (Index k = 0; k < 2; ++k) {
    lattice_.each([&](Index slot, Index point) {
      const auto now = signs.col(slot).array();
      other_.col(slot) = now + keep_.col(k) * (origins_[point].read(memory[k]).array() - now);
    });
    memory[k].swap(other_);
  }
}

}  // namespace windkf::core
