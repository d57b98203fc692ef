// What an estimator tells of the coming wind and power.
#include "runtime/estimator.hpp"

namespace windkf::core {
namespace {

constexpr double kBlendDegrees = 25;  // from a single model's direction, where its field is trusted by 1 / e

// Between two steps, the mean and the variance are interpolated.
template <typename Forecast>
Moments between_steps(double steps, Forecast at) {
  const double before = std::floor(steps + 1e-9), share = steps - before;
  const Moments first = at(before);
  if (share < 1e-9) return first;
  const Moments next = at(before + 1);
  return {first.mean + share * (next.mean - first.mean), first.variance + share * (next.variance - first.variance)};
}

}  // namespace

void require_lead(double seconds) {
  if (!(seconds >= 0 && std::isfinite(seconds))) {
    throw InputError(message("a lead must be zero or more seconds, not ", seconds));
  }
}

double Estimator::lead_steps(double seconds) const {
  require_lead(seconds);
  return std::min(seconds / model_->step_seconds(), 1e9);
}

Moments Estimator::filtered(Index turbine, double steps) {
  const Frame now = frame();
  const Moments moments = observers_[now.member].rotor(now.age + now.pace * steps, turbine);
  return {now.speed * moments.mean, square(now.speed) * std::max(moments.variance, 0.0)};
}

Moments Estimator::blended(Index turbine, double steps, const Blend& blend, Moments gusts) {
  const Frame now = frame();
  const Tracker& tracker = forecaster_->tracker();
  const Blend::Weights weights = blend.at(now.pace * steps, turbine);
  const double mean = now.speed * model_->member(now.member).rotor_mean(turbine);
  Moments filter = filtered(turbine, steps);
  const Index probe = tracker.site().rotor(turbine);
  const bool from_record = model_->member(now.member).from_record();
  filter.variance *= blend.roughening(forecaster_->bands().log_turbulence(), from_record);
  if (!from_record) filter.variance += square(forecaster_->doubt(turbine, tracker.incoming()[probe]) * mean);
  // While no wind sensor is read, the gusts' forecast grows old and the filter's takes its place.
  const double older = blend.at(now.pace * (steps + tracker.inflow().unread()), turbine).gusts;
  const double handed = std::max(weights.gusts - older, 0.0), stale = handed / (weights.gusts + 1e-12);

  // The forecaster of a set has learned the gains of its first member alone, so its own mean is taken off.
  const bool has_own_mean = model_->is_set() && from_record;
  const double gusts_mean =
      has_own_mean ? now.speed * tracker.reaches()[probe] * tracker.inflow().view(probe).x() : mean;
  const double variance = weights.spread * (weights.share * filter.variance + (1 - weights.share) * gusts.variance);
  const Moments joined{
      mean + (weights.filter + handed) * (filter.mean - mean) + (weights.gusts - handed) * (gusts.mean - gusts_mean),
      variance + stale * (filter.variance - variance)};

  const double direction = direction_of(tracker.inflow().heading());
  const double turn = model_->is_set() ? now.turn : std::remainder(direction - tracker.site().direction, 360);
  // With no record, the field has a say only for the sake of its barometers.
  const bool hangs_on_reader = !from_record && !std::isnan(pressure_trust());
  const double trust = std::exp(-square(square(turn / kBlendDegrees))) * (hangs_on_reader ? pressure_trust() : 1);
  return {std::max(gusts.mean + trust * (joined.mean - gusts.mean), 0.0),
          gusts.variance + trust * (joined.variance - gusts.variance)};
}

Moments Estimator::rotor(Index turbine, double lead_seconds) {
  const double steps = lead_steps(lead_seconds);
  if (!model_->forecasts_rotors()) return filtered(turbine, steps);
  const auto& blend = model_->member(frame().member).blend();
  return between_steps(steps, [&](double lead) {
    const Moments gusts = forecaster_->rotor(turbine, lead);
    return blend ? blended(turbine, lead, *blend, gusts) : gusts;
  });
}

double Estimator::free_stream_factor(Index turbine) const {
  const Model& member = model_->member(frame().member);
  if (!model_->forecasts_rotors() || member.from_record()) return member.free_stream_factor(turbine);
  return 1 / forecaster_->tracker().wakes().passing(model_->site()->rotor(turbine));
}

Moments Estimator::reading(Index k, double lead_seconds) {
  const Site& site = forecaster().tracker().site();
  return site.probes[k].is_power ? power_at(k, lead_seconds) : wind_read(k, lead_seconds);
}

Moments Estimator::wind_read(Index probe, double lead_seconds) {
  const Site& site = *model_->site();
  const auto& blend = model_->member(frame().member).blend();
  const Index turbine = site.probes[probe].turbine;
  const bool is_twin = turbine >= 0 && site.probes[site.rotor(turbine)].twin == probe;
  return between_steps(lead_steps(lead_seconds), [&](double lead) {
    Moments forecast = forecaster_->reading(probe, lead);
    if (!is_twin || !blend || lead == 0) return forecast;
    // A sensor that reads a rotor's very wind gains what the field adds to that rotor's forecast.
    const Moments gusts = forecaster_->rotor(turbine, lead);
    if (gusts.mean > kCalm) forecast.mean *= blended(turbine, lead, *blend, gusts).mean / gusts.mean;
    return forecast;
  });
}

Moments Estimator::power_at(Index probe, double lead_seconds) {
  const Tracker& tracker = forecaster_->tracker();
  const Site& site = tracker.site();
  const Index turbine = site.probes[probe].turbine;
  const bool is_read = probe < site.winds;
  const Moments wind = is_read ? wind_read(probe, lead_seconds) : rotor(turbine, lead_seconds);
  const double factor = driving_share(tracker.wakes().yaw(turbine)) * (is_read ? 1 : free_stream_factor(turbine));
  Moments power = tracker.power(probe, {factor * wind.mean, square(factor) * wind.variance}, lead_steps(lead_seconds));
  // Where the curve is flat, the instrument's noise is all that is left.
  if (is_read) power.variance = std::max(power.variance, square(site.probes[probe].power_noise));
  return power;
}

Moments Estimator::power(double lead_seconds, VectorOut means, VectorOut variances) {
  const Site& site = forecaster().tracker().site();
  if (!site.has_power) throw InputError("power is forecast only if every turbine of the case has a power_curve");
  for (Index t = 0; t < model_->turbines(); ++t) {
    const Moments power = power_at(site.turbines[t].power_probe, lead_seconds);
    means[t] = power.mean;
    variances[t] = power.variance;
  }
  const double apart = variances.sum(), together = square(variances.cwiseSqrt().sum());
  return {means.sum(), apart + forecaster_->bands().correlation(lead_steps(lead_seconds)) * (together - apart)};
}

}  // namespace windkf::core
