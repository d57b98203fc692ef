// Between a turbine's power and its wind.
#pragma once

#include "forecast/site.hpp"

namespace windkf::core {

// The share of the undisturbed wind that drives a rotor with this yaw, in degrees.
double driving_share(double yaw);

// Of the power in a normally distributed wind, where the turbine gives no more than `cap`.
Moments power_in(const Curve& curve, Moments wind, double cap);

// Decides what a power sensor tells of the wind. Power that is held down tells nothing. That shows in three ways: it
// stays level, it drops faster than wind does, or it falls far below what other sensors expect.
class PowerGate {
 public:
  struct Reference {
    double mean;     // the wind that the turbine should have on average
    double now;      // and in this step, by other sensors; NaN if there are none
    double driving;  // its driving_share()
  };

  // The undisturbed wind, or NaN.
  double read(const Site& site, const Probe& probe, double power, const Reference& reference);

  // Begins a step, which may have no reading.
  void pass() { bound_ = 0; }

  // What the turbine is held to; infinite if it is free.
  double cap() const { return held_ > 0 ? last_power_ : INFINITY; }
  bool is_idle() const { return idle_ > 0; }
  // Whether its power is at a limit, so that only the lulls are read.
  bool is_limited() const { return held_ > 0 || rated_ > 0; }
  // Whether it has been free of that for so long that its readings are a fair sample of the wind.
  bool is_fair() const { return unfair_ <= 0; }
  // At rated power, the least that the wind must be, if less was expected. Otherwise NaN.
  double bound() const { return bound_ > 0 ? bound_ : kAbsent; }
  // A forecast of power from the wind's, given how long the turbine has been at rated power.
  Moments staying_rated(Moments power, double lead) const;

 private:
  bool is_level(const Site& site, const Probe& probe, double power, double wind);

  double last_power_ = 0, last_wind_ = 0;
  double level_ = 0, level_count_ = 0;  // the mean and the length of the run of nearly equal readings
  double shortfall_ = 0;                // a short running mean, as a share of the reference
  // While it is free: the mean squares of the shortfall, and of the wind's relative change between readings.
  double usual_shortfall_ = 0, usual_change_ = 0, count_ = 0;
  double held_ = 0, idle_ = 0, rated_ = 0;  // for how many readings
  double bound_ = 0, unexplained_ = 0, unfair_ = 0;
};

}  // namespace windkf::core
