// Tapers that damp an ensemble's spurious correlations between distant points.
#pragma once

#include "linalg/sparse.hpp"

namespace windkf::core {

// Gaspari and Cohn's fifth-order taper: 1 at a distance of 0, 5/24 at 1 and 0 from 2 on.
double gaspari_cohn(double distance);

// Where each state and reading lies, one position per column, in half-widths of the taper.
struct Localization {
  Matrix<double> states, readings;
  // For each coordinate, the length after which it wraps around, or zero. Empty if none does.
  Vector<double> periods;

  // The taper between each of `from` and each reading.
  Matrix<double> taper(In<double> from) const { return sparse_taper(from); }
  Sparse<double> sparse_taper(In<double> from) const;
};

}  // namespace windkf::core
