#include "forecast/forecaster.hpp"

namespace windkf::core {

Forecaster::Forecaster(const Site& site, const std::vector<Regime>& regimes)
    : site_(site),
      tracker_(site),
      predictor_(tracker_),
      refiner_(tracker_, regimes),
      ledger_(site.winds),
      tuner_(site),
      bands_(site),
      prospects_(site.probes.size() * kRemembered),
      readings_(Vector<double>::Constant(site.winds, kAbsent)) {}

void Forecaster::step(VectorIn readings, VectorIn conditioned) {
  tracker_.step(readings);
  predictor_.step();
  refiner_.step(readings, conditioned);
  for (Index p = 0; p < site_.winds; ++p) {
    readings_[p] = std::isnan(tracker_.winds()[p]) ? kAbsent : readings[site_.probes[p].sensor];
  }
  ledger_.advance();
  bands_.step(readings_, ledger_);
  const bool learns = tracker_.inflow().is_steady();
  for (Index p = 0; p < site_.winds; ++p) {
    for (int rung = 0; rung < kRungs; ++rung) {
      Issued& due = ledger_.due(p, rung);
      if (learns && due.variance > 0 && tracker_.is_usual(p)) {
        tuner_.learn(p, rung, readings_[p], due, bands_.variance(p, rung, due));
      }
      due = ledger_.steps() % kRungStrides[rung] == 0 ? work_out(p, double(kRungLeads[rung])).issued : Issued{};
    }
  }
}

Hints Forecaster::hints(Index sensor, double lead, double wind, double reach) const {
  const Index steps = Index(std::clamp(lead, 1.0, 1e4)), width = 1 + steps / 8;
  const double last = predictor_.mean(sensor, 0, width), before = predictor_.mean(sensor, width, width);
  if (std::isnan(last)) return Hints::Zero();
  Hints hints;
  hints << wind - last, (1 - tracker_.reaches()[sensor] / reach) * last, last - before,
      before - predictor_.mean(sensor, 2 * width, width), predictor_.mean(sensor, 0, 4 + steps) - last,
      predictor_.mean(sensor, 0, 16 + 6 * steps) - last;
  return reach * hints.array().isNaN().select(0, hints);
}

Forecaster::Prospect Forecaster::work_out(Index probe, double lead) {
  const double incoming = tracker_.incoming(probe, lead), reach = tracker_.reach(probe, incoming);
  const auto wind = predictor_.predict(probe, lead);
  if (probe >= site_.winds) return {ledger_.steps(), lead, incoming, reach, wind, {}};
  Issued issued{0, square(reach) * (wind.variance + wind.noise), bands_.turbulence(probe), reach * wind.mean,
                hints(probe, lead, wind.mean, reach)};
  issued.mean = issued.untuned + (lead > 0 ? tuner_.change(probe, lead, issued.hints) : 0);
  return {ledger_.steps(), lead, incoming, reach, wind, issued};
}

const Forecaster::Prospect& Forecaster::prospect(Index probe, double lead) {
  Prospect* kept = &prospects_[probe * kRemembered];
  for (Index k = 0; k < kRemembered; ++k, ++kept) {
    if (kept->step == ledger_.steps() && kept->lead == lead) return *kept;
    if (kept->step != ledger_.steps() || k == kRemembered - 1) break;
  }
  return *kept = work_out(probe, lead);
}

Moments Forecaster::reading(Index sensor, double lead) {
  const Issued& issued = prospect(sensor, lead).issued;
  Moments forecast{refiner_.refined(sensor, lead, issued.mean), issued.variance * bands_.factor(sensor, lead)};
  if (lead == 0 && !std::isnan(readings_[sensor])) forecast.mean = readings_[sensor];
  if (site_.probes[sensor].turns()) forecast.mean = std::max(forecast.mean, 0.0);
  return forecast;
}

double Forecaster::doubt(Index turbine, double incoming) const {
  constexpr double kDoubtInWakes = 4;  // by how much more a rotor's level is in doubt, over its deficit
  return site_.probes[site_.rotor(turbine)].doubt * (1 + kDoubtInWakes * (1 - incoming));
}

Moments Forecaster::less_noise(Index sensor, double lead, Moments wind, double white) {
  const double noise = square(site_.probes[sensor].noise);
  if (white > noise && lead == 0 && !std::isnan(readings_[sensor])) {
    const double share = noise / white;
    wind = {readings_[sensor] + share * (wind.mean - readings_[sensor]),
            noise * (1 - share) + square(share) * wind.variance};
  } else {
    wind.variance += std::max(white - noise, 0.0);
  }
  const double surprise = bands_.variance(sensor, 0, ledger_.due(sensor, 0));
  return {wind.mean, std::max(wind.variance, surprise > noise ? noise * (1 - noise / surprise) : 0)};
}

Moments Forecaster::rotor(Index turbine, double lead) {
  const Index index = site_.rotor(turbine);
  const Probe& probe = site_.probes[index];
  const Inflow& inflow = tracker_.inflow();
  const Index source = probe.twin < 0 ? index : probe.twin;
  const Prospect& coming = prospect(source, lead);
  const auto wind = coming.wind;
  const double reach_of_view = tracker_.reach(index, coming.incoming) * inflow.view(index).x();
  const double reach = reach_of_view / inflow.view(source).x();
  double mean = reach * wind.mean;
  // It is mended as its turbine's own sensor is.
  if (const Index own = probe.like; own >= 0 && site_.probes[own].turbine == turbine && lead > 0) {
    const Prospect& read = prospect(own, lead);
    mean += (read.issued.mean - read.issued.untuned) * reach_of_view / (read.reach * inflow.view(own).x());
  }
  mean = std::max(refiner_.refined(index, lead, mean), 0.0);
  const double factor = probe.like < 0 ? 1 : bands_.factor(probe.like, lead);
  double variance = square(reach) * wind.variance * factor;
  if (probe.twin >= 0 && reach * coming.reach > 0) {
    const double ratio = reach / coming.reach;
    const Moments read = less_noise(probe.twin, lead, {mean / ratio, variance / square(ratio)},
                                    square(coming.reach) * wind.noise * factor);
    mean = std::max(ratio * read.mean, 0.0), variance = square(ratio) * read.variance;
  }
  return {mean, variance + square(doubt(turbine, coming.incoming) * mean)};
}

void Forecaster::exchange(State& state) {
  tracker_.exchange(state);
  predictor_.exchange(state);
  refiner_.exchange(state);
  ledger_.exchange(state);
  tuner_.exchange(state);
  bands_.exchange(state);
  state.array("forecaster.readings", readings_);
}

}  // namespace windkf::core
