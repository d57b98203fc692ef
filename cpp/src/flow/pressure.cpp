#include "flow/pressure.hpp"

#include <vector>

namespace windkf::core {
namespace {

Sparse<double> velocity_gradient(const Grid& grid) {
  std::vector<Eigen::Triplet<double>> entries;
  for (const Axis axis : {Axis::X, Axis::Y}) {
    const Sparse<double> d = derivative(grid, axis);
    for (Index point = 0; point < grid.size(); ++point) {
      for (Sparse<double>::InnerIterator entry(d, point); entry; ++entry) {
        const Index row = 4 * point + (axis == Axis::X ? 0 : 1);
        entries.emplace_back(row, entry.col(), entry.value());
        entries.emplace_back(row + 2, grid.size() + entry.col(), entry.value());
      }
    }
  }
  Sparse<double> gradient(4 * grid.size(), 2 * grid.size());
  gradient.setFromTriplets(entries.begin(), entries.end());
  return gradient;
}

}  // namespace

template <typename T>
PressureOperator<T>::PressureOperator(const PressureReadings& readings, Form form)
    : Operator<T>(readings.kernel.rows(), 2 * readings.grid.size(), form),
      gradient_(velocity_gradient(readings.grid).cast<T>()),
      kernel_(readings.kernel.cast<T>()),
      direct_(readings.direct.cast<T>()),
      offset_(readings.offset.cast<T>()),
      workspaces_{{PoissonSolver<T>(readings.grid), Bundle<T>(kLanes, this->cols()),
                   Bundle<T>(kLanes, readings.grid.size()), Bundle<T>(kLanes, this->rows())}} {
  require_shape("the base flow", readings.base_flow, this->cols(), 1);
  require_shape("the pressure kernel", kernel_, this->rows(), readings.grid.size());
  require_shape("the direct readings", direct_, this->rows(), this->cols());
  require_shape("the pressure offset", offset_, this->rows(), 1);
  current_gradient_ = base_gradient_ = gradient_ * Vector<T>(readings.base_flow.cast<T>());
}

template <typename T>
void PressureOperator<T>::work_with(Workers& team) {
  team_ = &team;
  while (Index(workspaces_.size()) < team.count()) workspaces_.push_back(workspaces_.front());
}

template <typename T>
void PressureOperator<T>::apply(In<T> X, Out<T> Y) {
  evaluate(&base_gradient_, quadratic(), X, Y);
  if (quadratic()) Y.colwise() -= offset_;
}

template <typename T>
void PressureOperator<T>::linearize(In<T> x) {
  if (!quadratic()) return;
  current_gradient_ = base_gradient_;
  current_gradient_.noalias() += gradient_ * x.col(0);
}

template <typename T>
void PressureOperator<T>::evaluate(const Vector<T>* about, bool square, In<T> X, Out<T> Y) {
  over_panels(team_, X.cols(), [&](Index first, Index count, Index worker) {
    Workspace& space = workspaces_[std::size_t(worker)];
    map_bundles<T>(X.middleCols(first, count), Y.middleCols(first, count), space.velocity, space.readings,
                   [&] { evaluate_bundle(about, square, space); });
  });
}

template <typename T>
void PressureOperator<T>::evaluate_bundle(const Vector<T>* about, bool square, Workspace& space) const {
  vectorized([&](auto width) {
    for (Index point = 0; point < space.pressure.cols(); ++point) {
      const Index k = 4 * point;
      const auto slope = [&](Index row) { return row_product(width, gradient_, row, space.velocity); };
      const auto u_x = slope(k), u_y = slope(k + 1), v_x = slope(k + 2), v_y = slope(k + 3);
      Lanes<T, decltype(width)> source;
      if (about) {
        source.add(2 * (*about)[k], u_x);
        source.add(2 * (*about)[k + 1], v_x);
        source.add(2 * (*about)[k + 2], u_y);
        source.add(2 * (*about)[k + 3], v_y);
      }
      if (square) {
        source.add_product(u_x, u_x);
        source.add_product(u_y, v_x);
        source.add_product(v_x, u_y);
        source.add_product(v_y, v_y);
      }
      source.store(&space.pressure(0, point));
    }
  });
  space.poisson.solve(space.pressure);
  add_product(kernel_, space.pressure, space.readings);
  if (about) add_product(direct_, space.velocity, space.readings);
}

template class PressureOperator<float>;
template class PressureOperator<double>;

}  // namespace windkf::core
