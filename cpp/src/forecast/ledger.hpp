// Forecasts of each wind sensor that wait for the readings that will show how good they were.
#pragma once

#include <array>
#include <vector>

#include "forecast/basics.hpp"

namespace windkf::core {

// The leads, in steps, at which that is measured.
constexpr int kRungs = 5;
constexpr std::array<Index, kRungs> kRungLeads{1, 4, 16, 64, 256};

// Errors at a long lead change slowly, so only every so many are. No usual pace of a slow sensor shares a factor.
constexpr std::array<Index, kRungs> kRungStrides{1, 1, 1, 7, 23};

// Interpolates value(rung) by the logarithm of the lead.
template <typename Value>
auto at_lead(double lead, Value value) -> std::decay_t<decltype(value(0))> {
  const double place = std::min(std::log2(std::max(lead, 1.0)) / 2, kRungs - 1.0);
  const int below = std::min(int(place), kRungs - 2);
  return value(below) + (place - below) * (value(below + 1) - value(below));
}

// Differences, in m/s, by which a forecast might be better off. tuner.hpp lists them.
constexpr int kHints = 6;
using Hints = Eigen::Matrix<double, kHints, 1, Eigen::DontAlign>;

struct Issued {
  double mean = 0, variance = 0;  // the variance is the model's; zero if there is no forecast
  double turbulence = 1;          // as it was measured then
  double untuned = 0;
  Hints hints = Hints::Zero();
};

class Ledger {
 public:
  explicit Ledger(Index sensors) : sensors_(sensors), slots_(std::size_t(sensors * kFirstSlot[kRungs])) {}

  void advance() { ++now_; }
  Index steps() const { return now_; }
  // The forecast that is due now. One that is put in its place falls due a rung's lead later.
  Issued& due(Index sensor, int rung) {
    return slots_[(kFirstSlot[rung] + (now_ & (kRungLeads[rung] - 1))) * sensors_ + sensor];
  }

  void exchange(State& state) {
    state.whole("ledger.steps", now_, 0, std::int64_t(1) << 60);
    exchange_doubles(state, "ledger.slots", slots_);
  }

 private:
  static constexpr std::array<Index, kRungs + 1> kFirstSlot{0, 1, 5, 21, 85, 341};

  Index sensors_, now_ = 0;
  std::vector<Issued> slots_;
};

}  // namespace windkf::core
