#include "filters/covariance.hpp"

#include <cmath>
#include <limits>

namespace windkf::core {

template <typename T>
void factor_innovation_covariance(Out<T> S, Vector<T>& variances, Workers* team) {
  auto before = variances.head(S.rows());
  before = S.diagonal();
  require_finite(before);
  const T rounding = 4 * std::numeric_limits<T>::epsilon();
  if (!Dense<T>::cholesky(S, team) || (S.diagonal().array().square() <= rounding * before.array()).any()) {
    throw NumericalError(
        "the innovation covariance is singular: a reading with next to no noise repeats another, or reads what is "
        "already known exactly. Give it a positive variance in R");
  }
}

template <typename T>
Covariance<T>::Covariance(Matrix<T> P, Index readings)
    : P_(std::move(P)),
      proposal_(P_.rows(), P_.rows()),
      L_(P_.rows(), P_.rows()),
      work_(P_.rows(), P_.rows()),
      HL_(readings, P_.rows()),
      W_(P_.rows(), readings),
      gain_(P_.rows(), readings),
      S_(readings, readings),
      noise_(readings, readings),
      noise_root_(readings, readings),
      reading_variances_(readings) {}

template <typename T>
const Matrix<T>& Covariance<T>::factor() {
  Dense<T>::factor_covariance(P_, L_, team_);
  return L_;
}

template <typename T>
void Covariance<T>::propagate(Operator<T>& transition, In<T> Q) {
  // Through the factor this takes 7/3 n^3 operations rather than 4 n^3, and the result cannot turn indefinite.
  transition.apply_jacobian_to_lower(factor(), work_);
  propagate_spread(work_, Q);
}

template <typename T>
void Covariance<T>::propagate_spread(In<T> Z, In<T> Q) {
  Dense<T>::add_gram(Q, 1, Z, proposal_, team_);
  require_finite(proposal_.diagonal());
}

template <typename T>
void Covariance<T>::correct(Operator<T>& measurement, In<T> R, const Selection& selected) {
  measurement.apply_jacobian(P_, HL_);
  Dense<T>::transpose(HL_, W_, team_);
  gather_columns<T>(selected, W_);
  const Index count = Index(selected.size());
  measurement.apply_jacobian(W_.leftCols(count), S_.leftCols(count));
  if (subtract_information(R, selected)) return;
  measurement.apply_jacobian_to_lower(factor(), HL_);
  correct_stably(R, selected);
}

template <typename T>
void Covariance<T>::correct_spread(In<T> Z, In<T> R, const Selection& selected) {
  HL_ = Z;
  Dense<T>::transpose(Z, W_, team_);
  gather_columns<T>(selected, W_);
  const Index count = Index(selected.size());
  Dense<T>::multiply(Z, W_.leftCols(count), S_.leftCols(count), team_);
  Dense<T>::multiply_lower(Side::Left, Op::N, L_, W_.leftCols(count), team_);
  if (!subtract_information(R, selected)) correct_stably(R, selected);
}

template <typename T>
bool Covariance<T>::subtract_information(In<T> R, const Selection& selected) {
  count_ = Index(selected.size());
  for (Index j = 0; j < count_; ++j) S_.col(j) += R.col(selected[j]);
  gather_rows<T>(selected, S_.leftCols(count_));
  factor_innovation_covariance<T>(S_.topLeftCorner(count_, count_), reading_variances_, team_);
  Dense<T>::solve_lower(Side::Right, Op::T, innovation_factor(), W_.leftCols(count_), team_);

  Dense<T>::add_gram(P_, -1, weights(), proposal_, team_);
  require_finite(proposal_.diagonal());
  // P - W W' cancels when a reading is far more precise than the prior.
  const T least_share = std::cbrt(std::numeric_limits<T>::epsilon()) / 4;
  return (proposal_.diagonal().array() >= least_share * P_.diagonal().array()).all();
}

template <typename T>
void Covariance<T>::correct_stably(In<T> R, const Selection& selected) {
  auto K = gain_.leftCols(count_);
  K = weights();
  Dense<T>::solve_lower(Side::Right, Op::N, innovation_factor(), K);
  gather_rows<T>(selected, HL_);
  work_ = L_;
  Dense<T>::multiply(Op::N, K, Op::N, HL_.topRows(count_), work_, -1, 1);
  Dense<T>::gram(Op::N, work_, proposal_);

  noise_ = R;
  gather_columns<T>(selected, noise_);
  gather_rows<T>(selected, noise_);
  auto root = noise_root_.topLeftCorner(count_, count_);
  Dense<T>::factor_covariance(noise_.topLeftCorner(count_, count_), root);
  Dense<T>::multiply_lower(Side::Right, Op::N, root, K);
  Dense<T>::gram(Op::N, K, proposal_, 1, 1);
  Dense<T>::mirror(proposal_, team_);
}

template <typename T>
double Covariance<T>::variance_along(In<T> g) {
  Dense<T>::multiply(P_, g, work_.col(0), team_);
  return std::max<double>(0, work_.col(0).dot(g.col(0)));
}

template void factor_innovation_covariance<float>(Out<float>, Vector<float>&, Workers*);
template void factor_innovation_covariance<double>(Out<double>, Vector<double>&, Workers*);
template class Covariance<float>;
template class Covariance<double>;

}  // namespace windkf::core
