// A dynamic wake model: what reaches a point left each turbine some time ago, and has drifted with the wind's
// direction since. So a turn, a yaw, a power limit or a shutdown is seen coming.
#pragma once

#include "forecast/history.hpp"
#include "forecast/wake.hpp"

namespace windkf::core {

// How a turbine is operated: its yaw from the wind in degrees, whether it runs (1) or not (0), and its limit in W.
struct Controls {
  double yaw = 0, running = 1, limit = kUnbounded;

  bool operator!=(const Controls& other) const {
    return yaw != other.yaw || running != other.running || limit != other.limit;
  }
};

// Wake factors: the shares of the undisturbed wind that other turbines leave to a point.
struct WakeFactors {
  double actual = 1;
  double frozen = 1;                       // were the wakes to stay shed as those that arrive now were
  double unlimited = 1;                    // had no turbine been limited
  double by_size = 0;                      // the derivative of `actual` by the logarithm of the wakes' width
  double by_deflection = 0, by_depth = 0;  // and by those of their deflection and depth
};

// Only the constructor allocates, and the site must outlive it.
class Wakes {
 public:
  explicit Wakes(const Site& site);

  // Takes a step, in which the wind blew along `now` and the turbines were operated so. The wind is expected to go on
  // at `speed` along `heading`. `before` holds each probe's factors in the last step, and `veers` the radians by which
  // the wind at each turbine blew to the left of `now`.
  void step(const Point& now, const Point& heading, double speed, const std::vector<Controls>& controls,
            const std::vector<WakeFactors>& before, VectorIn veers);

  // Of a probe, and of any point, so many steps ahead.
  WakeFactors at(Index probe, double lead) const;
  double at(const Point& point, double lead) const;
  // The share of its wind that a probe's own turbine leaves.
  double induction_factor(Index probe) const;
  // From this lead on, the wake factors stay the same.
  double settled_lead() const { return std::ceil(site_.steps(kLongestFlight, 1)); }
  // Whether they do so from now on, since the wind has not turned and a step outlasts any flight.
  bool have_settled() const { return settled_lead() == 1 && turning_.swing + turning_.usual < 1e-9; }

  // For each probe, by what factor its wind would differ if the turbines were operated so from now on: by the other
  // turbines' wakes, and by its own turbine's induction.
  void what_if(const std::vector<Controls>& controls, double lead, VectorOut by_wakes, VectorOut by_induction);

  const Controls& controls(Index turbine) const { return turbines_[turbine].controls; }
  WakeParameters& parameters() { return parameters_; }
  const WakeParameters& parameters() const { return parameters_; }

  void exchange(State& state);

 private:
  struct TurbineState {
    Controls controls;
    Shedding shed, unlimited;
    Induction induction{0, 0};
    double veer = 0;                     // a running mean, which is expected to last
    double unchanged = 1e9, free = 1e9;  // steps since its controls changed, and since a limit told on its wake
  };
  // A turbine's series in the history, which come after the two of the wind's direction.
  enum Series { kCt, kYaw, kInflow, kUnlimitedCt, kUnlimitedInflow, kVeer, kSeries };

  struct Turning {
    double rate = 0;              // radians to the left in a step, if it is significant
    double usual = 0, count = 0;  // the mean square of the turns
    double swing = 0;             // radians: a bound on how far the wakes in flight lie off the heading
  };

  struct Span {
    Index lag, count;  // of the steps that are past
    double of_sum, of_coming;
  };

  // With `coming`, the turbines shed so from now on.
  WakeFactors superposed(const WakeSource* sources, std::size_t count, bool is_disk, double lead,
                         const Shedding* coming = nullptr) const;
  WakeFactors superposed(Index probe, double lead, const Shedding* coming) const;
  Shedding shedding(Index turbine, const Controls& controls, double inflow) const;
  // Works out the wind at each turbine afresh, and its thrust, for wakes through so many rows.
  void settle(int rows);
  void follow_turbine(Index turbine, const WakeFactors& factors);
  void follow_turn();
  // The heading that is expected so many steps ahead.
  Point coming_heading(double lead) const;
  // Between two times, in steps from now.
  Span span(double from, double to) const;
  // The mean of a series over a span. Before the first step it was as then, and it will be `coming`.
  double mean(Index series, const Span& span, double coming) const {
    return span.count == 0 ? coming : span.of_sum * past_.sum(series, span.lag, span.count) + span.of_coming * coming;
  }
  // The same of the wind's direction.
  Point course(const Span& span, const Point& coming) const {
    return {mean(0, span, coming.x()), mean(1, span, coming.y())};
  }

  const Site& site_;
  WakeParameters parameters_;
  std::vector<TurbineState> turbines_;
  std::vector<Shedding> supposed_;
  History<Eigen::RowMajor> past_;
  Turning turning_;
  Point heading_;
  double speed_;
};

}  // namespace windkf::core
