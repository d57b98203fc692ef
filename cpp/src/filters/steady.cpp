#include "filters/steady.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace windkf::core {
namespace {

// The error of a gap outlasts its step, and the steady covariance knows nothing of that. It matters once a sensor
// misses this share of so many steps.
constexpr double kSlowShare = 0.25, kSlowSteps = 64;

}  // namespace

template <typename T>
SteadyFilter<T>::SteadyFilter(System<T> system, VectorIn mean, Matrix<T> steady_covariance,
                              const SteadyOptions& options)
    : KalmanFilter<T>(std::move(system), mean, std::move(steady_covariance)), options_(options) {
  if (system_.transition->form() != Form::Linear || system_.measurement->form() != Form::Linear) {
    throw InputError("the steady filter needs a linear system");
  }
  if (options.patience < 0) throw InputError(message("patience must not be negative, but is ", options.patience));
  const Index n = system_.states(), m = system_.readings();
  absences_.assign(m, 0);
  missed_.setZero(m);
  for (Selection* selection : {&active_, &wanted_, &gaps_, &projected_gaps_}) selection->reserve(m);
  unseen_.resize(m, m);
  gap_information_.resize(m, m);
  excess_.resize(n, m);
  z_.resize(m);
  gap_values_.resize(m);
  last_variances_.resize(n);

  choose_sensors([](Index) { return 0; });
  set_gain(wanted_);
}

template <typename T>
void SteadyFilter<T>::advance() {
  this->x_ = this->mean_.template cast<T>();
  system_.transition->apply(this->x_, this->next_);
  require_finite(this->next_);
  this->mean_ = this->next_.template cast<double>();
  updated_ = false;
}

template <typename T>
Filter::Fit SteadyFilter<T>::correct(const Selection& present, Vector<double>& residual) {
  if (updated_) throw InputError("the steady filter takes one update after each predict");
  this->x_ = this->mean_.template cast<T>();
  system_.measurement->apply(this->x_, this->y_);
  residual -= this->y_.template cast<double>();
  for (const Index i : present) require_finite(residual.segment(i, 1).template cast<T>());

  const auto absence = [&](Index i) {
    if (!std::isnan(residual[i])) return 0;
    return missed_[i] > kSlowShare ? options_.patience : std::min(absences_[i] + 1, options_.patience);
  };
  choose_sensors(absence);
  if (adapting_ || wanted_ != active_) adapt();

  auto z = z_.head(active_.size());
  for (Index i = 0; i < z.size(); ++i) z[i] = T(residual[active_[i]]);
  find_gaps(residual);
  for (const Index i : gaps_) z[i] = 0;
  Dense<T>::solve_lower(Side::Left, Op::N, P_.innovation_factor(), z);
  auto filled = gap_values_.head(gaps_.size());
  Dense<T>::multiply(Op::T, unseen(), Op::N, z, filled);
  if (!gaps_.empty()) Dense<T>::multiply(Op::N, unseen(), Op::N, filled, z, -1, 1);
  this->shift_mean(z);

  for (Index i = 0; i < residual.size(); ++i) {
    // A single outage, however long, does not make a sensor a slow one.
    const bool outage = absences_[i] == options_.patience && std::isnan(residual[i]) && missed_[i] <= kSlowShare;
    absences_[i] = absence(i);
    if (!outage) missed_[i] += (std::isnan(residual[i]) - missed_[i]) / kSlowSteps;
    if (missed_[i] < 1e-6) missed_[i] = 0;
  }
  updated_ = true;
  if (present.empty()) return {};
  return {z.template cast<double>().squaredNorm(), log_determinant_ + gap_log_determinant_};
}

template <typename T>
void SteadyFilter<T>::adapt() {
  if (!std::exchange(marked_.covariance_kept, true)) this->marked_covariance_ = P_.proposal();
  last_variances_ = P_.matrix().diagonal();
  P_.propagate(*system_.transition, system_.process_noise);
  P_.accept();
  adapted_ = true;
  set_gain(wanted_);
  const T tolerance = std::max(T(options_.tolerance), 100 * std::numeric_limits<T>::epsilon());
  adapting_ = ((P_.matrix().diagonal() - last_variances_).array().abs() > tolerance * last_variances_.array()).any();
}

template <typename T>
void SteadyFilter<T>::set_gain(const Selection& sensors) {
  // Until the correction has succeeded there is no gain, and the next update must adapt.
  adapting_ = true;
  active_.clear();
  projected_gaps_.clear();
  gap_log_determinant_ = 0;
  excess_known_ = false;
  output_variances_.setConstant(-1);

  P_.correct(*system_.measurement, system_.measurement_noise, sensors);
  P_.accept();
  active_ = sensors;
  log_determinant_ = Dense<T>::log_determinant(P_.innovation_factor());
  adapting_ = false;
}

