#include "filters/local_ensemble.hpp"

#include <cmath>

namespace windkf::core {
namespace {

constexpr Index kStatesPerTask = 512;

Index tasks_for(Index items, Index per_task) { return (items + per_task - 1) / per_task; }

Index thread_count(const EnsembleOptions& options) {
  const Index wanted = options.threads > 0 ? options.threads : Index(std::thread::hardware_concurrency());
  return std::clamp<Index>(wanted, 1, tasks_for(options.members, kLanes));
}

// Adds to `sum` one row of A times each member's vector.
template <typename T, typename Sum>
void add_row_product(const Sparse<T>& A, Index row, const Matrix<T>& members, Sum&& sum) {
  for (typename Sparse<T>::InnerIterator entry(A, row); entry; ++entry) sum += entry.value() * members.col(entry.col());
}

}  // namespace

template <typename T>
LocalEnsembleFilter<T>::LocalEnsembleFilter(SparseSystem<T> system, const Sparse<T>& start_factor,
                                            const EnsembleOptions& options, const Localization& localization)
    : Filter(Vector<double>::Zero(start_factor.rows()), system.measurement.rows()),
      system_(std::move(system)),
      inflation_(T(options.checked().inflation)),
      degrees_(T(options.members - 1)),
      random_{options.seed},
      state_taper_(localization.sparse_taper(localization.states).cast<T>()),
      reading_taper_(localization.sparse_taper(localization.readings).cast<T>()),
      workers_(thread_count(options)) {
  const Index n = mean_.size(), m = system_.measurement.rows(), N = options.members;
  require_shape("the process noise's factor", system_.process_factor, n, start_factor.cols());
  require_shape("the measurement", system_.measurement, m, n);
  require_shape("the measurement noise", system_.measurement_variances, m, 1);
  require_shape("the taper between states and readings", state_taper_, n, m);
  departures_.setZero(N, n);
  next_.resize(N, n);
  draws_.resize(N, start_factor.cols());
  Y_.resize(N, m);
  member_values_.resize(N);
  next_mean_.resize(n);
  for (Vector<double>* vector : {&d_, &weight_, &share_}) vector->resize(m);
  transitions_.assign(workers_.count() - 1, system_.transition);
  transitions_.push_back(std::move(system_.transition));
  bundles_.assign(workers_.count(), Bundle<T>::Zero(kLanes, n));

  draw(random_);
  for_each_state([&](Index state) { add_row_product(start_factor, state, draws_, departures_.col(state)); });
}

template <typename T>
template <typename Work>
void LocalEnsembleFilter<T>::for_each_state(Work work) {
  workers_.share(tasks_for(mean_.size(), kStatesPerTask), [&](Index task, Index) {
    const Index end = std::min((task + 1) * kStatesPerTask, mean_.size());
    for (Index state = task * kStatesPerTask; state < end; ++state) work(state);
  });
}

template <typename T>
void LocalEnsembleFilter<T>::draw(Random& random) {
  // Only the first two moments matter to a linear system, and uniform numbers are several times quicker.
  for (T& value : draws_.reshaped()) value = T(std::sqrt(3.0) * random.uniform());
  for (auto column : draws_.colwise()) column.array() -= column.mean();
}

template <typename T>
void LocalEnsembleFilter<T>::step_bundle(Index bundle, Index worker) {
  const Index first = bundle * kLanes, count = std::min(kLanes, departures_.rows() - first);
  Bundle<T>& members = bundles_[worker];
  for (Index state = 0; state < mean_.size(); ++state) {
    members.col(state).head(count) = departures_.col(state).segment(first, count).array() + T(mean_[state]);
  }
  members.bottomRows(kLanes - count).setZero();
  transitions_[worker](members);
  next_.middleRows(first, count) = members.topRows(count);
}

template <typename T>
void LocalEnsembleFilter<T>::advance() {
  Random random = random_;
  draw(random);
  workers_.share(tasks_for(departures_.rows(), kLanes),
                 [&](Index bundle, Index worker) { step_bundle(bundle, worker); });
  for_each_state([&](Index state) {
    auto members = next_.col(state);
    add_row_product(system_.process_factor, state, draws_, members);
    next_mean_[state] = members.mean();
    members.array() -= T(next_mean_[state]);
  });
  require_finite(next_mean_);
  mean_.swap(next_mean_);
  departures_.swap(next_);
  random_ = random;
}

template <typename T>
Filter::Fit LocalEnsembleFilter<T>::correct(const Selection& present, Vector<double>& residual) {
  if (present.empty()) return {};
  Y_.setZero();
  for (const Index j : present) {
    add_row_product(system_.measurement, j, departures_, Y_.col(j));
    residual[j] -= system_.measurement.row(j).template cast<double>().dot(mean_);
  }
  Y_ *= inflation_;
  d_ = residual;
  const Fit fit = correct_readings(present);
  require_finite(Eigen::Array2d(fit.normalized_square, fit.log_determinant));
  for_each_state([&](Index state) { correct_state(state); });
  return fit;
}

template <typename T>
Filter::Fit LocalEnsembleFilter<T>::correct_readings(const Selection& present) {
  Fit fit;
  weight_.setZero();
  for (const Index j : present) {
    const double R = system_.measurement_variances[j], S = Y_.col(j).squaredNorm() / degrees_ + R;
    weight_[j] = 1 / (degrees_ * S);
    share_[j] = 1 / (1 + std::sqrt(R / S));
    fit.normalized_square += d_[j] * d_[j] / S;
    fit.log_determinant += std::log(S);
    for (typename Sparse<T>::InnerIterator taper(reading_taper_, j); taper; ++taper) {
      const Index later = taper.col();
      if (later <= j) continue;
      const double gain = taper.value() * weight_[j] * Y_.col(later).dot(Y_.col(j));
      d_[later] -= gain * d_[j];
      Y_.col(later) -= T(gain * share_[j]) * Y_.col(j);
    }
  }
  return fit;
}

template <typename T>
void LocalEnsembleFilter<T>::correct_state(Index state) {
  auto members = departures_.col(state);
  members *= inflation_;
  for (typename Sparse<T>::InnerIterator taper(state_taper_, state); taper; ++taper) {
    const Index j = taper.col();
    if (weight_[j] == 0) continue;
    const double gain = taper.value() * weight_[j] * members.dot(Y_.col(j));
    mean_[state] += gain * d_[j];
    members -= T(gain * share_[j]) * Y_.col(j);
  }
}

template <typename T>
Matrix<double> LocalEnsembleFilter<T>::covariance() {
  const Matrix<double> departures = departures_.template cast<double>();
  Matrix<double> P(mean_.size(), mean_.size());
  Dense<double>::multiply(Op::T, departures, Op::N, departures, P, 1.0 / degrees_);
  return P;
}

template <typename T>
void LocalEnsembleFilter<T>::variances(VectorOut diagonal) {
  for (Index state = 0; state < diagonal.size(); ++state) {
    diagonal[state] = departures_.col(state).squaredNorm() / degrees_;
  }
}

template <typename T>
double LocalEnsembleFilter<T>::output_variance(Index output) {
  member_values_.setZero();
  add_row_product(outputs_, output, departures_, member_values_);
  return member_values_.squaredNorm() / degrees_;
}

template <typename T>
void LocalEnsembleFilter<T>::take_over(const Filter& other, VectorIn mean) {
  Filter::take_over(other, mean);
  if (const auto* ensemble = dynamic_cast<const LocalEnsembleFilter*>(&other)) {
    departures_ = ensemble->departures_;
    random_ = ensemble->random_;
  }
}

template <typename T>
void LocalEnsembleFilter<T>::mark() {
  Filter::mark();
  marked_departures_ = departures_;
  marked_random_ = random_;
}

template <typename T>
void LocalEnsembleFilter<T>::rewind() {
  Filter::rewind();
  departures_ = marked_departures_;
  random_ = marked_random_;
}

template <typename T>
void LocalEnsembleFilter<T>::exchange(State& state) {
  Filter::exchange(state);
  state.array("filter.departures", departures_);
  state.whole("filter.random", random_.state, INT64_MIN, INT64_MAX);
}

template class LocalEnsembleFilter<float>;
template class LocalEnsembleFilter<double>;

}  // namespace windkf::core
