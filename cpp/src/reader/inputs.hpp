// From the readings of barometers that stand anywhere to the network's inputs.
#pragma once

#include "filters/state.hpp"
#include "reader/lattice.hpp"

namespace windkf::core {

// Readings are divided by the array's running mean of |a|, where a is a barometer's change over `lag` steps. So their
// unit and the day's turbulence drop out. With b for the change of a over those steps, or zero if that is not known,
// a barometer that has an a gives five signs, each kept within -8 and 8:
//
//   p / 3,  a / 1.5,  b / 1.5,  log(0.25 + (a^2 + b^2) / 3),  1.
//
// They are shared out to the four points around it. Channels 0 to 4 are each point's sums, over the last sum + 0.25.
// Channels 5 to 9 are those sums under a tent of height 1 that ends four points away, over the last sum + 1. The other
// six channels never change, and come from the model.
class ReaderInputs {
 public:
  static constexpr Index kFixedChannels = 6, kCoverChannel = 9, kLongestLag = 1000;

  // `barometers` are places among the sensors, and `step` is in the model's unit of time.
  ReaderInputs(const Archive& archive, const Lattice& lattice, std::vector<Index> barometers, double step);

  const std::vector<Index>& barometers() const { return barometers_; }

  // Takes in one step's conditioned readings of all sensors.
  const Channels& take(VectorIn fluctuations);

  // All that one step hands to the next.
  struct Memory {
    Matrix<double> history;  // (barometer, step): a ring of the last 2 lag + 1 steps
    Index newest = 0;
    double count = 0, scale = 0, recent = 0;

    void exchange(State& state);
  };
  Memory memory;

 private:
  using Signs = Eigen::Matrix<float, 8, Eigen::Dynamic>;  // five, and three zeros that fill a register

  auto readings(Index steps_ago) const {
    return memory.history.col((memory.newest + memory.history.cols() - steps_ago) % memory.history.cols());
  }
  void follow_scale();
  void share_out();
  void blur(const Signs& sums, Index stride, Signs& blurred) const;

  Lattice lattice_;
  std::vector<Index> barometers_;
  std::vector<Spot> spots_;
  Index lag_;
  double step_;
  Signs sharp_, half_blurred_, wide_;
  Channels inputs_;
};

}  // namespace windkf::core
