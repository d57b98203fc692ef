// The undisturbed wind's level and direction, the wakes' strength and each wind sensor's gain, as running means.
#pragma once

#include "forecast/site.hpp"

namespace windkf::core {

constexpr double kVaneMemory = 20;  // s, of the running mean of the vanes
constexpr double kCalm = 2;  // m/s: in less wind nothing is learned, and gusts are taken to be as large as in this

// Only the constructor allocates, and the site must outlive it.
class Inflow {
 public:
  explicit Inflow(const Site& site);

  // Takes in a step's vanes, out of all sensors' readings, and returns the direction that the wind had in it.
  Point read_vanes(VectorIn readings);
  // Takes in each wind sensor's reading as undisturbed wind, NaN if it has none.
  // `incoming` is the wake model's, for each probe. A gain is learned where `usual`.
  void read_winds(VectorIn winds, VectorIn incoming, const std::vector<bool>& usual);

  double speed() const { return level_.fast; }
  // False in a calm, and for some minutes after a front.
  bool is_steady() const { return level_.fast >= kCalm && level_.upset <= 0; }
  // The steps since the speed was last told.
  double unread() const { return level_.fast_count > 0 ? level_.unread : 1e9; }
  const Point& heading() const { return heading_; }

  // The share of the wind that wakes leave, where their model leaves this one.
  double strengthened(double incoming) const { return std::max(1 - level_.strength * (1 - incoming), 0.15); }

  // What a probe reads of a unit wind along the heading, and of one to its left.
  Point view(Index probe) const { return view_by(probe, gain(probe)); }

  // The level and a probe's view, each as trained unless the readings have shown it to be otherwise beyond chance.
  // They do not waver in a steady wind.
  double settled_speed() const { return level_.settled; }
  double settled_view(Index probe) const;
  double trained_view(Index probe) const { return view_by(probe, site_.probes[probe].gain).x(); }

  void exchange(State& state);

 private:
  struct Level {
    double fast, slow, settled;
    double fast_count = 0, slow_count = 0, unread = 0;
    double turn_count = 0, vanes_unread = 1e9;
    double strength = 1, strength_count = 0;
    double upset = 0;  // steps until a front has passed
  };
  struct Gain {
    double x, y;
    double count = 0, unread = 0;
  };

  Point gain(Index probe) const;
  Point view_by(Index probe, const Point& gain) const;
  void turn_to(const Point& target, double gain);
  void follow_level(double along);
  void learn_gains(VectorIn winds, VectorIn incoming, const std::vector<bool>& usual, const Point& wind);
  void learn_strength(VectorIn winds, VectorIn incoming, const std::vector<bool>& usual, const Point& wind);
  // The relative scatter that turbulence alone leaves in a mean of this many steps.
  double scatter(double steps) const;
  // The same of the level, with what is unknown of how the sensors tell it.
  double level_scatter(double steps) const;

  const Site& site_;
  bool by_nacelles_;  // whether all the wind sensors stand behind a rotor
  Level level_;
  Point pointing_, heading_;  // the running mean of the wind's direction as a vector, and that at unit length
  std::vector<Gain> gains_;
};

}  // namespace windkf::core
