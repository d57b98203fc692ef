// The steady-state Kalman filter of a linear system: a step is three matrix-vector products.
#pragma once

#include "filters/kalman.hpp"

namespace windkf::core {

struct SteadyOptions {
  // A sensor that has missed this many steps in a row is away, and so at once is one that often misses. Zero keeps
  // the gain fixed for good.
  int patience = 8;
  // The gain has settled when no variance changes by more than this share in a step.
  double tolerance = 1e-4;
};

// The gain belongs to the sensors that are not away. A reading missing among them is replaced by its expectation given
// the others, which is exactly the optimal update for that step. When a sensor goes away or returns, each step also
// takes one step of the covariance recursion, at the full Kalman filter's cost, until the gain has settled again.
template <typename T>
class SteadyFilter : public KalmanFilter<T> {
 public:
  // `steady_covariance` solves the Riccati equation: it is the covariance before an update.
  SteadyFilter(System<T> system, VectorIn mean, Matrix<T> steady_covariance, const SteadyOptions& options);

  Matrix<double> covariance() override;
  void variances(VectorOut diagonal) override;
  void watch(In<double> outputs) override;
  double output_variance(Index output) override;
  void mark() override;
  void rewind() override;
  void exchange(State& state) override;

 private:
  using KalmanFilter<T>::P_;
  using KalmanFilter<T>::system_;

  void advance() override;
  Filter::Fit correct(const Selection& present, Vector<double>& residual) override;

  // Makes wanted_ the sensors that are not away, from the length of each one's absence.
  template <typename Absence>
  void choose_sensors(Absence absence) {
    wanted_.clear();
    for (Index i = 0; i < system_.readings(); ++i) {
      if (options_.patience == 0 || absence(i) < options_.patience) wanted_.push_back(i);
    }
  }
  // One step of the recursion for the sensors in wanted_.
  void adapt();
  // Makes P_ hold the corrected covariance and the gain for `sensors`, from the predicted covariance in it.
  void set_gain(const Selection& sensors);
  // Finds gaps_, the positions in active_ of the sensors that have no residual.
  void find_gaps(const Vector<double>& residual);
  // Prepares for a step in which the sensors at positions gaps_ of active_ have no reading.
  void project_out_gaps();
  // The directions of the whitened innovation that the step has not seen. They add (W U) (W U)' to the covariance.
  auto unseen() const { return unseen_.topLeftCorner(active_.size(), projected_gaps_.size()); }
  Eigen::Ref<const Matrix<T>> excess_factor();

  SteadyOptions options_;
  bool adapted_ = false;  // ever
  bool adapting_ = false;
  bool updated_ = false;       // since the last predict
  std::vector<int> absences_;  // steps since each sensor's last reading
  Vector<double> missed_;      // the fading share of steps in which it had none
  Selection active_, wanted_, gaps_, projected_gaps_;

  // The covariance is copied only when it is about to change, and the gain follows from it.
  struct {
    bool adapted, adapting, updated, covariance_kept = true;
    std::vector<int> absences;
    Vector<double> missed;
  } marked_;

  Matrix<T> unseen_, gap_information_, excess_;
  Vector<T> z_, gap_values_, last_variances_;
  double log_determinant_ = 0, gap_log_determinant_ = 0;
  bool excess_known_ = false;

  // For each watched output g, once asked for: g' P g (else negative) and W' g.
  Vector<double> output_variances_;
  Matrix<T> output_weights_;
};

}  // namespace windkf::core
