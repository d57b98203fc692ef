// The ensemble filter of large systems.
#pragma once

#include <functional>

#include "filters/ensemble.hpp"
#include "linalg/workers.hpp"

namespace windkf::core {

// A linear system with no dense matrix. Covariances are given by factors: Q = process_factor process_factor'.
template <typename T>
struct SparseSystem {
  // Advances a bundle of states in place. Each thread calls a copy of its own.
  std::function<void(Bundle<T>&)> transition;
  Sparse<T> process_factor, measurement;
  Vector<double> measurement_variances;  // R is diagonal
};

// The serial square-root filter, in two passes. The first takes the readings in turn and corrects the predictions of
// the later ones. After that each state can be corrected on its own, by the readings near it.
//
// Time and memory grow in proportion to the states, and the results do not depend on the number of threads.
template <typename T>
class LocalEnsembleFilter : public Filter {
 public:
  // It starts from a mean of zero, with the covariance start_factor start_factor'.
  LocalEnsembleFilter(SparseSystem<T> system, const Sparse<T>& start_factor, const EnsembleOptions& options,
                      const Localization& localization);

  Matrix<double> covariance() override;
  void variances(VectorOut diagonal) override;
  void watch(In<double> outputs) override { outputs_ = outputs.transpose().sparseView().cast<T>(); }
  // The same, with one output per row.
  void watch(const Sparse<double>& outputs) { outputs_ = outputs.cast<T>(); }
  double output_variance(Index output) override;
  void take_over(const Filter& other, VectorIn mean) override;
  void mark() override;
  void rewind() override;
  void exchange(State& state) override;

 private:
  void advance() override;
  Fit correct(const Selection& present, Vector<double>& residual) override;
  Fit correct_readings(const Selection& present);
  void correct_state(Index state);

  // Before the departures change in place.
  void keep_marked();
  void step_bundle(Index bundle, Index worker);
  // Fills draws_ with numbers of unit variance and no mean over the members.
  void draw(Random& random);
  template <typename Work>
  void for_each_state(Work work);

  SparseSystem<T> system_;
  T inflation_, degrees_;  // members - 1
  Random random_, marked_random_{};
  // A step leaves the old departures in next_, so the marked ones move to their own place only if more follows.
  Matrix<T> marked_departures_, *marked_in_ = nullptr;
  Sparse<T> state_taper_, reading_taper_, outputs_;

  // One row per member, so that all members' values of a state lie side by side.
  Matrix<T> departures_, next_, draws_, Y_;
  Vector<T> member_values_;
  Vector<double> next_mean_;
  // Of each reading when its turn comes: its innovation, 1 / (degrees S), and the departures' share of the gain.
  Vector<double> d_, weight_, share_;

  Workers workers_;
  std::vector<std::function<void(Bundle<T>&)>> transitions_;
  std::vector<Bundle<T>> bundles_;
};

}  // namespace windkf::core
