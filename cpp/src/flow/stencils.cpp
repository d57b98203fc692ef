#include "flow/stencils.hpp"

#include <array>
#include <cmath>
#include <vector>

namespace windkf::core {
namespace {

// Weights of the points from two behind to two ahead, for unit spacing.
using Stencil = std::array<double, 5>;

constexpr Stencil kCentral = {0, -0.5, 0, 0.5, 0};
constexpr Stencil kBackward = {0.5, -2, 1.5, 0, 0};
constexpr Stencil kUpwindBiased = {1.0 / 6, -1, 0.5, 1.0 / 3, 0};
constexpr Stencil kSecond = {0, 1, -2, 1, 0};
constexpr Stencil kSecondAtEnd = {0, 1, -1, 0, 0};

// Collects a matrix row by row. A stencil may be laid in either direction; points beyond the grid count as zero.
class Assembly {
 public:
  explicit Assembly(const Grid& grid) : grid_(grid) {}

  // Whether no point follows `point` in `direction`, which is +1 or -1.
  bool at_end(Index point, Axis axis, int direction) const { return !inside(point, axis, direction); }

  void add(Index point, Axis axis, int direction, const Stencil& stencil, double factor) {
    for (int k = -2; k <= 2; ++k) {
      const double weight = factor * stencil[k + 2];
      if (weight == 0 || !inside(point, axis, k * direction)) continue;
      entries_.emplace_back(point, point + k * direction * (axis == Axis::X ? grid_.ny : 1), weight);
    }
  }

  Sparse<double> matrix() const {
    Sparse<double> A(grid_.size(), grid_.size());
    A.setFromTriplets(entries_.begin(), entries_.end());
    return A;
  }

 private:
  bool inside(Index point, Axis axis, int offset) const {
    const Index place = offset + (axis == Axis::X ? point / grid_.ny : point % grid_.ny);
    return place >= 0 && place < (axis == Axis::X ? grid_.nx : grid_.ny);
  }

  Grid grid_;
  std::vector<Eigen::Triplet<double>> entries_;
};

}  // namespace

Grid::Grid(Index nx, Index ny, double spacing) : nx(nx), ny(ny), spacing(spacing) {
  if (nx < 3 || ny < 3 || !(spacing > 0 && std::isfinite(spacing))) {
    throw InputError(message("a grid needs 3 x 3 points and a positive spacing, not ", nx, " x ", ny, " at ", spacing));
  }
}

Sparse<double> derivative(const Grid& grid, Axis axis) {
  Assembly rows(grid);
  for (Index point = 0; point < grid.size(); ++point) {
    const int direction = rows.at_end(point, axis, -1) ? -1 : 1;
    rows.add(point, axis, direction, rows.at_end(point, axis, direction) ? kBackward : kCentral,
             direction / grid.spacing);
  }
  return rows.matrix();
}

Sparse<double> diffusion(const Grid& grid) {
  Assembly rows(grid);
  for (const Axis axis : {Axis::X, Axis::Y}) {
    for (Index point = 0; point < grid.size(); ++point) {
      const int direction = rows.at_end(point, axis, -1) ? -1 : 1;
      rows.add(point, axis, direction, rows.at_end(point, axis, direction) ? kSecondAtEnd : kSecond,
               1 / (grid.spacing * grid.spacing));
    }
  }
  return rows.matrix();
}

Sparse<double> advection(const Grid& grid, VectorIn velocity) {
  require_shape("the velocity", velocity, 2 * grid.size(), 1);
  Assembly rows(grid);
  for (const Axis axis : {Axis::X, Axis::Y}) {
    for (Index point = 0; point < grid.size(); ++point) {
      const double speed = velocity[axis == Axis::X ? point : grid.size() + point];
      const int downwind = speed < 0 ? -1 : 1;
      rows.add(point, axis, downwind, rows.at_end(point, axis, downwind) ? kBackward : kUpwindBiased,
               std::abs(speed) / grid.spacing);
    }
  }
  return rows.matrix();
}

}  // namespace windkf::core
