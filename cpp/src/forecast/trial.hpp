// Scoring a shape of the gusts on past readings, quickly enough to search for the best.
#pragma once

#include "forecast/gusts.hpp"

namespace windkf::core {

// Each case keeps the blocks chosen for it, and the mean products of those blocks and of what then came.
class GustTrial {
 public:
  // The site must outlive it. Its own shape chooses the blocks.
  explicit GustTrial(const Site& site) : site_(site) {}

  // Adds a stretch of one weather. `departures`, over (step, probe), are from each probe's mean, in shares of the
  // speed, with NaN where there is none. Steps before `first` serve as history alone. Each case is a probe and a lead
  // in steps. Returns the number of steps that each is scored on.
  Vector<double> add(const Weather& weather, In<double> departures, Index first,
                     const std::vector<std::pair<Index, Index>>& cases);

  // For each case, in shares of the speed squared: its mean squared error, and the variance that the shape gives that.
  Matrix<double> errors(const GustShape& shape) const;

 private:
  struct Case {
    std::size_t weather;
    Index probe, lead;
    Blocks blocks;
    Matrix<double> products;
  };

  const Site& site_;
  std::vector<Weather> weathers_;
  std::vector<Case> cases_;
};

}  // namespace windkf::core
