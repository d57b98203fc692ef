#include "filters/ensemble.hpp"

#include <cmath>

#include "filters/covariance.hpp"

namespace windkf::core {
namespace {

constexpr Index kCrossPanel = 64;  // readings

// Subtracts each row's mean, which is left at the head of `means`.
template <typename T>
void centre(Out<T> Z, Vector<T>& means) {
  auto mean = means.head(Z.rows());
  mean.setZero();
  for (Index j = 0; j < Z.cols(); ++j) mean += Z.col(j);
  mean /= T(Z.cols());
  Z.colwise() -= mean;
}

// A uniformly random orthogonal matrix whose first column is constant.
template <typename T>
void random_basis(Random& random, Matrix<T>& U) {
  random.fill_normal<T>(U);
  U.col(0).setOnes();
  for (Index j = 0; j < U.cols(); ++j) {
    for (Index k = 0; k < 2 * j; ++k) U.col(j) -= U.col(k % j).dot(U.col(j)) * U.col(k % j);  // twice, for rounding
    U.col(j).normalize();
  }
}

}  // namespace

const EnsembleOptions& EnsembleOptions::checked() const {
  if (members < 2) throw InputError(message("members must be at least 2, not ", members));
  if (!(inflation >= 1 && std::isfinite(inflation))) {
    throw InputError(message("inflation must be at least 1, not ", inflation));
  }
  return *this;
}

template <typename T>
EnsembleFilter<T>::EnsembleFilter(System<T> system, VectorIn mean, In<T> covariance, const EnsembleOptions& options,
                                  const std::optional<Localization>& localization)
    : Filter(mean, system.readings()),
      system_(std::move(system)),
      options_(options.checked()),
      random_{options.seed},
      degrees_(T(options.members - 1)) {
  system_.check(mean, covariance);
  const Index n = system_.states(), m = system_.readings(), N = options.members;
  for (Matrix<T>* matrix : {&departures_, &next_, &A_}) matrix->resize(n, N);
  for (Matrix<T>* matrix : {&Y_, &D_}) matrix->resize(m, N);
  for (Matrix<T>* matrix : {&S_, &noise_factor_}) matrix->resize(m, m);
  x_.resize(n);
  d_.resize(m);
  row_means_.resize(std::max(n, m));
  member_values_.resize(N);
  factored_.reserve(m);

  if (localization) {
    state_taper_ = localization->taper(localization->states).cast<T>();
    reading_taper_ = localization->taper(localization->readings).cast<T>();
    require_shape("the taper between states and readings", state_taper_, n, m);
  }
  among_members_ = !localization && N <= m && Dense<T>::cholesky(S_ = system_.measurement_noise);
  if (!among_members_) cross_.resize(n, std::min(m, kCrossPanel));
  if (among_members_ || options.rotate) {
    for (Matrix<T>* matrix : {&information_, &scaled_, &mixing_, &basis_}) matrix->resize(N, N);
    eigenvalues_.resize(N);
    work_.resize(N * (N + 3));
    random_basis(random_, basis_);
  }

  process_factor_.resize(n, n);
  Dense<T>::factor_covariance(covariance, process_factor_);
  draw(random_, departures_);
  Dense<T>::multiply_lower(Side::Left, Op::N, process_factor_, departures_);
  Dense<T>::factor_covariance(system_.process_noise, process_factor_);
  Dense<T>::flush(process_factor_);
  system_.process_noise.resize(0, 0);
}

template <typename T>
void EnsembleFilter<T>::advance() {
  Random random = random_;
  x_ = mean_.cast<T>();
  A_ = departures_.colwise() + x_;
  system_.transition->apply(A_, next_);
  draw(random, A_);
  Dense<T>::multiply_lower(Side::Left, Op::N, process_factor_, A_);
  next_ += A_;
  accept(random);
}

template <typename T>
Filter::Fit EnsembleFilter<T>::correct(const Selection& present, Vector<double>& residual) {
  if (present.empty()) return {};
  Random random = random_;
  x_ = mean_.cast<T>();
  A_ = T(options_.inflation) * departures_;
  next_ = A_.colwise() + x_;
  system_.measurement->apply(next_, Y_);
  centre<T>(Y_, row_means_);
  residual -= row_means_.head(residual.size()).template cast<double>();
  d_ = residual.cast<T>();
  gather_rows<T>(present, Y_);
  gather_rows<T>(present, d_);

  const Fit fit = among_members_ ? solve_among_members(present, random) : solve_among_readings(present, random);
  if (options_.rotate) rotate(random);
  accept(random);
  return fit;
}

template <typename T>
Filter::Fit EnsembleFilter<T>::solve_among_members(const Selection& present, Random& random) {
  // With Y and d whitened by R, and G = (N - 1) I + Y' Y = U diag(g) U', the gain is A inv(G) Y'.
  const auto root = noise_factor(present);
  auto Y = Y_.topRows(root.rows()), D = D_.topRows(root.rows());
  auto d = d_.head(root.rows());
  Dense<T>::solve_lower(Side::Left, Op::N, root, Y);
  Dense<T>::solve_lower(Side::Left, Op::N, root, d);
  Matrix<T>& U = information_;
  Dense<T>::gram(Op::T, Y, U);
  require_finite(U.diagonal());
  Dense<T>::eigensystem(U, eigenvalues_, work_);
  auto g = eigenvalues_.array();
  g = g.max(0) + degrees_;

  auto projected = work_.head(g.size());
  Dense<T>::multiply(Op::T, Y, Op::N, d, member_values_);
  Dense<T>::multiply(Op::T, U, Op::N, member_values_, projected);
  const Fit fit{std::max<double>(0, d.squaredNorm() - (projected.array().square() / g).sum()),
                Dense<T>::log_determinant(root) + (g / degrees_).log().sum()};

  // The members move by A U scaled_: their departures first, then their mean.
  if (options_.square_root) {
    scaled_ = U.transpose();
    for (Index i = 0; i < g.size(); ++i) scaled_.row(i) *= std::sqrt(degrees_ / g[i]) - 1;
  } else {
    draw(random, D);
    D -= Y;
    Dense<T>::multiply(Op::T, Y, Op::N, D, mixing_);
    Dense<T>::multiply(Op::T, U, Op::N, mixing_, scaled_);
    scaled_.array().colwise() /= g;
  }
  projected.array() /= g;
  scaled_.colwise() += projected;
  Dense<T>::multiply(U, scaled_, mixing_);
  Dense<T>::multiply(Op::N, A_, Op::N, mixing_, next_, 1, 1);
  return fit;
}

template <typename T>
Filter::Fit EnsembleFilter<T>::solve_among_readings(const Selection& present, Random& random) {
  const auto root = noise_factor(present);
  const Index count = root.rows();
  auto Y = Y_.topRows(count), D = D_.topRows(count);
  auto d = d_.head(count);
  auto S = S_.topLeftCorner(count, count);
  Dense<T>::gram(Op::N, Y, S, 1 / degrees_);
  const bool localized = state_taper_.size() > 0;
  for (Index j = 0; j < count; ++j) {
    for (Index i = j; i < count; ++i) {
      if (localized) S(i, j) *= reading_taper_(present[i], present[j]);
      S(i, j) += system_.measurement_noise(present[i], present[j]);
    }
  }
  factor_innovation_covariance<T>(S, row_means_);
  Dense<T>::solve_lower(Side::Left, Op::N, S, d);

  // With S = C C', the members move by cross inv(C') D.
  if (options_.square_root) {
    // Andrews' square root: departures take the reduced gain cross inv(C') inv(C + root).
    D = -Y;
    S.template triangularView<Eigen::Lower>() += root;
    Dense<T>::solve_lower(Side::Left, Op::N, S, D);
    S.template triangularView<Eigen::Lower>() -= root;
  } else {
    draw(random, D);
    Dense<T>::multiply_lower(Side::Left, Op::N, root, D);
    D -= Y;
    Dense<T>::solve_lower(Side::Left, Op::N, S, D);
  }
  D.colwise() += d;
  Dense<T>::solve_lower(Side::Left, Op::T, S, D);
  // The cross-covariance is made, tapered and used a panel at a time, while that is in the cache.
  for (Index first = 0; first < count; first += kCrossPanel) {
    auto cross = cross_.leftCols(std::min(kCrossPanel, count - first));
    Dense<T>::multiply(Op::N, A_, Op::T, Y.middleRows(first, cross.cols()), cross, 1 / degrees_);
    for (Index j = 0; localized && j < cross.cols(); ++j) {
      cross.col(j).array() *= state_taper_.col(present[first + j]).array();
    }
    Dense<T>::multiply(Op::N, cross, Op::N, D.middleRows(first, cross.cols()), next_, 1, 1);
  }
  return {d.template cast<double>().squaredNorm(), Dense<T>::log_determinant(S)};
}

template <typename T>
void EnsembleFilter<T>::draw(Random& random, Out<T> Z) {
  random.fill_normal<T>(Z);
  centre<T>(Z, row_means_);
}

template <typename T>
Eigen::Ref<const Matrix<T>> EnsembleFilter<T>::noise_factor(const Selection& present) {
  const Index count = Index(present.size());
  auto root = noise_factor_.topLeftCorner(count, count);
  if (present != factored_) {
    factored_.clear();
    S_ = system_.measurement_noise;
    gather_columns<T>(present, S_);
    gather_rows<T>(present, S_);
    Dense<T>::factor_covariance(S_.topLeftCorner(count, count), root);
    factored_ = present;
  }
  return root;
}

template <typename T>
void EnsembleFilter<T>::rotate(Random& random) {
  random_basis(random, scaled_);
  Dense<T>::multiply(Op::N, scaled_, Op::T, basis_, mixing_);
  A_ = next_;
  centre<T>(A_, x_);
  Dense<T>::multiply(A_, mixing_, next_);
  next_.colwise() += x_;
}

template <typename T>
void EnsembleFilter<T>::accept(const Random& random) {
  centre<T>(next_, x_);
  require_finite(x_);
  mean_ = x_.template cast<double>();
  departures_.swap(next_);
  random_ = random;
}

template <typename T>
Matrix<double> EnsembleFilter<T>::covariance() {
  Matrix<double> P(mean_.size(), mean_.size());
  Dense<double>::gram(Op::N, Matrix<double>(departures_.template cast<double>()), P, 1.0 / degrees_);
  Dense<double>::mirror(P);
  return P;
}

template <typename T>
void EnsembleFilter<T>::variances(VectorOut diagonal) {
  diagonal.setZero();
  for (Index j = 0; j < departures_.cols(); ++j) diagonal += departures_.col(j).template cast<double>().cwiseAbs2();
  diagonal /= degrees_;
}

template <typename T>
double EnsembleFilter<T>::output_variance(Index output) {
  Dense<T>::multiply(Op::T, departures_, Op::N, outputs_.col(output), member_values_);
  return member_values_.squaredNorm() / degrees_;
}

template <typename T>
void EnsembleFilter<T>::succeed(const Filter& other, bool with_members) {
  Filter::succeed(other, with_members);
  const auto& ensemble = dynamic_cast<const EnsembleFilter&>(other);
  if (with_members) departures_ = ensemble.departures_;
  random_ = ensemble.random_;
}

template <typename T>
void EnsembleFilter<T>::mark() {
  Filter::mark();
  marked_departures_ = departures_;
  marked_random_ = random_;
}

template <typename T>
void EnsembleFilter<T>::rewind() {
  Filter::rewind();
  departures_ = marked_departures_;
  random_ = marked_random_;
}

template <typename T>
void EnsembleFilter<T>::exchange(State& state) {
  Filter::exchange(state);
  state.array("filter.departures", departures_);
  state.whole("filter.random", random_.state, INT64_MIN, INT64_MAX);
}

template class EnsembleFilter<float>;
template class EnsembleFilter<double>;

}  // namespace windkf::core
