// How wrong the forecasts have lately been. Each reading shows what earlier forecasts of it missed.
#pragma once

#include "forecast/ledger.hpp"
#include "forecast/site.hpp"

namespace windkf::core {

// A sensor's squared errors, over the variance that the gusts' model gave them, are the product of two running means:
// the turbulence, which is quick and measured at short leads, and a slow factor for each lead.
// Only the constructor allocates, and the site must outlive it.
class Bands {
 public:
  explicit Bands(const Site& site) : site_(site), sensors_(std::size_t(site.winds)) {}

  // Scores the forecasts that were made for this step, by each wind sensor's reading or NaN.
  void step(VectorIn readings, Ledger& ledger);
  // What the error of a forecast that is due was expected to have.
  double variance(Index sensor, int rung, const Issued& issued) const {
    return issued.variance * issued.turbulence * sensors_[sensor].factors[rung];
  }

  // What the model's variance of a sensor's wind is multiplied by, at this lead in steps.
  double factor(Index sensor, double lead) const;
  double turbulence(Index sensor) const { return sensors_[sensor].turbulence; }
  // The mean of its logarithm, over the sensors that were lately read.
  double log_turbulence() const { return shared_.log_turbulence; }
  // The mean correlation of two turbines' errors.
  double correlation(double lead) const;

  void exchange(State& state);

 private:
  struct Errors {
    double turbulence = 1, count = 0, unread = 0;
    std::array<double, kRungs> factors{1, 1, 1, 1, 1}, counts{};
  };
  struct Shared {
    std::array<double, kRungs> products{}, squares{}, counts{};
    double log_turbulence = 0;
  };

  const Site& site_;
  std::vector<Errors> sensors_;
  Shared shared_;
};

}  // namespace windkf::core
