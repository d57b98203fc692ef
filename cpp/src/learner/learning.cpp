// How the learner learns, from each forecast that a reading verifies.
#include "learner/learner.hpp"

namespace windkf::core {
namespace {

constexpr double kStepsPerSolution = 8;

// Of a sample whose error was expected to have this variance.
double huber_weight(double error, double variance) { return 1 / std::max({variance, square(error / kHuber), 1e-18}); }

}  // namespace

void Learner::step(const std::vector<Observation>& observations, const Point& heading) {
  const double longest_gap = site_.steps(kVolatilityMemory) / 30;
  for (Index i = 0; i < pool_.size(); ++i) gaps_[i] = std::min(features_.unread(i) + 1, std::max(longest_gap, 1.0));
  features_.step(observations, heading);
  ++now_;
  for (int bin = 0; bin < kBins; ++bin) {
    const Index issued = now_ - kBinLeads[bin];
    if (issued > 0 && issued % strides_[bin] == 0) verify(bin);
  }
}

double Learner::memory(int bin) const {
  return std::max(site_.steps(kRidgeMemory), kLeadsRemembered * double(kBinLeads[bin]));
}

void Learner::verify(int bin) {
  const Index place = slot(bin, now_ - kBinLeads[bin]);
  const Pending* pending = &pending_[place * pool_.size()];
  for (Index i = 0; i < pool_.size(); ++i) {
    const double change = features_.path(i) - pending[i].path - pending[i].known;
    const bool is_met = features_.unread(i) == 0 && pending[i].flow_variance > 0;
    changes_[i] = !is_met ? kAbsent : pool_.is_vane() ? wrapped(change) : change;
  }
  learn_mean(bin, place);
  learn_spread(bin, place);
}

void Learner::solve(int bin) {
  // Errors stay alike for about the lead, so that many steps are worth one.
  const FeatureVector precision = double(1 + kBinLeads[bin]) * prior_deviations().array().square().inverse();
  FeatureVector prior = FeatureVector::Zero();
  if (has_farm_) {
    FeatureVector of_farm = precision / square(kFarmPrior);
    of_farm[kMotion] = double(1 + kBinLeads[bin]) / square(kFarmShrinkage);
    bins_[bin].farm.solve(prior, of_farm, kRelativeRidge);
  }
  prior[kKriged] = prior[kPressure] = 1;
  // What is soon learned at a short lead is the best guess for a longer one, but a jump must not be carried on.
  if (bin > 0) prior += kHandedOn * (bins_[bin - 1].each.slopes() - prior);
  prior.segment<3>(kChanges).setZero();
  bins_[bin].each.solve(prior, precision, kRelativeRidge);
  bins_[bin].unsolved = 0;

  // A lone sensor is its own pool, and among many it takes more to stand apart.
  if (pool_.size() < 2) return;
  const RandomEffects::Column of_effects =
      double((1 + kBinLeads[bin]) * pool_.size()) * Eigen::Array3d(kPriorOfEffects).square().inverse();
  for (Index i = 0; i < pool_.size(); ++i) {
    effects_[bin][i].solve((bin > 0 ? kHandedOn : 0) * effects_[std::max(bin - 1, 0)][i].slopes(), of_effects);
  }
}

void Learner::adopt(int bin, const Matrix<float>& samples, const Vector<float>& targets) {
  bins_[bin].each.add(samples.data(), targets.data(), targets.size(), 1);
  solve(bin);
}

void Learner::learn_mean(int bin, Index place) {
  Bin& learned = bins_[bin];
  const Pending* pending = &pending_[place * pool_.size()];
  const auto features = pending_features_.middleCols(place * pool_.size(), pool_.size()).topRows<kFeatures>();
  const auto target = [&](Index i) {
    return pool_.is_vane() ? std::clamp(changes_[i], -kLargestTurn, kLargestTurn) : changes_[i];
  };
  const auto is_sample = [&](Index i) { return pending[i].was_read > 0 && !std::isnan(changes_[i]); };
  Eigen::Matrix<float, kFeatures, 1> of_farm = decltype(of_farm)::Zero();
  double count = 0, squares = 0, missed = 0;
  for (Index i = 0; i < pool_.size(); ++i) {
    if (!is_sample(i)) continue;
    count += 1, squares += square(target(i) - pending[i].regressed), missed += target(i) - pending[i].stacked;
    of_farm += features.col(i), of_farm[kMotion] += float(pending[i].stacked) - features(kMotion, i);
  }
  if (count == 0) return;
  const double steps = double(strides_[bin]), keep = 1 - steps / memory(bin);
  const double gain = running_gain(learned.count, memory(bin), steps);
  learned.mean_square += gain * (squares / count - learned.mean_square);
  learned.farm_mean_square += gain * (square(missed / count) - learned.farm_mean_square);

  // Sensors whose errors are alike are worth fewer independent ones.
  const double alike = learned.correlation.at(double(kBinLeads[bin]), site_.step, pool_.size());
  const double worth = steps * std::pow(count, std::max(-std::sqrt(alike), kLeastPooling - 1));
  Stacking& stacking = stacking_[bin];
  stacking = {keep * stacking.products, keep * stacking.squares};
  Index used = 0;
  for (Index i = 0; i < pool_.size(); ++i) {
    if (!is_sample(i)) continue;
    const Pending& one = pending[i];
    const double error = target(i) - one.regressed, apart = one.network - one.regressed;
    const double variance = kEvenWeight * learned.mean_square + (1 - kEvenWeight) * square(one.deviation);
    const double alone = huber_weight(error, variance), weight = worth * alone;
    effects_[bin][i].add(RandomEffects::contrasts(features.col(i).data(), one.pooled), target(i) - one.pooled,
                         steps * alone, keep);
    samples_.col(used).head<kFeatures>() = float(std::sqrt(weight)) * features.col(i);
    targets_[used++] = float(std::sqrt(weight) * target(i));
    stacking.products += weight * apart * error, stacking.squares += weight * apart * apart;
  }
  learned.each.add(samples_.data(), targets_.data(), used, keep);
  if (has_farm_) {
    const double root = std::sqrt(steps * huber_weight(missed / count, learned.farm_mean_square)) / count;
    of_farm *= float(root);
    const auto farm_target = float(root * missed);
    learned.farm.add(of_farm.data(), &farm_target, 1, keep);
  }
  // More often while there is most to learn, and not for all bins in the same step.
  if ((learned.unsolved += steps) >= std::clamp(learned.count / 16, 1.0, kStepsPerSolution + 2 * bin)) solve(bin);
}

void Learner::learn_spread(int bin, Index place) {
  Bin& learned = bins_[bin];
  const Pending* pending = &pending_[place * pool_.size()];
  const double lead = double(kBinLeads[bin]), steps = double(strides_[bin]);
  const double memory = std::max(site_.steps(kSpreadMemory), kSpreadLeads * lead);
  QuantileShape::Tally each, farm;
  double scores = 0, squares = 0, scored = 0, missed = 0, read = 0, met = 0;
  for (Index i = 0; i < pool_.size(); ++i) {
    const Pending& one = pending[i];
    read += one.was_read;
    if (std::isnan(changes_[i])) continue;
    const double error = changes_[i] - one.mean;
    missed += one.was_read * error, met += one.was_read;
    if (one.was_free == 0) continue;
    factors_[i].learn(bin, square(error) / one.flow_variance, one.volatility, steps * gaps_[i],
                      site_.steps(kVolatilityMemory), memory);
    each.add(learned.shape, error / one.deviation, changes_[i] >= one.low && changes_[i] <= one.high);
    const double score = std::clamp(error / std::max(one.delivered_deviation, one.deviation / 4), -4.0, 4.0);
    scores += score, squares += score * score, scored += 1;
  }
  const bool with_network = network_weight(bin) > 0.25;
  learned.correlation.learn(scores, squares, scored, steps, memory);
  learned.shape.learn(each, steps, (1 + lead) / std::sqrt(std::max(scored, 1.0)), kQuantileMemories * memory,
                      with_network);

  const PendingSum& sum = pending_sums_[place];
  if (!has_farm_ || !(sum.deviation > 0) || met < std::max(0.8 * read, 1.0) || scored < 0.1 * met) return;
  const double error = missed * read / met / sum.deviation;
  farm.add(learned.farm_shape, error, error >= sum.low && error <= sum.high);
  learned.farm_shape.learn(farm, steps, 1 + lead, kQuantileMemories * memory, with_network);
}

}  // namespace windkf::core
