// Finite differences on an even grid, as sparse matrices.
#pragma once

#include "linalg/sparse.hpp"

namespace windkf::core {

// A field holds point (i, j) at index i ny + j. A velocity is two fields: u, then v.
struct Grid {
  Grid(Index nx, Index ny, double spacing);
  Index size() const { return nx * ny; }

  Index nx, ny;
  double spacing;
};

enum class Axis { X, Y };

// The first derivative, to second order: central inside, one-sided at the edges.
Sparse<double> derivative(const Grid& grid, Axis axis);

// The five-point Laplacian, with no flux through the edges.
Sparse<double> diffusion(const Grid& grid);

// U d/dx + V d/dy for a velocity (U, V), upwind-biased to third order. Nothing is carried in from beyond an edge,
// and what reaches one leaves freely.
Sparse<double> advection(const Grid& grid, VectorIn velocity);

}  // namespace windkf::core
