// Space-time kriging of each probe's undisturbed wind from the sensors' history, with weights that follow the mean
// wind.
#pragma once

#include <memory>

#include "forecast/history.hpp"
#include "forecast/taps.hpp"
#include "forecast/tracker.hpp"

namespace windkf::core {

// How many steps back readings are used.
Index history_steps(const Site& site);

// Weights are solved when first needed, and kept until the mean wind has changed. A few probes at each step then go
// over to the new mean wind, so no step has much to solve. A forecast does not depend on what was asked before. Only
// the constructor allocates, and the tracker must outlive it.
class Kriging {
 public:
  struct Prediction {
    double mean, variance;  // of the wind itself
    double noise;           // the variance that a sensor's reading adds
    double advected;        // what upwind sensors read of the air that will arrive, less the probe's last wind
  };

  explicit Kriging(const Tracker& tracker);

  // Takes in the tracker's last step.
  void step();
  // In m/s, this many steps ahead. Missing readings are allowed for exactly.
  Prediction predict(Index probe, double lead);

  // Of a sensor's winds in a span of steps, as History::sum() takes it. NaN if it has none.
  double mean(Index sensor, Index lag, Index width) const {
    const double count = past_.sum(2 * sensor + 1, lag, width);
    return count > 0.5 ? past_.sum(2 * sensor, lag, width) / count : kAbsent;
  }

  void exchange(State& state);

 private:
  struct Plan {
    double variance, ceiling, noise;
    Upwind upwind;
    Taps taps;
  };
  // What only gaps need of a plan lies apart, and so does what only whole blocks of them need.
  struct Detail {
    Blocks blocks;
    PerBlock weights;
    bool inverted;  // whether its matrix is the inverse of the blocks' covariance already, or still its factor
  };
  struct Shelf {
    Index used = 0, last = 0;
  };

  void note_mean_wind(MeanWind& mean_wind) const;
  void note_means();
  bool has_changed() const;
  Plan& plan_for(Index probe, double lead);
  std::size_t place_of(const Plan& plan) const { return std::size_t(&plan - plans_.get()); }
  double advected(Index probe, const Upwind& upwind) const;
  // The weighted sum of the blocks' departures, and its variance.
  Moments sum_with_gaps(const Plan& plan);
  // Replaces the missing departures by their expectation given the others, and returns the variance that this adds.
  double fill_gaps(std::size_t place, const std::array<int, kMostBlocks>& gaps, int count, PerBlock& departures);

  const Tracker& tracker_;
  const Site& site_;
  // For each wind sensor, its winds and then how many there were.
  History<Eigen::ColMajor> past_;
  Vector<double> means_;
  std::vector<Index> unbroken_;  // for each wind sensor, the steps since it last had no reading

  MeanWind old_, new_, now_;
  Index changed_over_, age_ = 0;  // probes that have the new mean wind, and steps since it was noted

  Index silence_ = 0;  // steps since any sensor was read

  Index shelf_size_;
  std::vector<Shelf> shelves_;  // for each probe
  Matrix<double> leads_;        // (plan, probe); negative if never used
  // Over (probe, plan), so that all probes' plans for one lead are read in the order in which they lie.
  std::unique_ptr<Plan[]> plans_;
  std::unique_ptr<Detail[]> details_;
  std::unique_ptr<BlockMatrix[]> matrices_;
  BlockMatrix scratch_;
};

}  // namespace windkf::core
