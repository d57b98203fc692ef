// The learner's forecasts. learning.cpp has how it learns from them.
#include "learner/learner.hpp"

namespace windkf::core {
namespace {

using FloatFeatures = Eigen::Matrix<float, kFeatures, 1>;

// The network's part in a forecast, by the weights of the two bins about the lead.
struct NetworkPart {
  double weight() const { return weights[0] + weights[1]; }
  // The weighted sum of value(bin).
  template <typename Result, typename Value>
  Result sum(Result zero, Value value) const {
    for (const int k : {0, 1}) {
      if (weights[k] > 0) zero += weights[k] * value(below + k);
    }
    return zero;
  }

  int below;
  std::array<double, 2> weights;
};

Knots widened(const Knots& knots, double factor) { return knots[kMedianKnot] + factor * (knots - knots[kMedianKnot]); }

}  // namespace

Learner::Learner(const Site& site, const Pool& pool, const NetworkWeights* weights, Index series)
    : site_(site),
      pool_(pool),
      weights_(weights),
      has_farm_(pool.is_power() && pool.size() > 1),
      features_(pool),
      bins_(kBins),
      factors_(pool.series.size()),
      issued_(pool.series.size()),
      changes_(pool.size()),
      gaps_(pool.size()),
      samples_(kFeatures, pool.size()),
      targets_(pool.size()),
      is_read_(pool.size()) {
  if (weights) network_.emplace(*weights, pool.size());
  for (int bin = 0; bin < kBins; ++bin) {
    strides_[bin] = bin_stride(bin, series);
    first_slots_[bin + 1] = first_slots_[bin] + (kBinLeads[bin] + strides_[bin] - 1) / strides_[bin];
    effects_[bin].resize(pool.series.size());
    solve(bin);
  }
  pending_.resize(std::size_t(first_slots_[kBins] * pool.size()));
  pending_sums_.resize(std::size_t(first_slots_[kBins]));
  pending_features_.setZero(kFeatures, Index(pending_.size()));
}

void Learner::prepare(const std::array<const std::vector<Guidance>*, kShortBins>& guidance) {
  if (!network_) return;
  for (Index i = 0; i < pool_.size(); ++i) {
    const Index s = pool_.series[i];
    features_.network_inputs(i, {&(*guidance[0])[s], &(*guidance[1])[s], &(*guidance[2])[s]}, network_->inputs(i));
    is_read_[i] = features_.unread(i) == 0;
  }
  network_->run(is_read_);
}

double Learner::network_weight(int bin) const {
  if (!weights_ || bin >= weights_->bins() || weights_->shares[bin] == 0) return 0;
  const double precision = double(1 + kBinLeads[bin]) / square(kStackingPrior);
  const Stacking& sums = stacking_[bin];
  return std::clamp((sums.products + precision * weights_->shares[bin]) / (std::abs(sums.squares) + precision), 0.0,
                    1.0);
}

double Learner::regressed(Index sensor, int bin) const {
  const Pending& kept = pending_[slot(bin, now_) * pool_.size() + sensor];
  return is_due(bin) && kept.flow_variance > 0 ? kept.regressed : kAbsent;
}

void Learner::forecast(double lead, const std::vector<Guidance>& guidance, LearnedForecast& out,
                       LearnedForecast::OfSum& sum, int kept_bin) {
  const Bracket bracket(lead);
  const Index count = pool_.size(), first = kept_bin < 0 ? 0 : slot(kept_bin, now_) * count;
  Pending* issued = kept_bin < 0 ? issued_.data() : &pending_[first];
  const double ahead = lead > 0;
  const FloatFeatures slopes = (ahead * bracket.of([&](int bin) { return bins_[bin].each.slopes(); })).cast<float>();
  // The quantiles are wholly the network's once it has half of the mean.
  const double low_weight = ahead * network_weight(bracket.below),
               high_weight = ahead * network_weight(bracket.below + 1);
  const NetworkPart of_mean{bracket.below, {(1 - bracket.share) * low_weight, bracket.share * high_weight}};
  const NetworkPart of_knots{
      bracket.below,
      {(1 - bracket.share) * std::min(2 * low_weight, 1.0), bracket.share * std::min(2 * high_weight, 1.0)}};

  // In weather far beyond what it has seen, a regression falls back to between the last reading and the flow model.
  const double leeway =
      kLeeway * std::sqrt(std::abs(bracket.of([&](int bin) { return bins_[bin].mean_square; })) + 1e-18);
  FloatFeatures of_farm = FloatFeatures::Zero();
  double read = 0, read_deviations = 0, read_scales = 0;
  for (Index i = 0; i < count; ++i) {
    const Guidance& given = guidance[pool_.series[i]];
    const Eigen::Map<const FloatFeatures> x(features_.of(i, given));
    if (kept_bin >= 0) pending_features_.col(first + i) = x;
    const double unit = pool_.units[i], unread = features_.unread(i), value = features_.value(i) * unit;
    // What was learned of fresh readings fades with their age, and the flow model's forecast stays.
    const double fresh = unread == 0 ? 1 : lead / (lead + unread);
    const double factor = factors_[i].volatility * bracket.of([&](int bin) { return factors_[i].factors[bin]; });
    Pending& one = issued[i];
    one.path = features_.path(i), one.known = given.known / unit;
    const double by_flow = ahead * (x[kKriged] + x[kPressure]);
    const auto [least, most] = std::minmax({0.0, by_flow, double(x[kAdvected])});
    one.pooled = slopes.dot(x);
    const auto effects = bracket.of([&](int bin) { return effects_[bin][i].slopes(); });
    const double own = one.pooled + ahead * effects.dot(RandomEffects::contrasts(x.data(), one.pooled));
    const double linear = own + (1 - given.kept) * (by_flow - own);
    const double within = std::clamp(linear, least, most), beyond = linear - within;
    one.regressed = fresh * (within + beyond / (1 + square(square(beyond / leeway)))) + (1 - fresh) * by_flow;
    const double learned = features_.scale(i) * of_mean.sum(0.0, [&](int bin) { return network_->mean(i, bin); });
    one.stacked = one.regressed + fresh * (learned - of_mean.weight() * one.regressed);
    const bool has_network = weights_ && kept_bin >= 0 && kept_bin < weights_->bins();
    one.network = has_network ? features_.scale(i) * network_->mean(i, kept_bin) : one.regressed;
    one.flow_variance = given.variance / square(unit) + 1e-18, one.volatility = factors_[i].volatility;
    one.deviation = std::sqrt(one.flow_variance * factor);
    one.was_read = unread == 0 && given.upper > 0;
    one.was_free = unread < 1e9 && given.upper > 0 && (!pool_.is_power() || value > kLeastPower * unit);
    out.variance_factors[pool_.series[i]] = factor;
    if (one.was_read == 0) continue;
    of_farm += x, of_farm[kMotion] += float(one.stacked) - x[kMotion];
    read += 1, read_deviations += one.deviation, read_scales += features_.scale(i);
  }

  // Each turbine takes a part of the farm's correction that goes with its own uncertainty.
  double correction = 0;
  if (has_farm_ && read > 0) {
    const FeatureVector farm_slopes = bracket.of([&](int bin) { return bins_[bin].farm.slopes(); });
    correction = ahead * (1 - of_mean.weight()) * farm_slopes.dot(of_farm.cast<double>()) / read_deviations;
  }
  const Knots shape = bracket.of([&](int bin) { return bins_[bin].shape.knots; });
  const double widening = bracket.of([&](int bin) { return bins_[bin].shape.widening; });
  double deviations = 0, variances = 0;
  for (Index i = 0; i < count; ++i) {
    Pending& one = issued[i];
    const double unit = pool_.units[i], value = features_.value(i), upper = guidance[pool_.series[i]].upper;
    one.mean = one.stacked + one.was_read * correction * one.deviation;
    Knots knots = one.mean + one.deviation * shape;
    if (of_knots.weight() > 0) {
      const double fresh = lead / (lead + features_.unread(i));
      const Knots learned =
          features_.scale(i) * of_knots.sum(Knots::Zero().eval(), [&](int bin) { return network_->knots(i, bin); });
      knots += fresh * (widened(learned, widening) - of_knots.weight() * knots);
      put_in_order(knots);
    }
    // A meter may read a little more than its curve's rated power.
    const double most = upper >= unit ? std::max(upper, value * unit) : upper;
    const double start = (value + one.known) * unit, mean = std::clamp(start + one.mean * unit, pool_.lower, most);
    Distribution& result = out.series[pool_.series[i]] = {mean, start + unit * knots, pool_.lower, upper};
    one.mean = (mean - start) / unit, one.low = knots[kKnot5], one.high = knots[kKnot95];
    one.delivered_deviation = result.deviation() / unit;
    deviations += one.was_read * one.delivered_deviation, variances += one.was_read * square(one.delivered_deviation);
  }

  sum.correlation =
      bracket.of([&](int bin) { return bins_[bin].correlation.at(double(kBinLeads[bin]), site_.step, count); });
  sum.shape = has_farm_ ? bracket.of([&](int bin) { return bins_[bin].farm_shape.knots; }) : shape;
  const double deviation = deviation_of_sum(deviations, variances, sum.correlation);
  if (has_farm_ && of_knots.weight() > 0 && deviation > 0) {
    const Knots learned = of_knots.sum(Knots::Zero().eval(), [&](int bin) { return network_->pool_knots(bin); });
    const double farm_widening = bracket.of([&](int bin) { return bins_[bin].farm_shape.widening; });
    sum.shape += widened(learned, farm_widening) * (read_scales / deviation) - of_knots.weight() * sum.shape;
    put_in_order(sum.shape);
  }
  if (kept_bin >= 0) pending_sums_[slot(kept_bin, now_)] = {sum.shape[kKnot5], sum.shape[kKnot95], deviation};
}

void Learner::exchange_weights(State& state) {
  const std::string prefix = "learner." + pool_.name + ".";
  exchange_doubles(state, prefix + "bins", bins_);
  for (int bin = 0; bin < kBins; ++bin) {
    exchange_doubles(state, prefix + "effects" + std::to_string(bin), effects_[bin], &pool_.names);
  }
}

void Learner::exchange(State& state) {
  const std::string prefix = "learner." + pool_.name + ".";
  exchange_weights(state);
  features_.exchange(state, prefix);
  exchange_doubles(state, prefix + "spread", factors_, &pool_.names);
  if (state.carrying_over()) return;
  state.whole(prefix + "steps", now_, 0, std::int64_t(1) << 60);
  exchange_doubles(state, prefix + "stacking", stacking_);
  exchange_doubles(state, prefix + "pending", pending_);
  exchange_doubles(state, prefix + "pending_sums", pending_sums_);
  state.array(prefix + "pending_features", pending_features_);
  if (!pending_features_.allFinite()) throw InputError("its value \"" + prefix + "pending_features\" is not finite");
}

}  // namespace windkf::core
