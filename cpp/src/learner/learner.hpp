// The last stage of a model: the coming readings of one pool of sensors, each in its own terms.
#pragma once

#include "learner/network.hpp"
#include "learner/random_effects.hpp"
#include "learner/spread.hpp"

namespace windkf::core {

// What the learners forecast at one lead.
struct LearnedForecast {
  // How the errors of a pool add up.
  struct OfSum {
    double correlation = 0;
    Knots shape = kNormalKnots;  // the quantiles of the sum's error, over its deviation_of_sum()
  };

  std::vector<Distribution> series;
  std::vector<double> variance_factors;  // for each series: its errors' variance over the flow model's
  std::vector<OfSum> sums;               // for each pool
};

// A forecast is the last reading plus a learned change. In each lead bin, that change is
//
//   1. an online ridge regression on the features, which all sensors share, with three weights of each sensor's own;
//   2. stacked with the network, if one was trained, by a weight that is learned online too;
//   3. for power, corrected by a second regression of what those two miss of the farm's mean.
//
// Each forecast for a bin waits for the reading that verifies it, and all three learn from that, as do the quantiles.
// Only the constructor and exchange() allocate. The site, the pool and the weights must outlive it.
class Learner {
 public:
  // `series` is the number of them in all pools.
  Learner(const Site& site, const Pool& pool, const NetworkWeights* weights, Index series);

  // Takes the values to forecast from until the first step.
  void start(const std::vector<Observation>& observations, const Point& heading) {
    features_.step(observations, heading);
  }
  // Takes in a step, and verifies the forecasts that were made for it.
  void step(const std::vector<Observation>& observations, const Point& heading);
  // Runs the network. This must follow step() and exchange(), before any forecast.
  void prepare(const std::array<const std::vector<Guidance>*, kShortBins>& guidance);
  // Fills in its own series, and `sum`. With a `bin`, which is the lead's, the forecast is kept for verification.
  void forecast(double lead, const std::vector<Guidance>& guidance, LearnedForecast& out, LearnedForecast::OfSum& sum,
                int bin = -1);
  // Whether this step's forecast for a bin is to be kept.
  bool is_due(int bin) const { return now_ % strides_[bin] == 0; }

  const Pool& pool() const { return pool_; }
  const Features& features() const { return features_; }
  // The regression's forecast of a sensor's change in this step, in the pool's unit. NaN if none was kept for the bin.
  double regressed(Index sensor, int bin) const;
  double volatility(Index sensor) const { return factors_[sensor].volatility; }

  // For what an earlier release had learned: weighted samples of a bin, over (feature, sample), and a sensor's spread.
  void adopt(int bin, const Matrix<float>& samples, const Vector<float>& targets);
  void adopt(Index sensor, const VarianceFactors& factors) { factors_[sensor] = factors; }

  // The former is what holds for any sensors of this kind, and is stored in a trained model too.
  void exchange_weights(State& state);
  void exchange(State& state);

 private:
  // All that is learned of the pool in one bin.
  struct Bin {
    OnlineRidge<kFeatures> each, farm;
    double mean_square = 0, farm_mean_square = 0, count = 0, unsolved = 0;  // of the errors
    QuantileShape shape, farm_shape;
    ErrorCorrelation correlation;
  };
  // The normal equation of the network's weight.
  struct Stacking {
    double products = 0, squares = 0;
  };
  // A forecast that awaits verification. All but the path are changes from it, or deviations, in the pool's unit.
  struct Pending {
    double path = 0, known = 0, pooled = 0, regressed = 0, network = 0, stacked = 0, mean = 0, low = 0, high = 0;
    double flow_variance = 0;  // zero if there is no forecast
    double volatility = 1, deviation = 0, delivered_deviation = 0;
    double was_read = 0, was_free = 0;  // and could have moved either way
  };
  struct PendingSum {
    double low = 0, high = 0;  // of its error's 90 % band, over its deviation
    double deviation = 0;
  };

  // Where the forecast that was issued at a step is kept.
  Index slot(int bin, Index step) const {
    return first_slots_[bin] + step / strides_[bin] % (first_slots_[bin + 1] - first_slots_[bin]);
  }
  double network_weight(int bin) const;
  double memory(int bin) const;
  void solve(int bin);
  void verify(int bin);
  void learn_mean(int bin, Index slot);
  void learn_spread(int bin, Index slot);

  const Site& site_;
  const Pool& pool_;
  const NetworkWeights* weights_;
  bool has_farm_;  // whether the sum gets a correction of its own
  Features features_;
  std::optional<Network> network_;
  std::vector<Bin> bins_;
  std::array<Stacking, kBins> stacking_;
  std::vector<VarianceFactors> factors_;
  std::array<std::vector<RandomEffects>, kBins> effects_;  // for each sensor

  Index now_ = 0;
  std::array<Index, kBins> strides_;
  std::array<Index, kBins + 1> first_slots_{};
  std::vector<Pending> pending_;  // over (slot, sensor)
  std::vector<PendingSum> pending_sums_;
  Matrix<float> pending_features_;
  // Scratch, for each sensor.
  std::vector<Pending> issued_;
  Vector<double> changes_, gaps_;  // since a forecast, or NaN; and the steps that the last reading stands for
  Matrix<float> samples_;
  Vector<float> targets_, is_read_;
};

}  // namespace windkf::core
