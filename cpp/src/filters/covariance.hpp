// The covariance recursion of a Kalman filter.
#pragma once

#include "filters/filter.hpp"

namespace windkf::core {

// Holds P and the gain of its last correction. propagate() and correct() write a proposal, and P changes only when
// the proposal is accepted, so that a step that fails changes nothing.
template <typename T>
class Covariance {
 public:
  Covariance(Matrix<T> P, Index readings);

  const Matrix<T>& matrix() const { return P_; }
  void exchange(State& state) { state.array("filter.covariance", P_); }
  void assign(In<T> P) { P_ = P; }
  Matrix<T>& proposal() { return proposal_; }
  void work_with(Workers& team) { team_ = &team; }
  // Exchanges P with the proposal; a second call undoes the first.
  void accept() { P_.swap(proposal_); }

  // A lower triangular L with L L' = P.
  const Matrix<T>& factor();

  // Proposes J P J' + Q, with the Jacobian that `transition` has now.
  void propagate(Operator<T>& transition, In<T> Q);
  // Proposes Z Z' + Q.
  void propagate_spread(In<T> Z, In<T> Q);

  // Proposes P given the selected readings, for readings H x + noise of covariance R. H is the Jacobian that
  // `measurement` has now, or the matrix Z inv(L), where L is the factor().
  void correct(Operator<T>& measurement, In<T> R, const Selection& selected);
  void correct_spread(In<T> Z, In<T> R, const Selection& selected);

  // Of the last correction: the lower factor C of the innovation covariance, and the W for which the gain is W inv(C).
  auto innovation_factor() const { return S_.topLeftCorner(count_, count_); }
  auto weights() const { return W_.leftCols(count_); }

  // g' P g.
  double variance_along(In<T> g);

 private:
  // The rest of a correction, from S = H P H' and W = P H'. False if the result has lost too many digits.
  bool subtract_information(In<T> R, const Selection& selected);
  // The same correction in Joseph's form, from the factor L and HL = H L.
  void correct_stably(In<T> R, const Selection& selected);

  Matrix<T> P_, proposal_, L_, work_;  // n x n
  Matrix<T> HL_;                       // m x n: H P, or H L
  Matrix<T> W_, gain_;                 // n x m
  Matrix<T> S_, noise_, noise_root_;   // m x m
  Vector<T> reading_variances_;
  Index count_ = 0;
  Workers* team_ = nullptr;
};

// Factors an innovation covariance in place. `variances` is workspace. Throws NumericalError if it is singular.
template <typename T>
void factor_innovation_covariance(Out<T> S, Vector<T>& variances, Workers* team = nullptr);

}  // namespace windkf::core
