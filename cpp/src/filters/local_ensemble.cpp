#include "filters/local_ensemble.hpp"

#include <cmath>

namespace windkf::core {
namespace {

constexpr Index kStatesPerTask = 512;
constexpr double kRootThree = 1.7320508075688772;

Index tasks_for(Index items, Index per_task) { return (items + per_task - 1) / per_task; }

Index thread_count(const EnsembleOptions& options) {
  const Index wanted = options.threads > 0 ? options.threads : Index(std::thread::hardware_concurrency());
  return std::clamp<Index>(wanted, 1, tasks_for(options.members, kLanes));
}

// These work on all members' values of a state or a reading.
template <typename T>
void add_members(Index count, T factor, const T* from, T* to) {
  WINDKF_SIMD
  for (Index i = 0; i < count; ++i) to[i] += factor * from[i];
}

template <typename T>
void shift_members(Index count, T shift, const T* from, T* to) {
  WINDKF_SIMD
  for (Index i = 0; i < count; ++i) to[i] = from[i] + shift;
}

// Returns the mean that it takes off.
template <typename T>
T centre_members(Index count, T* values) {
  T sum = 0;
  WINDKF_SIMD_SUM(sum)
  for (Index i = 0; i < count; ++i) sum += values[i];
  shift_members(count, -sum / T(count), values, values);
  return sum / T(count);
}

template <typename T>
T dot_members(Index count, const T* a, const T* b) {
  T sum = 0;
  WINDKF_SIMD_SUM(sum)
  for (Index i = 0; i < count; ++i) sum += a[i] * b[i];
  return sum;
}

// Adds to `sum` one row of A times each member's vector.
template <typename T, typename Sum>
void add_row_product(const Sparse<T>& A, Index row, const Matrix<T>& members, Sum&& sum) {
  vectorized([&](auto width) {
    Index first = 0;
    for (; first + 2 * kLanes <= sum.size(); first += 2 * kLanes) {
      Run<T, decltype(width), 2 * kLanes> some(sum.data() + first);
      for (typename Sparse<T>::InnerIterator entry(A, row); entry; ++entry) {
        some.add(entry.value(), members.data() + entry.col() * members.rows() + first);
      }
      some.store(sum.data() + first);
    }
    for (typename Sparse<T>::InnerIterator entry(A, row); entry && first < sum.size(); ++entry) {
      add_members(sum.size() - first, entry.value(), &members(first, entry.col()), sum.data() + first);
    }
  });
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
  const Index members = draws_.rows();
  workers_.share(tasks_for(draws_.cols(), kStatesPerTask), [&](Index task, Index) {
    vectorized([&, start = random](auto) {
      for (Index k = task * kStatesPerTask; k < std::min((task + 1) * kStatesPerTask, draws_.cols()); ++k) {
        T* values = &draws_(0, k);
        const std::uint64_t before = start.after(k * members).state;
        WINDKF_SIMD
        for (Index i = 0; i < members; ++i)
          values[i] = T(kRootThree * Random::uniform_at(before + std::uint64_t(i + 1) * Random::kStride));
        centre_members(members, values);
      }
    });
  });
  random = random.after(draws_.size());
}

template <typename T>
void LocalEnsembleFilter<T>::step_bundle(Index bundle, Index worker) {
  const Index first = bundle * kLanes, count = std::min(kLanes, departures_.rows() - first);
  Bundle<T>& members = bundles_[worker];
  const auto from = departures_.middleRows(first, count);
  auto to = next_.middleRows(first, count);
  if (count < kLanes) members.setZero();
  vectorized([&](auto) {
    for (Index state = 0; state < mean_.size(); ++state) {
      prefetch_column(from, state + kAhead);
      prefetch_column(members, state + kAhead);
      shift_members(count, T(mean_[state]), from.col(state).data(), &members(0, state));
    }
  });
  transitions_[worker](members);
  vectorized([&](auto) {
    for (Index state = 0; state < mean_.size(); ++state) {
      prefetch_column(to, state + kAhead);
      prefetch_column(members, state + kAhead);
      shift_members(count, T(0), &members(0, state), to.col(state).data());
    }
  });
}

template <typename T>
void LocalEnsembleFilter<T>::advance() {
  if (marked_in_ == &next_) (marked_in_ = &marked_departures_)->swap(next_);
  Random random = random_;
  draw(random);
  workers_.share(tasks_for(departures_.rows(), kLanes),
                 [&](Index bundle, Index worker) { step_bundle(bundle, worker); });
  for_each_state([&](Index state) {
    auto members = next_.col(state);
    add_row_product(system_.process_factor, state, draws_, members);
    vectorized([&](auto) { next_mean_[state] = centre_members(members.size(), members.data()); });
  });
  require_finite(next_mean_);
  mean_.swap(next_mean_);
  departures_.swap(next_);
  if (marked_in_ == &departures_) marked_in_ = &next_;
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
  keep_marked();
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
  if (inflation_ != 1) members *= inflation_;
  vectorized([&](auto) {
    for (typename Sparse<T>::InnerIterator taper(state_taper_, state); taper; ++taper) {
      const Index j = taper.col();
      if (weight_[j] == 0) continue;
      const double gain = taper.value() * weight_[j] * dot_members(members.size(), members.data(), &Y_(0, j));
      mean_[state] += gain * d_[j];
      add_members(members.size(), T(-gain * share_[j]), &Y_(0, j), members.data());
    }
  });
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
    keep_marked();
    departures_ = ensemble->departures_;
    random_ = ensemble->random_;
  }
}

template <typename T>
void LocalEnsembleFilter<T>::mark() {
  Filter::mark();
  marked_departures_.resizeLike(departures_);
  marked_in_ = &departures_;
  marked_random_ = random_;
}

template <typename T>
void LocalEnsembleFilter<T>::keep_marked() {
  if (marked_in_ == &departures_) *(marked_in_ = &marked_departures_) = departures_;
}

template <typename T>
void LocalEnsembleFilter<T>::rewind() {
  Filter::rewind();
  departures_.swap(*marked_in_);
  marked_in_ = &departures_;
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
