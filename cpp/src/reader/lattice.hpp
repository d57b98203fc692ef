// The points on which the learned pressure reader works, and fields over them.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "runtime/archive.hpp"

namespace windkf::core {

constexpr Index kChannels = 16;

// One column for each slot of a lattice.
using Channels = Eigen::Matrix<float, kChannels, Eigen::Dynamic>;

// Rows of points along the wind. They are stored row by row, amid margins of zeros that are as wide as any kernel
// reaches, so that no loop has to mind an edge.
struct Lattice {
  static constexpr Index kMarginRows = 3, kMarginColumns = 8, kFewestColumns = 8;

  Index rows, columns;

  Index pitch() const { return columns + kMarginColumns; }
  Index slots() const { return (rows + 2 * kMarginRows) * pitch() + kMarginColumns; }
  Index slot(Index row, Index column) const { return (row + kMarginRows) * pitch() + kMarginColumns + column; }

  // Calls visit(slot, point) for each point, in the order of the rows.
  template <typename Visit>
  void each(Visit visit) const {
    for (Index row = 0; row < rows; ++row) {
      for (Index column = 0; column < columns; ++column) visit(slot(row, column), row * columns + column);
    }
  }
};

// A place among the points, by its bilinear weights. One beyond an edge is moved onto it.
struct Spot {
  Spot(const Lattice& lattice, double row, double column) {
    row = std::clamp(row, 0.0, double(lattice.rows - 1));
    column = std::clamp(column, 0.0, double(lattice.columns - 1));
    const Index i = std::min(Index(row), lattice.rows - 2), j = std::min(Index(column), lattice.columns - 2);
    const float s = float(row - double(i)), t = float(column - double(j));
    slots = {lattice.slot(i, j), lattice.slot(i, j + 1), lattice.slot(i + 1, j), lattice.slot(i + 1, j + 1)};
    weights = {(1 - s) * (1 - t), (1 - s) * t, s * (1 - t), s * t};
  }

  template <typename Field>
  Eigen::Matrix<float, Field::RowsAtCompileTime, 1> read(const Field& field) const {
    return weights[0] * field.col(slots[0]) + weights[1] * field.col(slots[1]) + weights[2] * field.col(slots[2]) +
           weights[3] * field.col(slots[3]);
  }

  std::array<Index, 4> slots;
  std::array<float, 4> weights;
};

// Of a tensor whose last axis holds a row and a column.
inline std::vector<Spot> spots_of(const Lattice& lattice, const TensorView<double>& places) {
  std::vector<Spot> spots;
  for (Index k = 0; k < places.rows(); ++k) spots.emplace_back(lattice, places(k, 0), places(k, 1));
  return spots;
}

// Like Archive::view. A model checks its doubles itself, but not its floats.
inline TensorView<float> finite_floats(const Archive& archive, const std::string& name, const Shape& shape) {
  const auto view = archive.view<float>(name, shape);
  if (!view.allFinite()) throw InputError("tensor \"" + name + "\" holds NaN or an infinite value");
  return view;
}

}  // namespace windkf::core
