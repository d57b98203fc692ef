// What training learned of the filter's own errors, applied to its results.
#pragma once

#include "forecast/basics.hpp"
#include "runtime/model.hpp"

namespace windkf::core {

// Only the constructor allocates.
class Corrector {
 public:
  Corrector(const Model& model, Calibration calibration);

  // Adds a step's conditioned readings to the history. For a missing one, it takes what the state implies.
  void remember(VectorIn fluctuations, VectorIn state);

  // Fills the whole history with what this state implies.
  void restart(VectorIn state);

  // The forecast of a turbine's rotor wind this many steps ahead, from the filter's.
  Moments rotor(Index step, Index turbine, Moments filtered) const;

  // Turns the filter's variance of each state into the error to expect.
  void field(VectorOut variances) const;

  void mark() { marked_history_ = history_; }
  void rewind() { history_ = marked_history_; }

  void exchange(State& state) { state.array("correction.history", history_); }

 private:
  Calibration calibration_;
  Sparse<double> measurement_;
  Index sensors_;
  Vector<double> history_;  // one step's readings after another, the latest first
  Vector<double> marked_history_;
};

}  // namespace windkf::core
