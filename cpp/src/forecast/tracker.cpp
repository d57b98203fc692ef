#include "forecast/tracker.hpp"

#include "runtime/conditioning.hpp"

namespace windkf::core {

Tracker::Tracker(const Site& site)
    : site_(site),
      inflow_(site),
      wakes_(site),
      gates_(std::size_t(site.winds)),
      proposed_gates_(gates_),
      reaches_(site.probes.size()),
      incoming_(site.probes.size()),
      winds_(Vector<double>::Constant(site.winds, kAbsent)),
      usual_(std::size_t(site.winds)),
      knots_(kKnots, site.probes.size()) {
  double diameter = INFINITY;
  for (const Turbine& turbine : site.turbines) diameter = std::min(diameter, turbine.diameter);
  while (knot_steps_ < 16 && 4 * knot_steps_ * site.step <= 1.5 * diameter / site.speed) knot_steps_ *= 4;
  update_reaches();
}

double Tracker::reach(Index probe, double incoming) const {
  return site_.probes[probe].scale * inflow_.strengthened(incoming) * wakes_.passing(probe) *
         site_.gain_by_direction(probe, direction_);
}

double Tracker::incoming_at(Index probe, Index knot) {
  if (knot == 0) return incoming_[probe];
  double& known = knots_(knot - 1, probe);
  if (known == 0) known = wakes_.incoming(probe, double(knot) * knot_steps_);
  return known;
}

double Tracker::incoming(Index probe, double lead) {
  const double place = lead / knot_steps_;
  if (place >= kKnots) return wakes_.incoming(probe, lead);
  const Index knot = Index(place);
  const double before = incoming_at(probe, knot), share = place - double(knot);
  return share == 0 ? before : before + share * (incoming_at(probe, knot + 1) - before);
}

void Tracker::update_reaches() {
  knots_.setZero();
  direction_ = direction_of(inflow_.heading());
  for (Index p = 0; p < reaches_.size(); ++p) {
    const Index twin = site_.probes[p].twin;
    incoming_[p] = twin < 0 ? wakes_.incoming(p, 0) : incoming_[twin];
    reaches_[p] = reach(p, incoming_[p]);
  }
}

double Tracker::by_others(Index index) const {
  const Probe& probe = site_.probes[index];
  double product = 0, squares = 0;
  for (const Index other : probe.sensors_near) {
    if (other == index || std::isnan(winds_[other])) continue;
    const double view = inflow_.view(other).x(), weight = site_.probes[other].place == probe.place ? 100 : 1;
    product += weight * view * winds_[other];
    squares += weight * view * view;
  }
  return squares > 0.25 ? product / squares : kAbsent;
}

void Tracker::interpret(VectorOut readings) {
  for (Index p = 0; p < site_.winds; ++p) {
    const Probe& probe = site_.probes[p];
    if (!probe.is_power) continue;
    double& reading = readings[probe.sensor];
    proposed_gates_[p] = gates_[p];
    proposed_gates_[p].pass();
    // What can be no power is left as it is, for the conditioner to name.
    if (std::isnan(reading) || is_sentinel(reading)) continue;
    if (std::abs(reading) > 2 * site_.turbines[probe.turbine].power.largest()) {
      reading = INFINITY;
      continue;
    }
    const double share = reaches_[p] * inflow_.view(p).x();
    const PowerGate::Reference reference{share * inflow_.speed(), share * by_others(p),
                                         driving_share(wakes_.yaw(probe.turbine))};
    reading = wakes_.is_stopped(probe.turbine) ? kAbsent : proposed_gates_[p].read(site_, probe, reading, reference);
  }
}

void Tracker::step(VectorIn readings) {
  for (Index p = 0; p < site_.winds; ++p) {
    if (!site_.probes[p].is_power) continue;
    gates_[p] = proposed_gates_[p];
    wakes_.set_idle(site_.probes[p].turbine, gates_[p].is_idle());
  }
  const Point now = inflow_.read_vanes(readings);
  wakes_.step(now, inflow_.heading(), inflow_.speed(), incoming_);
  update_reaches();
  for (Index p = 0; p < site_.winds; ++p) {
    const Probe& probe = site_.probes[p];
    const bool runs = probe.turbine < 0 || wakes_.runs(probe.turbine), is_read = !std::isnan(readings[probe.sensor]);
    // A rotor that stands still has no means to estimate the undisturbed wind.
    const bool is_blind = !runs && probe.is_disk && probe.slowed == Probe::Slowed::No;
    winds_[p] = is_blind ? kAbsent : (is_read ? readings[probe.sensor] : gates_[p].bound()) / reaches_[p];
    usual_[p] = runs && is_read && gates_[p].is_fair();
  }
  inflow_.read_winds(winds_, incoming_, usual_);
}

Moments Tracker::power(Index probe, Moments wind, double lead) const {
  const Index turbine = site_.probes[probe].turbine;
  const Curve& curve = site_.turbines[turbine].power;
  if (!wakes_.runs(turbine)) return {0, 0};
  if (probe >= site_.winds) return power_in(curve, wind, INFINITY);
  return gates_[probe].staying_rated(power_in(curve, wind, gates_[probe].cap()), lead);
}

void Tracker::exchange(State& state) {
  if (state.restoring()) knots_.setZero();
  inflow_.exchange(state);
  wakes_.exchange(state);
  exchange_doubles(state, "tracker.gates", gates_);
  exchange_doubles(state, "tracker.reaches", reaches_);
  exchange_doubles(state, "tracker.incoming", incoming_);
  exchange_doubles(state, "tracker.direction", &direction_, 1);
  state.array("tracker.winds", winds_);
  if (direction_ < 0 || direction_ > 360) throw InputError("its tracked direction is not valid");
}

}  // namespace windkf::core
