// From the wind sensors' readings to the undisturbed wind at each, and what is learned on the way.
#pragma once

#include "forecast/inflow.hpp"
#include "forecast/power.hpp"
#include "forecast/wakes.hpp"

namespace windkf::core {

// A probe reads  reach x (view . undisturbed wind).  Its reach is what the wakes, its turbine and its height leave of
// the wind; its view is its axis and gain. Only the constructor allocates, and the site must outlive it.
class Tracker {
 public:
  explicit Tracker(const Site& site);

  // Turns each power in a step's readings into the wind that it tells of, or NaN. It changes nothing until step().
  void interpret(VectorOut readings);
  // Takes in those readings, with NaN for each that was set aside since.
  void step(VectorIn readings);

  // This many steps ahead: the share that the wake model leaves to a probe, and the reach that follows from that.
  double incoming(Index probe, double lead);
  double reach(Index probe, double incoming) const;
  // Of the last step, for each probe: its reach, and the share that other turbines' wakes leave.
  const Vector<double>& reaches() const { return reaches_; }
  const Vector<double>& incoming() const { return incoming_; }
  // For each wind sensor: its reading over its reach, or NaN.
  const Vector<double>& winds() const { return winds_; }
  // Whether that is a true reading, with the sensor's turbine running freely.
  bool is_usual(Index sensor) const { return usual_[sensor]; }
  bool is_limited(Index sensor) const { return gates_[sensor].is_limited(); }
  // What a probe reads on average in a steady wind.
  double settled_mean(Index probe) const {
    return reaches_[probe] * inflow_.settled_speed() * inflow_.settled_view(probe);
  }
  // The power of a probe's turbine, so many steps ahead, for a forecast of the wind that drives it.
  Moments power(Index probe, Moments wind, double lead) const;

  const Site& site() const { return site_; }
  const Inflow& inflow() const { return inflow_; }
  const Wakes& wakes() const { return wakes_; }
  // As Wakes::set_turbines().
  void set_turbines(VectorIn yaw, VectorIn running) { wakes_.set_turbines(yaw, running); }

  void exchange(State& state);

 private:
  // Wakes change slowly, so at short leads they are worked out only at a few knots, and once in a step.
  static constexpr Index kKnots = 8;
  double incoming_at(Index probe, Index knot);
  void update_reaches();
  // The undisturbed wind at a power sensor's turbine, by the other sensors' last readings.
  double by_others(Index probe) const;

  const Site& site_;
  Inflow inflow_;
  Wakes wakes_;
  std::vector<PowerGate> gates_, proposed_gates_;  // for each wind sensor
  Vector<double> reaches_, incoming_, winds_;
  std::vector<bool> usual_;
  Matrix<double> knots_;  // (knot, probe); zero until it is asked for
  double knot_steps_ = 1;
  double direction_ = 0;  // for which the reaches hold
};

}  // namespace windkf::core
