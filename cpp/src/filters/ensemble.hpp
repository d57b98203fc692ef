// The ensemble Kalman filter.
#pragma once

#include <optional>

#include "filters/filter.hpp"
#include "filters/localization.hpp"
#include "filters/random.hpp"

namespace windkf::core {

struct EnsembleOptions {
  int members = 70;
  // Multiplies each member's departure from the mean before an update.
  double inflation = 1;
  // A deterministic square-root update, in place of perturbed observations.
  bool square_root = false;
  // Mixes the members by a random rotation after each update, which keeps their mean and covariance.
  bool rotate = false;
  std::uint64_t seed = 0;
  // Of a LocalEnsembleFilter, and of a wind model's full filters. Zero stands for one on each processor.
  int threads = 0;

  // Throws InputError for a value that makes no sense.
  const EnsembleOptions& checked() const;
};

// Every member gets its own noise, and the draws are centred so that they do not move the mean. R is used as given,
// never sampled. An update is solved among the members where that is the smaller problem (for the square-root variant
// this is the ETKF), and among the readings otherwise, which localization and a singular R require.
template <typename T>
class EnsembleFilter : public Filter {
 public:
  EnsembleFilter(System<T> system, VectorIn mean, In<T> covariance, const EnsembleOptions& options,
                 const std::optional<Localization>& localization);

  Matrix<double> covariance() override;
  void variances(VectorOut diagonal) override;
  void watch(In<double> outputs) override { outputs_ = outputs.cast<T>(); }
  double output_variance(Index output) override;
  void succeed(const Filter& other, bool with_members) override;
  void mark() override;
  void rewind() override;
  void exchange(State& state) override;

 private:
  void advance() override;
  Fit correct(const Selection& present, Vector<double>& residual) override;

  // Both add the update to next_, from the departures in A_ and Y_ and the innovation in d_.
  Fit solve_among_members(const Selection& present, Random& random);
  Fit solve_among_readings(const Selection& present, Random& random);

  // Fills Z with standard normal numbers, less each row's mean.
  void draw(Random& random, Out<T> Z);
  // The lower factor of the selected readings' R.
  Eigen::Ref<const Matrix<T>> noise_factor(const Selection& present);
  void rotate(Random& random);
  // Makes next_ the ensemble.
  void accept(const Random& random);

  System<T> system_;
  EnsembleOptions options_;
  Random random_, marked_random_{};
  Matrix<T> marked_departures_;
  T degrees_;  // members - 1
  bool among_members_ = false;

  Matrix<T> departures_, next_, A_;                  // n x N; a member is the mean plus its departure
  Matrix<T> Y_, D_;                                  // m x N
  Matrix<T> state_taper_;                            // n x m
  Matrix<T> cross_;                                  // a panel of the n x m covariance of states and readings
  Matrix<T> reading_taper_, S_, noise_factor_;       // m x m
  Matrix<T> information_, scaled_, mixing_, basis_;  // N x N
  Matrix<T> process_factor_, outputs_;
  Vector<T> x_, d_, row_means_, member_values_, eigenvalues_, work_;
  Selection factored_;  // the readings to which noise_factor_ belongs
};

}  // namespace windkf::core
