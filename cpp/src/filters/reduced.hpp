// A steady filter in a few states, which adapts to missing readings at a bounded cost.
#pragma once

#include "filters/filter.hpp"
#include "linalg/compact.hpp"

namespace windkf::core {

// With every reading, the steady filter is a recursion in which few directions z matter, and it holds a model of the
// readings themselves. With each reading y in units of its own `noise`,
//
//   z[k] = A z[k-1] + K y[k],      y[k] = H z[k-1] + U f + e,      x = modes z,
//
// where the shared factors f and the own parts e are white and of unit variance. Every matrix but A has a column for
// each reading or state. A row of `spread`, for each state and then each output, holds its variance with all readings
// and the factor on what missing ones add. The `projector`, which may be empty, gives the z of any x.
struct ReducedSystem {
  using Columns = Eigen::Map<const Matrix<float>>;
  Columns transposed_transition, gain, prediction, shared, modes, projector;
  Vector<double> noise;
  Matrix<double> spread;
};

// The Kalman filter of that model. Its mean() and covariance() are those of z: the covariance P is zero while all
// readings come, and then a step is three small products. Otherwise a step also factors one matrix of the order of
// 2 z + f, until P has settled. It works in single precision, and update() alone takes the step.
class ReducedFilter : public Filter {
 public:
  // The system's memory must outlive it. Of a state that it takes over and cannot hold, `fade` outlasts a step.
  ReducedFilter(ReducedSystem system, double fade);

  const Vector<double>& estimate() override;
  double expected_reading(const Sparse<double>&, Index reading) const override {
    return known_[order_ + reading] * system_.noise[reading];
  }
  void take_over(const Filter& other, VectorIn state) override;
  Matrix<double> covariance() override;
  void variances(VectorOut diagonal) override;
  // The outputs are given in terms of z.
  void watch(In<double> outputs) override;
  double output_variance(Index output) override;
  void mark() override;
  void rewind() override;
  void exchange(State& state) override;

 private:
  void advance() override {}
  Fit correct(const Selection& present, Vector<double>& residual) override;
  // Both finish next_, from the innovation in e_.
  Fit fit_all();
  Fit fit_some(const Selection& present);

  // Adds `sign` times the products of these readings' columns with themselves to the lower triangle of `sum`.
  void add_readings(float sign, const Selection& readings, Matrix<float>& sum);
  void factor_covariance(Matrix<float>& root) const;
  void factor_joint(const Selection& present);
  // The steps between two marks are one instant's, and lack the same readings. While P changes little, the second
  // shares the first one's factors and leaves P alone, so that it adds little time.
  bool shares_factors() const { return steps_ == 1 && calm_ && gaps_ == factored_gaps_; }
  // Takes the next P from the factored joint matrix, unless it has settled.
  void accept_covariance();

  ReducedSystem system_;
  Index order_, latent_;  // of z, and of z and f
  double fade_;
  Vector<double> per_noise_, log_variances_;

  CompactMatrix step_, predict_, explain_, gather_;  // [A K], H, what f can explain of an innovation, and H'
  double full_log_determinant_ = 0;

  // Over (z[k-1], f, z[k]). A reading's column holds its H, U and K. For the readings that are present, the joint
  // matrix has the information on the first two, and minus their effect on the third and the variance that gaps add to
  // it.
  Matrix<float> columns_, joint_with_all_, joint_with_none_, joint_;
  Matrix<float> root_;  // of the P that joint_ was factored for
  Selection gaps_, factored_gaps_;
  bool factored_ = false;  // for the present P

  bool calm_ = false;  // whether this instant's first step changed P little
  Index steps_ = 2;    // since the last mark

  struct Memory {
    bool exact = true;  // P is zero, whatever it holds
    Matrix<float> P;
    double rest_share = 0;
    Vector<double> rest;  // of a state that was taken over
  };
  static void copy(const Memory& from, Memory& to);
  Memory now_, marked_;

  Matrix<float> outputs_, panel_, square_;
  Vector<float> known_, e_, w_, next_, wide_;  // known_ holds z and then y
  Vector<double> estimate_, excess_;
  bool excess_known_ = false;
};

}  // namespace windkf::core
