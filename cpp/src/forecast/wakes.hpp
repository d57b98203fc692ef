// The farm's wakes as they travel: what reaches a probe left each turbine some time ago, and has drifted with the
// wind's direction since. So a turn, a yaw or a shutdown is seen coming.
#pragma once

#include "forecast/history.hpp"
#include "forecast/inflow.hpp"
#include "forecast/wake.hpp"

namespace windkf::core {

// Only the constructor allocates, and the site must outlive it.
class Wakes {
 public:
  explicit Wakes(const Site& site);

  // Each turbine's yaw in degrees, and whether it runs (1) or not (0). NaN leaves a value as it was.
  void set_turbines(VectorIn yaw, VectorIn running);
  // A turbine that gives no power in a good wind stands still, whatever it was said to do.
  void set_idle(Index turbine, bool idle) { turbines_[turbine].idle = idle; }

  // Takes a step, in which the wind blew along `now`. It is expected to go on at `speed` along `heading`.
  // `before` is what incoming() gave for each probe in the last step.
  void step(const Point& now, const Point& heading, double speed, VectorIn before);

  // The share of the undisturbed wind that other turbines leave to a probe by the model, this many steps ahead.
  double incoming(Index probe, double lead) const;
  // The share of that which the probe's own turbine leaves.
  double passing(Index probe) const;

  bool is_stopped(Index turbine) const { return turbines_[turbine].running == 0; }
  bool runs(Index turbine) const { return !is_stopped(turbine) && turbines_[turbine].idle == 0; }
  double yaw(Index turbine) const { return turbines_[turbine].yaw; }

  void exchange(State& state);

 private:
  struct TurbineState {
    double yaw, running = 1, idle = 0;
    double ct = 0, acting_yaw = 0, incoming = 1;  // in the last step
    Slowing slowing{0, 0};
  };

  struct Turning {
    double rate = 0;              // radians to the left in a step, if it is beyond chance
    double usual = 0, count = 0;  // the mean square of the turns
    double swing = 0;             // radians: a bound on how far the wakes in flight lie off the heading
  };

  struct Span {
    Index lag, count;  // of the steps that are past
    double of_sum, of_coming;
  };

  // Works out the wind at each turbine afresh, and its thrust, for wakes through so many rows.
  void settle(int rows);
  void follow_turbine(Index turbine, double incoming);
  void follow_turn();
  // The heading that is expected so many steps ahead.
  Point coming(double lead) const;
  // Between two times, in steps from now.
  Span span(double from, double to) const;
  // The mean of a series over a span. Before the first step it was as then, and it will be `coming`.
  double mean(Index series, const Span& span, double coming) const {
    return span.of_sum * past_.sum(series, span.lag, span.count) + span.of_coming * coming;
  }
  // The same of the wind's direction.
  Point course(const Span& span, const Point& coming) const {
    return {mean(0, span, coming.x()), mean(1, span, coming.y())};
  }

  const Site& site_;
  std::vector<TurbineState> turbines_;
  History<Eigen::RowMajor> past_;  // the wind's direction as a vector, and each turbine's thrust, yaw and incoming wind
  Turning turning_;
  Point heading_;
  double speed_;
};

}  // namespace windkf::core
