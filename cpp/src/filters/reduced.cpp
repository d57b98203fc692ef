#include "filters/reduced.hpp"

#include <cmath>

#include "linalg/native.hpp"

namespace windkf::core {
namespace {

using Small = Native<float>;

constexpr Index kGatheredReadings = 96;
// Each state has unit variance with no readings. Below the first of these, with no gap, P is taken for zero. It has
// settled when no variance changes by more than the second's share in a step.
constexpr float kForgotten = 1e-3f, kSettled = 1e-4f;
constexpr float kLittleChange = 0.02f;

[[noreturn]] void refuse_covariance() {
  throw NumericalError("the reduced filter's covariance is no longer positive semidefinite");
}

}  // namespace

ReducedFilter::ReducedFilter(ReducedSystem system, double fade)
    : Filter(Vector<double>::Zero(system.gain.rows()), system.gain.cols()),
      system_(std::move(system)),
      order_(mean_.size()),
      latent_(order_ + system_.shared.rows()),
      fade_(fade),
      per_noise_(system_.noise.cwiseInverse()),
      log_variances_(2 * system_.noise.array().log()) {
  const Index r = order_, q = latent_ - r, m = per_noise_.size(), n = system_.modes.cols(), size = latent_ + r;
  columns_.resize(size, m);
  columns_ << system_.prediction, system_.shared, system_.gain;
  panel_.resize(size, kGatheredReadings);
  joint_.setZero(size, size);
  Small::add_gram(1, strided(columns_), strided(joint_));
  joint_with_all_.setZero(size, size);
  joint_with_all_.bottomLeftCorner(r, r) = -system_.transposed_transition.transpose();
  joint_with_all_.topLeftCorner(latent_, latent_) = joint_.topLeftCorner(latent_, latent_);
  joint_with_none_ = joint_with_all_ - joint_;

  Matrix<float> step(r, r + m), explain = system_.shared, information = joint_.block(r, r, q, q);
  step << system_.transposed_transition.transpose(), system_.gain;
  information.diagonal().array() += 1;
  if (!Small::eliminate(strided(information), q)) refuse_covariance();
  Small::solve_triangle(strided(explain).t(), strided(information).t());
  full_log_determinant_ = Dense<float>::log_determinant(information) + log_variances_.sum();
  step_ = CompactMatrix(step);
  predict_ = CompactMatrix(system_.prediction.transpose());
  gather_ = CompactMatrix(system_.prediction);
  explain_ = CompactMatrix(explain);

  for (Matrix<float>* matrix : {&now_.P, &root_, &square_}) matrix->setZero(r, r);
  now_.rest.setZero(system_.projector.cols());
  marked_ = now_;
  for (Selection* selection : {&gaps_, &factored_gaps_}) selection->reserve(std::size_t(m));
  known_.resize(r + m);
  e_.resize(m);
  w_.resize(latent_);
  next_.resize(r);
  wide_.resize(n);
  estimate_.resize(n);
  excess_.resize(n);
}

Filter::Fit ReducedFilter::correct(const Selection& present, Vector<double>& residual) {
  auto y = known_.tail(e_.size());
  known_.head(order_) = mean_.cast<float>();
  predict_.apply(known_.data(), e_.data());
  y = residual.cwiseProduct(per_noise_).cast<float>();
  gaps_.clear();
  for (Index i = 0; Index(present.size() + gaps_.size()) < y.size(); ++i) {
    if (!std::isnan(residual[i])) continue;
    gaps_.push_back(i);
    y[i] = e_[i];
  }
  residual -= e_.cast<double>().cwiseProduct(system_.noise);
  e_ = y - e_;
  step_.apply(known_.data(), next_.data());

  const bool plain = now_.exact && gaps_.empty();
  const bool recurs = !plain && !shares_factors();
  if (recurs && (!factored_ || gaps_ != factored_gaps_)) factor_joint(present);
  const Fit fit = plain ? fit_all() : fit_some(present);
  require_finite(next_);
  calm_ = false;
  if (recurs) accept_covariance();
  ++steps_;
  mean_ = next_.cast<double>();
  now_.rest_share = now_.rest_share > 1e-6 ? fade_ * now_.rest_share : 0;
  return fit;
}

Filter::Fit ReducedFilter::fit_all() {
  explain_.apply(e_.data(), w_.data());
  return {std::max(e_.squaredNorm() - w_.head(latent_ - order_).squaredNorm(), 0.0f), full_log_determinant_};
}

Filter::Fit ReducedFilter::fit_some(const Selection& present) {
  const auto factor = joint_.topLeftCorner(latent_, latent_);
  w_.setZero();
  gather_.apply(e_.data(), w_.data());
  Small::add_product(1, strided(system_.shared), strided(e_), strided(w_.tail(latent_ - order_)));
  for (Index j = 0; j < order_; ++j) w_[j] = root_.col(j).tail(order_ - j).dot(w_.segment(j, order_ - j));
  for (Index j = 0; j < latent_; ++j) {
    w_[j] /= factor(j, j);
    w_.tail(latent_ - j - 1) -= w_[j] * factor.col(j).tail(latent_ - j - 1);
  }
  Small::add_product(-1, strided(joint_.bottomLeftCorner(order_, latent_)), strided(w_), strided(next_));

  double log_determinant = Dense<float>::log_determinant(factor);
  for (const Index i : present) log_determinant += log_variances_[i];
  return {std::max(e_.squaredNorm() - w_.squaredNorm(), 0.0f), log_determinant};
}

void ReducedFilter::add_readings(float sign, const Selection& readings, Matrix<float>& sum) {
  for (Index first = 0; first < Index(readings.size()); first += kGatheredReadings) {
    const Index count = std::min(kGatheredReadings, Index(readings.size()) - first);
    for (Index k = 0; k < count; ++k) panel_.col(k) = columns_.col(readings[std::size_t(first + k)]);
    Small::add_gram(sign, strided(panel_.leftCols(count)), strided(sum));
  }
}

void ReducedFilter::factor_covariance(Matrix<float>& root) const {
  // P is singular in whatever the gaps have left alone, so its variances are raised a little.
  for (float lift = 1e-7f; lift < 0.1f; lift *= 16) {
    now_.exact ? root.setZero() : root = now_.P;
    root.diagonal().array() += lift * (1 + 16 * root.diagonal().maxCoeff());
    if (Small::eliminate(strided(root), order_)) return;
  }
  refuse_covariance();
}

void ReducedFilter::factor_joint(const Selection& present) {
  factored_ = false;
  const bool mostly_read = gaps_.size() <= present.size();
  const Matrix<float>& start = mostly_read ? joint_with_all_ : joint_with_none_;
  for (Index j = 0; j < joint_.cols(); ++j)
    joint_.col(j).tail(joint_.rows() - j) = start.col(j).tail(joint_.rows() - j);
  add_readings(mostly_read ? -1 : 1, mostly_read ? gaps_ : present, joint_);

  // In terms of white variables, z[k-1] = mean + root white, the prior's information is the identity.
  factor_covariance(root_);
  auto own = joint_.topLeftCorner(order_, order_);
  Dense<float>::mirror(own);
  Small::multiply_triangle(strided(joint_.leftCols(order_)), strided(root_));
  Dense<float>::transpose(own, square_);
  Small::multiply_triangle(strided(square_), strided(root_));
  own = square_;
  joint_.diagonal().head(latent_).array() += 1;
  // What is left for z[k] is minus its covariance.
  if (!Small::eliminate(strided(joint_), latent_)) refuse_covariance();
  factored_gaps_ = gaps_;
  factored_ = true;
}

void ReducedFilter::accept_covariance() {
  const auto negated = joint_.bottomRightCorner(order_, order_);
  const auto next = -negated.diagonal().array();
  const auto last = float(!now_.exact) * now_.P.diagonal().array();
  const bool forgotten = gaps_.empty() && next.maxCoeff() < kForgotten;
  if (!forgotten && ((next - last).abs() <= kSettled * (last + kForgotten)).all()) return;
  calm_ = ((next - last).abs() < kLittleChange).all();
  now_.exact = forgotten;
  now_.P = -negated;
  Dense<float>::mirror(now_.P);
  factored_ = excess_known_ = false;
}

const Vector<double>& ReducedFilter::estimate() {
  next_ = mean_.cast<float>();
  wide_.setZero();
  Small::add_product(1, strided(system_.modes).t(), strided(next_), strided(wide_));
  estimate_ = wide_.cast<double>();
  if (now_.rest_share > 0) estimate_ += now_.rest_share * now_.rest;
  return estimate_;
}

void ReducedFilter::take_over(const Filter& other, VectorIn state) {
  require_shape("the state that is taken over", state, system_.projector.cols(), 1);
  wide_ = state.cast<float>();
  next_.setZero();
  Small::add_product(1, strided(system_.projector), strided(wide_), strided(next_));
  mean_ = next_.cast<double>();
  Filter::take_over(other, mean_);
  now_.rest_share = 0;
  now_.rest = state - estimate();
  now_.rest_share = 1;
}

Matrix<double> ReducedFilter::covariance() { return double(!now_.exact) * now_.P.cast<double>(); }

void ReducedFilter::variances(VectorOut diagonal) {
  const Index n = excess_.size();
  diagonal = system_.spread.col(0).head(n);
  if (now_.exact) return;
  for (Index first = 0; first < n && !excess_known_; first += panel_.cols()) {
    const auto modes = system_.modes.middleCols(first, std::min(panel_.cols(), n - first));
    auto moved = panel_.topLeftCorner(order_, modes.cols());
    moved.setZero();
    Small::add_product(1, strided(now_.P), strided(modes), strided(moved));
    for (Index k = 0; k < modes.cols(); ++k) excess_[first + k] = std::max(moved.col(k).dot(modes.col(k)), 0.0f);
  }
  excess_known_ = true;
  diagonal += system_.spread.col(1).head(n).cwiseProduct(excess_);
}

void ReducedFilter::watch(In<double> outputs) {
  require_shape("the outputs", outputs, order_, system_.spread.rows() - excess_.size());
  outputs_ = outputs.cast<float>();
}

double ReducedFilter::output_variance(Index output) {
  const auto spread = system_.spread.row(excess_.size() + output);
  if (now_.exact) return spread[0];
  next_.setZero();
  Small::add_product(1, strided(now_.P), strided(outputs_.col(output)), strided(next_));
  return spread[0] + spread[1] * std::max(next_.dot(outputs_.col(output)), 0.0f);
}

void ReducedFilter::copy(const Memory& from, Memory& to) {
  to.exact = from.exact;
  to.rest_share = from.rest_share;
  if (!from.exact) to.P = from.P;
  if (from.rest_share > 0) to.rest = from.rest;
}

void ReducedFilter::mark() {
  Filter::mark();
  copy(now_, marked_);
  steps_ = 0;
}

void ReducedFilter::rewind() {
  Filter::rewind();
  copy(marked_, now_);
  steps_ = 0;
  factored_ = excess_known_ = false;
}

void ReducedFilter::exchange(State& state) {
  Filter::exchange(state);
  state.flag("filter.exact", now_.exact);
  if (!now_.exact) state.array("filter.covariance", now_.P);
  if (now_.rest.size() > 0) state.real("filter.rest_share", now_.rest_share);
  if (now_.rest_share > 0) state.array("filter.rest", now_.rest);
  if (!(now_.P.allFinite() && now_.rest.allFinite() && now_.rest_share <= 1)) {
    throw InputError("its reduced filter's covariance or state is not valid");
  }
}

}  // namespace windkf::core