template <typename T>
void SteadyFilter<T>::find_gaps(const Vector<double>& residual) {
  gaps_.clear();
  for (Index i = 0; i < Index(active_.size()); ++i) {
    if (std::isnan(residual[active_[i]])) gaps_.push_back(i);
  }
  if (gaps_ != projected_gaps_) project_out_gaps();
}

template <typename T>
void SteadyFilter<T>::project_out_gaps() {
  // A missing reading could move the whitened innovation along its column of inv(C). The expected value is the one
  // that makes the innovation shortest, so those columns, made orthonormal, are projected out.
  projected_gaps_.clear();
  excess_known_ = false;
  const Index count = Index(gaps_.size());
  auto U = unseen_.topLeftCorner(active_.size(), count);
  auto information = gap_information_.topLeftCorner(count, count);
  U.setZero();
  for (Index j = 0; j < count; ++j) U(gaps_[j], j) = 1;
  Dense<T>::solve_lower(Side::Left, Op::N, P_.innovation_factor(), U);
  Dense<T>::gram(Op::T, U, information);
  factor_innovation_covariance<T>(information, gap_values_);
  Dense<T>::solve_lower(Side::Right, Op::T, information, U);
  gap_log_determinant_ = Dense<T>::log_determinant(information);
  projected_gaps_ = gaps_;
}

template <typename T>
Eigen::Ref<const Matrix<T>> SteadyFilter<T>::excess_factor() {
  if (!updated_) return P_.weights().leftCols(active_.size());
  auto excess = excess_.leftCols(projected_gaps_.size());
  if (!excess_known_) Dense<T>::multiply(P_.weights(), unseen(), excess);
  excess_known_ = true;
  return excess;
}

template <typename T>
Matrix<double> SteadyFilter<T>::covariance() {
  Matrix<T> P = P_.matrix();
  Dense<T>::gram(Op::N, excess_factor(), P, 1, 1);
  Dense<T>::mirror(P);
  return P.template cast<double>();
}

template <typename T>
void SteadyFilter<T>::variances(VectorOut diagonal) {
  KalmanFilter<T>::variances(diagonal);
  const auto excess = excess_factor();
  for (Index j = 0; j < excess.cols(); ++j) diagonal += excess.col(j).template cast<double>().cwiseAbs2();
}

template <typename T>
void SteadyFilter<T>::watch(In<double> outputs) {
  KalmanFilter<T>::watch(outputs);
  output_variances_.setConstant(outputs.cols(), -1);
  output_weights_.resize(system_.readings(), outputs.cols());
}

template <typename T>
double SteadyFilter<T>::output_variance(Index output) {
  auto weights = output_weights_.col(output).head(active_.size());
  if (output_variances_[output] < 0) {
    output_variances_[output] = KalmanFilter<T>::output_variance(output);
    Dense<T>::multiply(Op::T, P_.weights(), Op::N, this->outputs_.col(output), weights);
  }
  if (!updated_) return output_variances_[output] + weights.squaredNorm();
  auto excess = gap_values_.head(projected_gaps_.size());
  Dense<T>::multiply(Op::T, unseen(), Op::N, weights, excess);
  return output_variances_[output] + excess.squaredNorm();
}

template <typename T>
void SteadyFilter<T>::mark() {
  Filter::mark();
  this->marked_covariance_.resizeLike(P_.matrix());
  marked_.adapted = adapted_;
  marked_.adapting = adapting_;
  marked_.updated = updated_;
  marked_.absences = absences_;
  marked_.missed = missed_;
  marked_.covariance_kept = false;
}

template <typename T>
void SteadyFilter<T>::rewind() {
  Filter::rewind();
  absences_ = marked_.absences;
  missed_ = marked_.missed;
  if (marked_.covariance_kept) {
    P_.assign(this->marked_covariance_);
    choose_sensors([&](Index i) { return absences_[i]; });
    set_gain(wanted_);
  }
  adapted_ = marked_.adapted;
  adapting_ = marked_.adapting;
  updated_ = marked_.updated;
  if (updated_) find_gaps(this->innovation().residual);
}

template <typename T>
void SteadyFilter<T>::exchange(State& state) {
  Filter::exchange(state);
  state.wholes("filter.absences", absences_.data(), Index(absences_.size()), 0, options_.patience);
  if (state.has("filter.missed")) state.array("filter.missed", missed_);
  state.flag("filter.updated", updated_);
  state.flag("filter.adapted", adapted_);
  if (adapted_) {
    // The gain follows from the covariance before the last correction, so that is all that is kept.
    P_.accept();
    P_.exchange(state);
    if (state.restoring()) {
      choose_sensors([&](Index i) { return absences_[i]; });
      set_gain(wanted_);
    } else {
      P_.accept();
    }
    state.flag("filter.adapting", adapting_);
  }
  if (updated_) find_gaps(this->innovation().residual);
}

template class SteadyFilter<float>;
template class SteadyFilter<double>;

}  // namespace windkf::core
