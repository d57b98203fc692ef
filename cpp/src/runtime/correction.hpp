// What training learned of the filter's own errors, applied to its results.
#pragma once

#include "forecast/basics.hpp"
#include "runtime/model.hpp"

namespace windkf::core {

// Only the constructor allocates.
class Corrector {
 public:
  Corrector(const Model& model, Calibration calibration);

  // Adds a step's conditioned readings to the history. For a missing one, it takes what the filter expects.
  void remember(VectorIn fluctuations, const Filter& filter);

  // Fills the whole history with what this state implies.
  void restart(VectorIn state);

  // The forecast of a turbine's rotor wind this many steps ahead, from the filter's.
  Moments rotor(Index step, Index turbine, Moments filtered) const;

  // Turns the filter's variance of each state into the error to expect.
  void field(VectorOut variances) const;

  void mark();
  void rewind();

  void exchange(State& state);

 private:
  void keep_marked();

  Calibration calibration_;
  Sparse<double> measurement_;
  Index sensors_;
  // A ring of one step's readings after another, from the latest on. It has room for one step more than it needs, so
  // that a single step can be taken back without a copy.
  Vector<double> history_, marked_history_;
  Index latest_ = 0, marked_latest_ = 0;
  bool marked_kept_ = false;
};

}  // namespace windkf::core
