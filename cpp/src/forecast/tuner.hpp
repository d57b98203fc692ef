// Mends the gusts' forecasts where the day's wind, or a sensor, is not as their shape assumes.
#pragma once

#include "forecast/ledger.hpp"
#include "forecast/site.hpp"

namespace windkf::core {

// For each wind sensor and rung, a running ridge regression of the forecast's error on these hints:
//
//   the change that the gusts foresee, and the one that the wakes do;
//   the sensor's last two changes;
//   how far its reading lies from its mean over the lead, and over some leads.
//
// So it can fall back on the last reading, follow a trend, or return to a mean. It starts from no change at all.
// Only the constructor allocates, and the site must outlive it.
class Tuner {
 public:
  explicit Tuner(const Site& site) : site_(site), fits_(std::size_t(site.winds * kRungs)) {}

  // Takes in a reading, and the forecast that was made of it. `variance` is what its error was expected to have.
  void learn(Index sensor, int rung, double reading, const Issued& issued, double variance);

  double change(Index sensor, double lead, const Hints& hints) const {
    return at_lead(lead, [&](int rung) { return fits_[sensor * kRungs + rung].slopes.dot(hints); });
  }

  void exchange(State& state) { exchange_doubles(state, "tuner.fits", fits_); }

 private:
  using Square = Eigen::Matrix<double, kHints, kHints, Eigen::DontAlign>;
  struct Fit {
    Square products = Square::Zero();
    Hints moments = Hints::Zero(), slopes = Hints::Zero();
    double unsolved = 0;
  };

  const Site& site_;
  std::vector<Fit> fits_;
};

}  // namespace windkf::core
