#include "forecast/kriging.hpp"

#include <utility>

#include "linalg/small_cholesky.hpp"

namespace windkf::core {
namespace {

constexpr Index kFirstHistory = 24;
constexpr double kCeiling = 2;  // of a forecast's variance, in that of the wind about a known level

}  // namespace

Index history_steps(const Site& site) { return Index(std::min(site.steps(1023, 1023), 8191.0)); }

Kriging::Kriging(const Tracker& tracker)
    : tracker_(tracker),
      site_(tracker.site()),
      past_(2 * site_.winds, history_steps(site_)),
      means_(site_.probes.size()),
      unbroken_(std::size_t(site_.winds)),
      changed_over_(Index(site_.probes.size())),
      shelf_size_(std::clamp(4096 / changed_over_, Index(20), Index(160))),
      shelves_(site_.probes.size()),
      leads_(Matrix<double>::Constant(shelf_size_, changed_over_, -1)),
      plans_(new Plan[std::size_t(shelf_size_ * changed_over_)]),
      details_(new Detail[std::size_t(shelf_size_ * changed_over_)]),
      matrices_(new BlockMatrix[std::size_t(shelf_size_ * changed_over_)]) {
  now_.probes.resize(site_.probes.size());
  note_mean_wind(now_);
  old_ = new_ = now_;
  note_means();
}

void Kriging::note_mean_wind(MeanWind& mean_wind) const {
  mean_wind.speed = tracker_.inflow().settled_speed();
  mean_wind.heading = tracker_.inflow().heading();
  mean_wind.history = double(std::clamp(past_.steps(), kFirstHistory, past_.capacity()));
  const Index lately = past_.capacity() / 4;
  for (Index p = 0; p < means_.size(); ++p) {
    const Point projection = tracker_.inflow().projection(p);
    const bool alive = p < site_.winds && (past_.steps() < lately || past_.sum(2 * p + 1, 0, lately) > 0.5);
    mean_wind.probes[p] = {projection.x(), projection.y(), 1 - tracker_.wake_factors()[p], double(alive)};
  }
}

void Kriging::note_means() {
  for (Index p = 0; p < means_.size(); ++p) means_[p] = tracker_.inflow().speed() * now_.probes[p].along;
}

bool Kriging::has_changed() const {
  const double speeds = std::max(now_.speed, kCalm / 2) / std::max(new_.speed, kCalm / 2);
  double change =
      std::max(std::abs(speeds - 1) / kSpeedChange, (now_.heading - new_.heading).norm() / (kTurnChange * kDegree));
  if (now_.history > new_.history && now_.history >= std::min(1.4 * new_.history, double(past_.capacity())))
    return true;
  for (std::size_t p = 0; p < now_.probes.size(); ++p) {
    const MeanWind::AtProbe &now = now_.probes[p], &then = new_.probes[p];
    change =
        std::max({change, (std::abs(now.along - then.along) + std::abs(now.across - then.across)) / kProjectionChange,
                  std::abs(now.deficit - then.deficit) / kDeficitChange, kUrgent * (now.alive != then.alive)});
  }
  return change >= (double(age_) < site_.steps(kWeightsLast) ? kUrgent : 1);
}

void Kriging::step() {
  past_.advance();
  silence_ = tracker_.winds().array().isNaN().all() ? std::min(silence_ + 1, Index(1) << 30) : 0;
  for (Index p = 0; p < site_.winds; ++p) {
    const double wind = tracker_.winds()[p];
    past_.put(2 * p, std::isnan(wind) ? 0 : wind);
    past_.put(2 * p + 1, !std::isnan(wind));
    unbroken_[p] = std::isnan(wind) ? 0 : std::min(unbroken_[p] + 1, past_.capacity());
  }
  note_mean_wind(now_);
  note_means();

  const Index probes = means_.size();
  age_ = std::min(age_ + 1, Index(1) << 30);
  if (changed_over_ == probes && has_changed()) {
    std::swap(old_, new_);
    new_ = now_;
    changed_over_ = age_ = 0;
  }
  // There is more haste while the history still grows.
  const double pace = double(probes) / site_.steps(kChangeover) + (new_.history < double(past_.capacity()) ? 1 : 0.5);
  const Index until = std::min(changed_over_ + std::max(Index(pace), Index(1)), probes);
  for (; changed_over_ < until; ++changed_over_) shelves_[changed_over_] = {};
}

Kriging::Plan& Kriging::plan_for(Index probe, double lead) {
  Shelf& shelf = shelves_[probe];
  const auto place = [&] { return std::size_t(shelf.last * means_.size() + probe); };
  // Leads are mostly asked for in the same order.
  for (Index tried = 0; tried < shelf.used; ++tried) {
    shelf.last = shelf.last + 1 < shelf.used ? shelf.last + 1 : 0;
    if (leads_(shelf.last, probe) == lead) return plans_[place()];
  }
  shelf.used = std::min(shelf.used + 1, shelf_size_);
  shelf.last = shelf.used - 1;
  // The system gives a matrix its memory at the first writing, and would else go on doing so as its history grows.
  if (std::exchange(leads_(shelf.last, probe), lead) < 0) matrices_[place()].setZero(kMostBlocks, kMostBlocks);

  Plan& plan = plans_[place()];
  const SpaceTimeKernel kernel(site_, site_.kernel, probe < changed_over_ ? new_ : old_);
  Detail& detail = details_[place()];
  detail.blocks = kernel.choose(probe, lead);
  detail.inverted = false;
  plan.variance = kernel.solve(probe, lead, detail.blocks, detail.weights, matrices_[place()]);
  plan.upwind = kernel.upwind(probe, lead);
  plan.taps.lay(detail.blocks, detail.weights);
  plan.ceiling = kCeiling * kernel.variance(probe);
  plan.noise = kernel.noise(probe);
  return plan;
}

double Kriging::fill_gaps(std::size_t place, const std::array<int, kMostBlocks>& gaps, int count,
                          PerBlock& departures) {
  Detail& detail = details_[place];
  BlockMatrix& precision = matrices_[place];
  const Index n = precision.rows();
  if (!detail.inverted) {
    scratch_.setIdentity(n, n);
    for (Index j = 0; j < n; ++j) solve_small(precision, scratch_.col(j), j);
    for (Index j = 0; j < n; ++j) {
      for (Index i = j; i < n; ++i) {
        precision(i, j) = precision(j, i) = scratch_.col(i).tail(n - i).dot(scratch_.col(j).tail(n - i));
      }
    }
    detail.inverted = true;
  }
  // With the precision matrix A, the missing ones have the mean -inv(A_mm) A_mp x_p and the covariance inv(A_mm).
  PerBlock filled(count), weights(count);
  scratch_.resize(count, count);
  for (int j = 0; j < count; ++j) {
    for (int i = j; i < count; ++i) scratch_(i, j) = precision(gaps[i], gaps[j]);
    filled[j] = -precision.col(gaps[j]).dot(departures);
    weights[j] = detail.weights[gaps[j]];
  }
  factor_small(scratch_);
  solve_small(scratch_, filled);
  solve_small_transposed(scratch_, filled);
  for (int j = 0; j < count; ++j) departures[gaps[j]] = filled[j];
  solve_small(scratch_, weights);
  return weights.squaredNorm();
}

Moments Kriging::sum_with_gaps(const Plan& plan) {
  const Detail& detail = details_[place_of(plan)];
  PerBlock departures(detail.blocks.count);
  std::array<int, kMostBlocks> gaps;
  int gap_count = 0;
  // With no branch in this loop, the processor waits for many blocks' memory at once.
  for (int j = 0; j < detail.blocks.count; ++j) {
    const auto [sensor, lag, width] = detail.blocks.list[j];
    const double count = past_.sum(2 * sensor + 1, lag, width);
    departures[j] = (past_.sum(2 * sensor, lag, width) - count * means_[sensor]) / std::max(count, 1.0);
    gaps[gap_count] = j;
    gap_count += count < 0.5;
  }
  for (int k = 0; k < gap_count; ++k) departures[gaps[k]] = 0;
  if (gap_count == detail.blocks.count) return {0, plan.ceiling};
  const double added = gap_count > 0 ? fill_gaps(place_of(plan), gaps, gap_count, departures) : 0;
  return {detail.weights.dot(departures), plan.variance + added};
}

double Kriging::advected(Index probe, const Upwind& upwind) const {
  if (upwind.count == 0 || probe >= site_.winds || unbroken_[probe] == 0) return 0;
  double sum = 0;
  for (int k = 0; k < upwind.count; ++k) {
    const Block& block = upwind.blocks[k];
    const double ratio = now_.probes[probe].along / std::max(now_.probes[block.probe].along, 0.5);
    double apart = ratio * mean(block.probe, block.lag, block.width) - tracker_.winds()[probe];
    // What the two have long read apart is a gain or a wake, which does not travel.
    const Index flight = 4 * block.width + block.lag,
                span = std::min({unbroken_[probe], unbroken_[block.probe], 40 * flight});
    apart -= (ratio * past_.sum(2 * block.probe, 0, span) - past_.sum(2 * probe, 0, span)) / double(span + 2 * flight);
    if (!std::isnan(apart)) sum += upwind.weights[k] * apart;
  }
  return sum;
}

Kriging::Prediction Kriging::predict(Index probe, double lead) {
  const Plan& plan = plan_for(probe, lead);
  const auto up_to = [&](Index sensor, Index lag) { return past_.up_to(2 * sensor, lag); };
  Moments sum{plan.taps.sum(up_to, means_, unbroken_), plan.variance};
  if (std::isnan(sum.mean)) sum = sum_with_gaps(plan);
  // Weights are for readings that go on coming. In a long silence the old ones would drift through the blocks.
  if (silence_ > 0) {
    const double left = std::exp(-square(double(silence_) / site_.steps(kSilence)));
    sum = {left * sum.mean, plan.ceiling + left * (std::min(sum.variance, plan.ceiling) - plan.ceiling)};
  }
  const double unit = square(site_.kernel.intensity * std::max(tracker_.inflow().speed(), kCalm));
  return {means_[probe] + sum.mean, unit * std::min(sum.variance, plan.ceiling), unit * plan.noise,
          lead > 0 ? advected(probe, plan.upwind) : 0};
}

void Kriging::exchange(State& state) {
  if (state.restoring()) std::fill(shelves_.begin(), shelves_.end(), Shelf{});
  past_.exchange(state, "kriging.past", &site_.wind_names);
  if (state.carrying_over()) {
    note_mean_wind(now_);
    old_ = new_ = now_;
    return note_means();
  }
  state.whole("kriging.silence", silence_, 0, Index(1) << 30);
  for (const auto& [name, mean_wind] : {std::pair("old", &old_), std::pair("new", &new_), std::pair("now", &now_)}) {
    const std::string prefix = std::string("predictor.") + name;
    exchange_doubles(state, prefix + ".speed", &mean_wind->speed, 1);
    exchange_doubles(state, prefix + ".reach", &mean_wind->history, 1);
    exchange_doubles(state, prefix + ".heading", mean_wind->heading);
    exchange_doubles(state, prefix + ".probes", mean_wind->probes);
  }
  state.whole("predictor.changed_over", changed_over_, 0, means_.size());
  state.wholes("predictor.unbroken", unbroken_.data(), site_.winds, 0, past_.capacity());
  state.whole("predictor.age", age_, 0, Index(1) << 30);
  note_means();
}

}  // namespace windkf::core
