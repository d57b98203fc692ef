#include "runtime/forecaster.hpp"

#include "runtime/archived_state.hpp"

namespace windkf::core {

Forecaster::Forecaster(const ForecasterModel& model, Index sensors, const Archive& trained)
    : site_(model.site),
      tracker_(site_, sensors),
      kriging_(tracker_),
      pressure_(tracker_, model.regimes, sensors, model.drift_seconds),
      observations_(std::size_t(site_.winds) + site_.vanes.size()),
      unread_(observations_.size(), 1e9),
      controls_(site_.turbines.size()),
      inductions_(site_.winds),
      leads_(kKeptLeads) {
  const std::size_t series = observations_.size();
  learners_.reserve(model.pools.size());
  for (const Pool& pool : model.pools) {
    const auto network = model.networks.find(pool.name);
    learners_.emplace_back(site_, pool, network == model.networks.end() ? nullptr : &network->second, Index(series));
    StateReader weights(trained, StateReader::Mode::Partial);
    learners_.back().exchange_weights(weights);
  }
  for (Lead& lead : leads_) {
    lead.flow.resize(std::size_t(site_.winds));
    lead.guidance.resize(series);
    lead.learned = {
        std::vector<Distribution>(series), std::vector<double>(series), {model.pools.size(), LearnedForecast::OfSum{}}};
  }
  observe(Vector<double>::Constant(sensors, kAbsent));
  for (Learner& learner : learners_) learner.start(observations_, tracker_.inflow().heading());
  prepare();
}

double Forecaster::reading_in(const Probe& probe, double wind, const Controls& controls) const {
  if (!probe.is_power()) return wind;
  const double driving = driving_share(controls.yaw, tracker_.wakes().parameters().yaw_exponent);
  return controls.running * std::min(site_.turbines[probe.turbine].power.at(wind * driving), controls.limit);
}

void Forecaster::observe_wind_sensor(Index p, double reading) {
  const Probe& probe = site_.probes[p];
  const Screening::Verdict& verdict = tracker_.screening().verdict(p);
  Observation& seen = observations_[p] = {};
  const auto wind = [&] { return tracker_.speed_ratio(p) * kriging_.predict(p, 0).mean; };
  seen.value = probe.is_power() ? reading : std::isnan(tracker_.winds()[p]) ? kAbsent : reading;
  seen.is_read = !std::isnan(seen.value);
  if (!seen.is_read)
    seen.value = reading_in(probe, wind(), probe.turbine < 0 ? Controls{} : tracker_.wakes().controls(probe.turbine));
  seen.speed = probe.is_power() ? tracker_.inflow().speed() : std::abs(seen.value);
  if (probe.turbine < 0 || !seen.is_read) return;
  const Controls &told = tracker_.told(probe.turbine), &before = controls_[probe.turbine];
  if (told != before) {
    seen.explained = probe.is_power() ? reading_in(probe, wind(), told) - reading_in(probe, wind(), before)
                                      : seen.value * (1 - inductions_[p] / tracker_.wakes().induction_factor(p));
  }
  if (std::isnan(verdict.expected)) return;
  seen.speed = verdict.expected;
  seen.shortfall = reading_in(probe, verdict.expected, told) - seen.value;
}

void Forecaster::observe(VectorIn readings) {
  for (Index p = 0; p < site_.winds; ++p) {
    const Probe& probe = site_.probes[p];
    observe_wind_sensor(p, probe.is_power() ? tracker_.screening().verdict(p).power : readings[probe.sensor]);
  }
  for (Index v = 0; v < Index(site_.vanes.size()); ++v) {
    Observation& seen = observations_[site_.winds + v];
    const double reading = readings[site_.vanes[v].sensor], offset = tracker_.vanes().offset(v);
    // A vane that is not read is taken to turn towards the others.
    const double gain = std::min(unread_[site_.winds + v] / site_.steps(kVaneMemory) + 0.1, 1.0);
    const double estimate = seen.value + gain * wrapped(tracker_.direction() + offset - seen.value);
    seen = {on_compass(std::isnan(reading) ? estimate : reading),
            !std::isnan(reading),
            0,
            offset,
            0,
            tracker_.inflow().speed()};
  }
}

void Forecaster::step(VectorIn readings, VectorIn conditioned) {
  for (Index t = 0; t < Index(controls_.size()); ++t) controls_[t] = tracker_.told(t);
  for (Index p = 0; p < site_.winds; ++p) inductions_[p] = tracker_.wakes().induction_factor(p);
  tracker_.step(readings);
  kriging_.step();
  pressure_.step(readings, conditioned);
  ++steps_;
  observe(readings);
  for (Learner& learner : learners_) learner.step(observations_, tracker_.inflow().heading());
  prepare();
  for (int bin = 0; bin < kBins && !learners_.empty(); ++bin) {
    if (!learners_[0].is_due(bin)) continue;
    Lead& made = guided(double(kBinLeads[bin]));
    for (std::size_t k = 0; k < learners_.size(); ++k) {
      learners_[k].forecast(made.lead, made.guidance, made.learned, made.learned.sums[k], bin);
    }
    made.is_learned = true;
  }
}

void Forecaster::prepare() {
  double logarithms = 0, lately_read = 0;
  for (const Learner& learner : learners_) {
    for (Index i = 0; i < learner.pool().size(); ++i) {
      const Index s = learner.pool().series[i];
      unread_[s] = learner.features().unread(i);
      observations_[s].value = learner.features().value(i) * learner.pool().units[i];
      if (s >= site_.winds || unread_[s] >= site_.steps(kVolatilityMemory)) continue;
      logarithms += std::log(learner.volatility(i)), lately_read += 1;
    }
  }
  if (lately_read > 0) log_volatility_ = logarithms / lately_read;
  for (Lead& lead : leads_) lead.step = -1;
  const auto guidance = short_guidance();
  for (Learner& learner : learners_) learner.prepare(guidance);
}

std::array<const std::vector<Guidance>*, kShortBins> Forecaster::short_guidance() {
  std::array<const std::vector<Guidance>*, kShortBins> all;
  for (int bin = 0; bin < kShortBins; ++bin) all[bin] = &guided(double(kBinLeads[bin])).guidance;
  return all;
}

void Forecaster::guide_wind_sensor(Index p, double lead, Flow& flow, Guidance& guidance) {
  const Probe& probe = site_.probes[p];
  flow.wind = kriging_.predict(p, lead);
  flow.wakes = tracker_.wake_factors(p, lead);
  flow.ratio = tracker_.speed_ratio(p, flow.wakes.actual);
  const double wind = flow.ratio * flow.wind.mean, frozen = tracker_.speed_ratio(p, flow.wakes.frozen) * flow.wind.mean;
  const double variance = square(flow.ratio) * (flow.wind.variance + flow.wind.noise);
  double mean = frozen;
  guidance = {0, 0, 0, 0, wind - frozen, variance};
  flow.slope = 1;
  if (probe.is_power()) {
    // The two-point Gauss-Hermite rule.
    const Controls &controls = tracker_.wakes().controls(probe.turbine), &told = tracker_.told(probe.turbine);
    const double deviation = std::sqrt(variance) + 1e-6, rated = site_.turbines[probe.turbine].power.largest();
    const double low = reading_in(probe, frozen - deviation, controls),
                 high = reading_in(probe, frozen + deviation, controls);
    mean = (low + high) / 2;
    flow.slope = (high - low) / (2 * deviation);
    if (wind != frozen) guidance.known = reading_in(probe, wind, controls) - reading_in(probe, frozen, controls);
    guidance.variance = square(high - low) / 4 + square(probe.power_noise) + square(kPowerFloor * rated);
    guidance.upper = told.running * std::min(rated, told.limit);
  }
  guidance.kriged = mean - observations_[p].value;
  guidance.by_wakes = flow.slope * (frozen - tracker_.speed_ratio(p) * flow.wind.mean);
  guidance.advected = flow.slope * flow.ratio * flow.wind.advected;
  const PressureRegression::Correction by_pressure = pressure_.correction(p, lead, wind);
  guidance.pressure = flow.slope * by_pressure.added, guidance.kept = by_pressure.kept;
}

double Forecaster::direction_variance(double steps) const {
  const double scatter =
      site_.intensity / kDegree * std::max(kVaneLeastSpeed / std::max(tracker_.inflow().speed(), 1.0), 1.0);
  return std::min(square(scatter) * (0.25 + std::cbrt(square(steps * site_.step / kDirectionSeconds))),
                  180.0 * 180 / 3);
}

void Forecaster::guide_vane(Index v, double lead, Guidance& guidance) const {
  const Index s = site_.winds + v;
  const double apart = wrapped(tracker_.direction() + tracker_.vanes().offset(v) - observations_[s].value);
  const double age = std::min(unread_[s], tracker_.inflow().vanes_unread() + site_.steps(kVaneMemory));
  guidance = {std::clamp(apart, -kLargestTurn, kLargestTurn) / 2,           0, 0, 0, 0,
              square(site_.vanes[v].noise) + direction_variance(lead + age)};
}

Forecaster::Lead& Forecaster::guided(double lead) {
  for (Lead& kept : leads_) {
    if (kept.step == steps_ && kept.lead == lead) return kept;
  }
  const auto bin = std::size_t(std::find(kBinLeads.begin(), kBinLeads.begin() + kShortBins, lead) - kBinLeads.begin());
  Lead& made = leads_[bin < kShortBins ? bin : kShortBins + next_lead_++ % (kKeptLeads - kShortBins)];
  made.step = steps_, made.lead = lead, made.is_learned = false;
  for (Index p = 0; p < site_.winds; ++p) guide_wind_sensor(p, lead, made.flow[p], made.guidance[p]);
  for (Index v = 0; v < Index(site_.vanes.size()); ++v) guide_vane(v, lead, made.guidance[site_.winds + v]);
  return made;
}

const Forecaster::Lead& Forecaster::at(double lead) {
  Lead& made = guided(lead);
  if (std::exchange(made.is_learned, true)) return made;
  for (std::size_t k = 0; k < learners_.size(); ++k) {
    learners_[k].forecast(lead, made.guidance, made.learned, made.learned.sums[k]);
  }
  // A reading that has come is known, but for the instrument's noise.
  for (Index s = 0; lead == 0 && s < Index(unread_.size()); ++s) {
    if (unread_[s] > 0) continue;
    const double noise = s >= site_.winds             ? site_.vanes[s - site_.winds].noise
                         : site_.probes[s].is_power() ? site_.probes[s].power_noise
                                                      : site_.probes[s].noise;
    made.learned.series[s].knots = observations_[s].value + noise * kNormalKnots;
  }
  return made;
}

Moments Forecaster::sensed_wind(const Lead& at, Index p) const {
  const Probe& probe = site_.probes[p];
  const Flow& flow = at.flow[p];
  const Guidance& guidance = at.guidance[p];
  double added =
      at.lead == 0 ? 0 : at.learned.series[p].mean - observations_[p].value - guidance.kriged - guidance.known;
  if (probe.is_power()) {
    // Where the curve is flat, power tells nothing of the wind, and the turbine's anemometer takes over.
    const Turbine& turbine = site_.turbines[probe.turbine];
    const double per_power = flow.slope / (square(flow.slope) + square(2 * kPowerFloor * turbine.power.largest()));
    added *= per_power;
    if (const Index own = turbine.anemometer; own >= 0) {
      added += (1 - per_power * flow.slope) * flow.ratio *
               (sensed_wind(at, own).mean / at.flow[own].ratio - at.flow[own].wind.mean);
    }
  }
  return {flow.ratio * flow.wind.mean + added,
          square(flow.ratio) * flow.wind.variance * at.learned.variance_factors[p]};
}

double Forecaster::level_error(Index turbine, double wake_factor) const {
  return site_.probes[site_.rotor(turbine)].level_error * (1 + kLevelErrorInWakes * (1 - wake_factor));
}

Moments Forecaster::less_noise(Index p, double lead, Moments wind, double white) {
  const double noise = square(site_.probes[p].noise);
  if (white > noise && lead == 0 && unread_[p] == 0 && !std::isnan(tracker_.winds()[p])) {
    const double share = noise / white, read = tracker_.winds()[p] * tracker_.speed_ratio(p);
    wind = {read + share * (wind.mean - read), noise * (1 - share) + square(share) * wind.variance};
  } else {
    wind.variance += std::max(white - noise, 0.0);
  }
  const Lead& next = at(1);
  const Flow& flow = next.flow[p];
  const double surprise =
      square(flow.ratio) * (flow.wind.variance + flow.wind.noise) * next.learned.variance_factors[p];
  return {wind.mean, std::max(wind.variance, surprise > noise ? noise * (1 - noise / surprise) : 0)};
}

Moments Forecaster::rotor(const Lead& at, Index turbine) {
  const Index index = site_.rotor(turbine);
  const Probe& probe = site_.probes[index];
  const Inflow& inflow = tracker_.inflow();
  const Index own = probe.error_source;
  const double wake_factor =
      probe.wind_source < 0 ? tracker_.wake_factors(index, at.lead).actual : at.flow[probe.wind_source].wakes.actual;
  const double ratio = tracker_.speed_ratio(index, wake_factor);
  const double factor = own < 0 ? 1 : at.learned.variance_factors[own];
  // The rotor's wind over that of a sensor on its turbine.
  const auto over = [&](Index sensor) {
    return ratio * inflow.projection(index).x() / (at.flow[sensor].ratio * inflow.projection(sensor).x());
  };
  Moments wind;
  if (const Index source = probe.wind_source; source >= 0) {
    const Flow& flow = at.flow[source];
    const Moments read =
        less_noise(source, at.lead, sensed_wind(at, source), square(flow.ratio) * flow.wind.noise * factor);
    wind = {over(source) * read.mean, square(over(source)) * read.variance};
  } else {
    const Kriging::Prediction kriged = kriging_.predict(index, at.lead);
    wind = {ratio * kriged.mean, square(ratio) * kriged.variance * factor};
    // It is corrected as its turbine's own sensor is.
    if (own >= 0 && site_.probes[own].turbine == turbine) {
      wind.mean += over(own) * (sensed_wind(at, own).mean - at.flow[own].ratio * at.flow[own].wind.mean);
    }
  }
  wind.mean = std::max(wind.mean, 0.0);
  return {wind.mean, wind.variance + square(level_error(turbine, wake_factor) * wind.mean)};
}

void Forecaster::exchange(State& state) {
  tracker_.exchange(state);
  kriging_.exchange(state);
  pressure_.exchange(state);
  if (state.restoring()) {
    // For the series of which nothing was stored.
    observe(Vector<double>::Constant(Index(tracker_.screening().corroborated().size()), kAbsent));
    for (Learner& learner : learners_) learner.start(observations_, tracker_.inflow().heading());
  }
  for (Learner& learner : learners_) learner.exchange(state);
  exchange_doubles(state, "forecaster.log_volatility", &log_volatility_, 1);
  if (state.restoring()) prepare();
}

}  // namespace windkf::core
