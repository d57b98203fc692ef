// What an estimator tells of the coming wind and power.
#include "runtime/estimator.hpp"

namespace windkf::core {
namespace {

void move_moments(Moments& moments, const Moments& next, double share) {
  moments = {moments.mean + share * (next.mean - moments.mean),
             moments.variance + share * (next.variance - moments.variance)};
}

Moments scaled(Moments moments, double factor) { return {factor * moments.mean, square(factor) * moments.variance}; }

}  // namespace

void Outlook::move_towards(const Outlook& next, double share) {
  for (const auto list : {&Outlook::rotors, &Outlook::available}) {
    for (std::size_t k = 0; k < (this->*list).size(); ++k) move_moments((this->*list)[k], (next.*list)[k], share);
  }
  for (const auto list : {&Outlook::vanes, &Outlook::directions}) {
    for (std::size_t k = 0; k < (this->*list).size(); ++k) {
      Moments &angle = (this->*list)[k], later = (next.*list)[k];
      move_moments(angle, {angle.mean + wrapped(later.mean - angle.mean), later.variance}, share);
      angle.mean = on_compass(angle.mean);
    }
  }
  for (const auto list : {&Outlook::sensors, &Outlook::power}) {
    for (std::size_t k = 0; k < (this->*list).size(); ++k) (this->*list)[k].move_towards((next.*list)[k], share);
  }
  for (std::size_t t = 0; t < free_stream.size(); ++t) free_stream[t] += share * (next.free_stream[t] - free_stream[t]);
  farm_power.move_towards(next.farm_power, share);
  move_moments(farm_available, next.farm_available, share);
}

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

Moments Estimator::blended(Index turbine, double steps, const Blend& blend, Moments kriged) {
  const Frame now = frame();
  const Tracker& tracker = forecaster_->tracker();
  const Blend::Weights weights = blend.at(now.pace * steps, turbine);
  const double mean = now.speed * model_->member(now.member).rotor_mean(turbine);
  Moments filter = filtered(turbine, steps);
  const Index probe = tracker.site().rotor(turbine);
  const bool from_record = model_->member(now.member).from_record();
  filter.variance *= blend.variance_factor(forecaster_->log_volatility(), from_record);
  if (!from_record) filter.variance += square(forecaster_->level_error(turbine, tracker.wake_factors()[probe]) * mean);
  // While no wind sensor is read, the forecaster's forecast grows old and the filter's takes its place.
  const double older = blend.at(now.pace * (steps + tracker.inflow().unread()), turbine).forecaster;
  const double handed = std::max(weights.forecaster - older, 0.0), stale = handed / (weights.forecaster + 1e-12);

  // The forecaster of a set has learned the gains of its first member alone, so its own mean is taken off.
  const bool has_own_mean = model_->is_set() && from_record;
  const double own_mean =
      has_own_mean ? now.speed * tracker.speed_ratio(probe) * tracker.inflow().projection(probe).x() : mean;
  const double variance = weights.spread * (weights.share * filter.variance + (1 - weights.share) * kriged.variance);
  Moments joined{mean + (weights.filter + handed) * (filter.mean - mean) +
                     (weights.forecaster - handed) * (kriged.mean - own_mean),
                 variance + stale * (filter.variance - variance)};

  const double turn = model_->is_set() ? now.turn : wrapped(tracker.direction() - tracker.site().direction);
  // With no record, the field counts only for the sake of its barometers.
  const bool hangs_on_reader = !from_record && !std::isnan(pressure_trust());
  move_moments(kriged, joined,
               std::exp(-square(square(turn / kBlendDegrees))) * (hangs_on_reader ? pressure_trust() : 1));
  return {std::max(kriged.mean, 0.0), kriged.variance};
}

double Estimator::free_stream_factor(Index turbine) const {
  const Model& member = model_->member(frame().member);
  if (!model_->forecasts_rotors() || member.from_record()) return member.free_stream_factor(turbine);
  return 1 / forecaster_->tracker().wakes().induction_factor(model_->site()->rotor(turbine));
}

void Estimator::fill_winds(double lead, const Forecaster::Lead& at, Outlook& out) {
  const Site& site = forecaster_->site();
  const auto& blend = model_->member(frame().member).blend();
  std::copy_n(at.learned.series.begin(), site.winds, out.sensors.begin());
  by_field_.setOnes();
  for (Index t = 0; t < model_->turbines(); ++t) {
    Moments& rotor = out.rotors[t] = model_->forecasts_rotors() ? forecaster_->rotor(at, t) : filtered(t, lead);
    if (blend && model_->forecasts_rotors()) {
      const double alone = std::exchange(rotor, blended(t, lead, *blend, rotor)).mean;
      // A sensor that reads a rotor's very wind gains what the field adds to that rotor's forecast.
      const Index source = site.probes[site.rotor(t)].wind_source;
      if (source >= 0 && lead > 0 && alone > kCalm) by_field_[source] = rotor.mean / alone;
    }
    out.free_stream[t] = rotor.mean * free_stream_factor(t);
  }
  for (std::size_t v = 0; v < site.vanes.size(); ++v) {
    const Distribution& vane = at.learned.series[std::size_t(site.winds) + v];
    out.vanes[v] = {on_compass(vane.mean), square(vane.deviation())};
  }
  // With no vane, only a field or sensors with fixed axes say where the wind comes from.
  const auto has_axis = [](const Probe& probe) { return !probe.reads_speed(); };
  const bool is_known =
      site.vanes.empty() && (model_->has_field() || std::any_of(site.probes.begin(), site.probes.end(), has_axis));
  const Moments of_farm{forecaster_->tracker().direction(), forecaster_->direction_variance(is_known ? lead : 1e30)};
  for (Index t = 0; t < model_->turbines(); ++t) {
    const Index v = site.turbines[t].vane;
    out.directions[t] = v < 0 ? of_farm
                              : Moments{on_compass(out.vanes[v].mean - forecaster_->tracker().vanes().offset(v)),
                                        out.vanes[v].variance};
  }
}

void Estimator::fill_power(const Forecaster::Lead& at, bool is_supposed, Outlook& out) {
  const Site& site = forecaster_->site();
  Tracker& tracker = forecaster_->tracker();
  const auto turbine_power = [&](Index t) {
    return TurbinePower{site.turbines[t].power, tracker.wakes().parameters().yaw_exponent};
  };
  const auto controls_of = [&](Index t) -> const Controls& {
    return is_supposed ? supposed_[t] : tracker.wakes().controls(t);
  };
  // An inferred limit bounds no forecast, since it may end at any time.
  const auto upper_of = [&](Index t) {
    const Controls& told = is_supposed ? scenario_[t] : tracker.told(t);
    return told.running * std::min(told.limit, site.turbines[t].power.largest());
  };
  for (Index p = 0; p < site.winds; ++p) {
    const Probe& probe = site.probes[p];
    const double factor = by_field_[p] * (is_supposed ? by_wakes_[p] * by_induction_[p] : 1);
    if (!probe.is_power()) {
      out.sensors[p].shift((factor - 1) * out.sensors[p].mean);
    } else if (const Index t = probe.turbine; factor != 1 || controls_of(t) != tracker.wakes().controls(t)) {
      out.sensors[p] = turbine_power(t).revised(out.sensors[p], forecaster_->sensed_wind(at, p),
                                                tracker.wakes().controls(t), factor, controls_of(t), upper_of(t));
    }
  }
  if (!site.has_power) return;

  struct Sums {
    void add(double mean, double deviation) { means += mean, deviations += deviation, variances += square(deviation); }
    double means = 0, deviations = 0, variances = 0;
  } delivered, available;
  double upper = 0;
  for (Index t = 0; t < model_->turbines(); ++t) {
    const Index p = site.turbines[t].power_probe;
    const bool is_metered = p < site.winds;
    const Controls& controls = controls_of(t);
    const auto wind = [&] {
      if (is_metered) return scaled(forecaster_->sensed_wind(at, p), by_field_[p] * (is_supposed ? by_wakes_[p] : 1));
      return scaled(out.rotors[t], out.free_stream[t] / (out.rotors[t].mean + 1e-12));
    };
    const Distribution& power = out.power[t] = is_metered ? out.sensors[p] : turbine_power(t).in(wind(), controls);
    const WakeFactors wakes = is_metered ? at.flow[p].wakes : tracker.wake_factors(p, at.lead);
    const double factor = wakes.unlimited / wakes.actual * (is_supposed ? by_unlimited_[p] / by_wakes_[p] : 1);
    const double rated = site.turbines[t].power.largest();
    const Controls unlimited{controls.yaw, controls.running};
    const auto freed = [&] {
      if (!is_metered) return turbine_power(t).revised(power, wind(), controls, factor, unlimited, rated);
      // From the learner's own forecast, since what a supposed limit has cut off cannot be put back.
      const double in_all = factor * by_field_[p] * (is_supposed ? by_wakes_[p] : 1);
      return turbine_power(t).revised(at.learned.series[p], forecaster_->sensed_wind(at, p),
                                      tracker.wakes().controls(t), in_all, unlimited, rated);
    };
    const Distribution free = factor == 1 && controls.limit >= rated ? power : freed();
    // The wakes that there would be are the model's alone.
    const Moments by_wakes =
        factor == 1 ? Moments{0, 0}
                    : turbine_power(t).moments({factor * wind().mean, square(kWakeError * (factor - 1) * wind().mean)},
                                               {controls.yaw});
    out.available[t] =
        controls.running > 0 ? Moments{free.mean, square(free.deviation()) + by_wakes.variance} : Moments{0, 0};
    delivered.add(power.mean, power.deviation());
    available.add(out.available[t].mean, std::sqrt(out.available[t].variance));
    upper += power.upper;
  }
  const LearnedForecast::OfSum sum =
      farm_pool_ < 0 ? LearnedForecast::OfSum{ErrorCorrelation().at(at.lead, site.step, model_->turbines())}
                     : at.learned.sums[farm_pool_];
  const auto of_farm = [&](const Sums& sums, double most) {
    return Distribution{sums.means,
                        sums.means + deviation_of_sum(sums.deviations, sums.variances, sum.correlation) * sum.shape, 0,
                        most};
  };
  out.farm_power = of_farm(delivered, upper);
  out.farm_available = {available.means, square(of_farm(available, std::max(upper, site.rated_power)).deviation())};
}

void Estimator::suppose(double lead, Outlook& out) {
  Tracker& tracker = forecaster_->tracker();
  const Site& site = tracker.site();
  // What was inferred of a turbine holds, unless the scenario changes that very control.
  bool changes_limit = false;
  for (Index t = 0; t < model_->turbines(); ++t) {
    const Controls &told = tracker.told(t), &inferred = tracker.wakes().controls(t), &asked = scenario_[t];
    supposed_[t] = {asked.yaw, asked.running == told.running ? inferred.running : asked.running,
                    asked.limit == told.limit ? inferred.limit : asked.limit};
    changes_limit = changes_limit || asked.limit != told.limit;
  }
  if (changes_limit) {
    // The power that is available does not depend on the limits, so those stay as they are for it.
    for (Index t = 0; t < model_->turbines(); ++t) {
      unlimited_[t] = {supposed_[t].yaw, supposed_[t].running, tracker.wakes().controls(t).limit};
    }
    tracker.wakes().what_if(unlimited_, lead, by_unlimited_, by_induction_);
  }
  tracker.wakes().what_if(supposed_, lead, by_wakes_, by_induction_);
  if (!changes_limit) by_unlimited_ = by_wakes_;
  for (Index t = 0; t < model_->turbines(); ++t) {
    out.rotors[t] = scaled(out.rotors[t], by_wakes_[site.rotor(t)] * by_induction_[site.rotor(t)]);
    out.free_stream[t] *= by_wakes_[site.rotor(t)];
  }
}

const Outlook& Estimator::at_step(double lead, bool is_supposed) {
  for (const KeptOutlook& kept : outlooks_) {
    if (!is_supposed && kept.lead == lead) return kept.outlook;
  }
  KeptOutlook& made = outlooks_[next_outlook_++ % outlooks_.size()];
  made.lead = is_supposed ? -1 : lead;
  const Forecaster::Lead& at = forecaster_->at(lead);
  fill_winds(lead, at, made.outlook);
  if (is_supposed) suppose(lead, made.outlook);
  fill_power(at, is_supposed, made.outlook);
  return made.outlook;
}

const Outlook& Estimator::outlook_in_steps(double steps, bool is_supposed) {
  const double before = std::floor(steps + 1e-9), share = steps - before;
  if (forecaster_ && share < 1e-9) return at_step(before, is_supposed);
  if (forecaster_) {
    between_ = at_step(before, is_supposed);
    between_.move_towards(at_step(before + 1, is_supposed), share);
  }
  for (Index t = 0; t < model_->turbines() && !model_->forecasts_rotors(); ++t) {
    between_.rotors[t] = filtered(t, steps);
    between_.free_stream[t] = between_.rotors[t].mean * free_stream_factor(t);
  }
  return between_;
}

const Outlook& Estimator::outlook(double lead_seconds, const TurbineInputs* what_if) {
  const double steps = lead_steps(lead_seconds);
  if (what_if) check(*what_if), forecaster();
  bool is_supposed = false;
  for (Index t = 0; forecaster_ && t < model_->turbines(); ++t) {
    scenario_[t] = forecaster_->tracker().requested()[t];
    if (what_if) what_if->apply(t, scenario_[t]);
    is_supposed = is_supposed || scenario_[t] != forecaster_->tracker().told(t);
  }
  return outlook_in_steps(steps, is_supposed);
}

void Estimator::wind_at(VectorIn x, VectorIn y, double lead_seconds, const WindArrays& winds) {
  const double steps = lead_steps(lead_seconds);
  require_shape("y", y, x.size(), 1);
  for (Index k = 0; k < x.size(); ++k) {
    if (!(std::abs(x[k]) < 1e12 && std::abs(y[k]) < 1e12)) {
      throw InputError(message("point ", k, " must be finite and in metres, not (", x[k], ", ", y[k], ")"));
    }
  }
  forecaster();
  wind_map_->update(outlook_in_steps(steps, false), forecaster_->tracker(), steps);
  for (Index k = 0; k < x.size(); ++k) {
    const PointWind wind = wind_map_->at({x[k], y[k]}, forecaster_->tracker(), steps);
    if (winds.speed) winds.speed[k] = wind.speed.mean;
    if (winds.speed_std) winds.speed_std[k] = std::sqrt(wind.speed.variance);
    if (winds.direction) winds.direction[k] = wind.direction;
  }
}

}  // namespace windkf::core
