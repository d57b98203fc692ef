#include "forecast/tracker.hpp"

#include <utility>

namespace windkf::core {

Tracker::Tracker(const Site& site, Index sensors)
    : site_(site),
      screening_(site, sensors),
      vanes_(site),
      inflow_(site),
      wakes_(site),
      calibration_(site),
      present_(site.probes.size()),
      knots_((kKnots + 1) * site.probes.size()),
      knot_steps_(knots_.size(), -1),
      wake_factors_(site.probes.size()),
      unwaked_ratios_(site.probes.size()),
      shares_(site.winds),
      winds_(Vector<double>::Constant(site.winds, kAbsent)),
      veers_(Vector<double>::Zero(Index(site.turbines.size()))),
      measured_(std::size_t(site.winds)) {
  double diameter = INFINITY;
  for (const Turbine& turbine : site.turbines) {
    diameter = std::min(diameter, turbine.diameter);
    requested_.push_back({turbine.yaw});
  }
  inferred_ = told_ = requested_;
  while (knot_spacing_ < 16 && 4 * knot_spacing_ * site.step <= 1.5 * diameter / site.speed) knot_spacing_ *= 4;
  update_ratios();
}

const WakeFactors& Tracker::at_knot(Index probe, Index knot) {
  if (knot == 0) return present_[probe];
  const std::size_t place = std::size_t(knot - 1) * present_.size() + std::size_t(probe);
  if (std::exchange(knot_steps_[place], steps_) != steps_) {
    knots_[place] = wakes_.at(probe, knot > kKnots ? wakes_.settled_lead() : double(knot) * knot_spacing_);
  }
  return knots_[place];
}

WakeFactors Tracker::wake_factors(Index probe, double lead) {
  // A turbine's rotor and power sensors have the wakes of its rotor.
  if (site_.probes[probe].is_disk()) probe = site_.rotor(site_.probes[probe].turbine);
  if (lead >= wakes_.settled_lead()) return at_knot(probe, wakes_.have_settled() ? 0 : kKnots + 1);
  const double place = lead / knot_spacing_;
  if (place >= kKnots) return wakes_.at(probe, lead);
  const Index knot = Index(place);
  const double share = place - double(knot);
  const WakeFactors& before = at_knot(probe, knot);
  if (share == 0) return before;
  const WakeFactors& after = at_knot(probe, knot + 1);
  const auto between = [&](double WakeFactors::* one) { return before.*one + share * (after.*one - before.*one); };
  return {between(&WakeFactors::actual), between(&WakeFactors::frozen), between(&WakeFactors::unlimited)};
}

void Tracker::update_ratios() {
  ++steps_;
  direction_ = direction_of(inflow_.heading());
  for (Index p = wake_factors_.size() - 1; p >= 0; --p) {
    const Probe& probe = site_.probes[p];
    present_[p] = p < site_.winds && probe.is_disk() ? present_[site_.rotor(probe.turbine)] : wakes_.at(p, 0);
    wake_factors_[p] = present_[p].actual;
    unwaked_ratios_[p] = probe.height_factor * wakes_.induction_factor(p) * site_.gain_by_direction(p, direction_);
  }
}

void Tracker::screen(VectorOut readings) {
  for (Index p = 0; p < site_.winds; ++p) shares_[p] = speed_ratio(p) * inflow_.projection(p).x();
  screening_.propose(readings, {shares_, inflow_.speed(), wakes_.parameters().yaw_exponent, requested_});
}

void Tracker::step(VectorIn readings) {
  screening_.commit();
  told_ = requested_;
  for (Index t = 0; t < Index(told_.size()); ++t) inferred_[t] = screening_.inferred(t, told_[t]);
  const double direction = vanes_.step(readings, inflow_.speed(), direction_);
  for (Index t = 0; t < veers_.size() && !site_.vanes.empty(); ++t) {
    const Turbine& turbine = site_.turbines[t];
    const double veer = wrapped(direction - vanes_.direction(turbine.vane));
    const bool is_own =
        (site_.vanes[turbine.vane].position - turbine.position).squaredNorm() < square(turbine.diameter);
    veers_[t] = is_own && std::abs(veer) < kVaneScatter ? veer * kDegree : 0;
  }
  const Point now = inflow_.read_direction(direction);
  wakes_.step(now, inflow_.heading(), inflow_.speed(), inferred_, present_, veers_);
  update_ratios();
  for (Index p = 0; p < site_.winds; ++p) {
    const Probe& probe = site_.probes[p];
    const bool runs = probe.turbine < 0 || inferred_[probe.turbine].running > 0;
    const bool is_read = !std::isnan(readings[probe.sensor]);
    // A rotor that stands still has no means to estimate the undisturbed wind.
    const bool is_blind = !runs && probe.is_disk() && probe.induction == Probe::Induction::None;
    winds_[p] = is_blind ? kAbsent : (is_read ? readings[probe.sensor] : screening_.verdict(p).bound) / speed_ratio(p);
    measured_[p] = runs && is_read;
  }
  inflow_.read_winds(winds_, wake_factors_, measured_);
  calibrate_wakes();
}

void Tracker::calibrate_wakes() {
  if (inflow_.speed() < 2 * kCalm) return;
  for (Index p = 0; p < site_.winds; ++p) {
    // The gains that are learned while running would hide the wakes' errors, so the trained ones are used.
    const double projection = inflow_.trained_projection(p), factor = wake_factors_[p];
    if (!measured_[p] || projection < 0.7) continue;
    const double excess = std::clamp(winds_[p] / projection / inflow_.speed() - 1, -0.7, 0.7);
    calibration_.add_wind(
        excess, Eigen::Vector3d(present_[p].by_depth, present_[p].by_size, present_[p].by_deflection) / factor);
    const double shortfall = screening_.verdict(p).shortfall;
    if (std::isnan(shortfall)) continue;
    if (const double yaw = std::abs(told_[site_.probes[p].turbine].yaw); yaw > 5 && yaw < 50) {
      calibration_.add_yawed(yaw, shortfall, screening_.detector(p).usual_shortfall() + 1e-5);
    }
  }
  calibration_.update(wakes_.parameters());
}

void Tracker::exchange(State& state) {
  screening_.exchange(state);
  vanes_.exchange(state);
  inflow_.exchange(state);
  wakes_.exchange(state);
  calibration_.exchange(state);
  exchange_doubles(state, "tracker.requested", requested_, &site_.turbine_names);
  exchange_doubles(state, "tracker.told", told_, &site_.turbine_names);
  // The wakes' parameters have moved on since the present factors were worked out, so those are stored too.
  if (state.restoring()) update_ratios();
  if (state.carrying_over()) return;
  exchange_doubles(state, "tracker.present", present_);
  for (Index p = 0; p < wake_factors_.size(); ++p) wake_factors_[p] = std::max(present_[p].actual, kLeastWakeFactor);
  state.array("tracker.winds", winds_);
}

}  // namespace windkf::core
