// From what the sensors report to what the filter is given. docs/conditioning.md describes the rules.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "runtime/model.hpp"

namespace windkf::core {

// What became of a sensor's reading in the last step. Only a Good one reaches the filter.
enum class Health : std::uint8_t {
  Good,
  Missing,  // NaN
  Invalid,  // a sentinel, or beyond what the air can do
  Spike,    // far from the readings before it, and not yet borne out by later ones; or a wind that fell to zero
  Stuck,    // exactly the same for a minute
  Noisy,    // a barometer that scatters several times more than the others
};

// What loggers write for "no value". None is an air pressure in any unit, as 999.9 and 99999 are.
inline constexpr std::array<double, 14> kSentinels{-999,  -999.9, -999.99, -6999,  6999,     -7999,  7999,
                                                   -9999, 9999,   -9999.9, 9999.9, -9999.99, -99999, -999999};
inline constexpr double kLargestPressure = 2e5;  // Pa
inline constexpr double kLargestSpeed = 150;     // m/s
inline constexpr double kLargestAngle = 720;     // degrees

inline bool is_sentinel(double reading) {
  // Some have been through single precision on their way.
  return std::any_of(kSentinels.begin(), kSentinels.end(),
                     [&](double mark) { return std::abs(reading - mark) < 1e-3; });
}

// A barometer reads  training mean + weather + its own offset + signal.  The weather is what all have in common at an
// instant, so it needs no memory. The offset is a running mean of the rest, applied only as far as it stands out from
// what the signal alone would leave in such a mean: calibrated barometers pass through nearly untouched.
// A wind sensor has no offset removed, since that could not be told from a change in the wind.
class Conditioner {
 public:
  explicit Conditioner(const Model& model);

  // Turns one step's total readings, in Pa and m/s, into fluctuations in the model's units, with NaN for each that is
  // missing or set aside. The barometers' fluctuations sum to zero. Allocates nothing.
  // Throws InputError, with nothing changed, if the number of readings is wrong.
  void apply(VectorIn readings, VectorOut fluctuations) { apply(readings, means_, fluctuations); }
  // The same about other means than those of training.
  void apply(VectorIn readings, VectorIn means, VectorOut fluctuations);

  const std::vector<Health>& health() const { return health_; }

  // rewind() returns to the state at the last mark(). Neither allocates.
  void mark() { marked_tracks_ = tracks_, marked_health_ = health_; }
  void rewind() { tracks_ = marked_tracks_, health_ = marked_health_; }

  void exchange(State& state);

 private:
  // One sensor's history. Levels are in the model's units, less the training mean and the weather.
  struct Track {
    double last = 0, repeats = 0;        // its last reading as given, and how often in a row that has come
    double unused = 0;                   // steps since a reading was last believed
    double expected = 0;                 // a barometer's offset, or a wind sensor's last level
    double variance = 0;                 // of the levels about what was expected
    double outlier = 0, outliers = 0;    // the last outlier's level, and how many in a row have agreed
    double count = 0;                    // readings in the running means below; none for a newcomer
    double slow = 0, fast = 0, lag = 0;  // running means: of the level over two spans, and of `fast`

    // A mean of a mean lags twice as far behind a steady drift, so this follows one without lag.
    double drifting() const { return 2 * fast - lag; }
  };

  Health screen(Index sensor, double reading);
  void follow_wind(Index sensor, double reading, double level);
  void follow_barometers(VectorOut levels);
  // Whether `level` is far from what was expected. A third outlier in a row that agrees restarts the track instead.
  bool is_spike(Track& track, double level, double limit);
  void learn_offsets(VectorIn levels, double weather);
  // Adds to each offset the part of `target(track)` - offset that a mean of `readings(track)` readings can vouch for.
  template <typename Target, typename Readings>
  void shift_offsets(Target target, Readings readings);

  // The median, and the mean, of `value(i)` over the barometers i that are Good and pass `test`. NaN if there is none.
  template <typename Test, typename Value>
  double median(Test test, Value value);
  template <typename Test, typename Value>
  double mean(Test test, Value value) const;

  std::vector<Sensor> sensors_;
  Vector<double> means_;
  std::vector<Index> barometers_;
  double stuck_readings_, forget_steps_, slow_readings_, fast_readings_, variance_readings_, correlated_readings_;
  double recent_steps_;

  std::vector<Track> tracks_, marked_tracks_;
  std::vector<Health> health_, marked_health_;
  std::vector<double> scratch_;
};

}  // namespace windkf::core
