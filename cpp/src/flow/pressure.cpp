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
      poisson_(readings.grid),
      velocity_(kLanes, this->cols()),
      pressure_(kLanes, readings.grid.size()),
      readings_(kLanes, this->rows()) {
  require_shape("the base flow", readings.base_flow, this->cols(), 1);
  require_shape("the pressure kernel", kernel_, this->rows(), readings.grid.size());
  require_shape("the direct readings", direct_, this->rows(), this->cols());
  require_shape("the pressure offset", offset_, this->rows(), 1);
  current_gradient_ = base_gradient_ = gradient_ * Vector<T>(readings.base_flow.cast<T>());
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
  map_bundles<T>(X, Y, velocity_, readings_, [&] {
    for (Index point = 0; point < pressure_.cols(); ++point) {
      const Index k = 4 * point;
      const auto u_x = row_product(gradient_, k, velocity_), u_y = row_product(gradient_, k + 1, velocity_),
                 v_x = row_product(gradient_, k + 2, velocity_), v_y = row_product(gradient_, k + 3, velocity_);
      auto source = pressure_.col(point);
      source.setZero();
      if (about) {
        const T U_x = (*about)[k], U_y = (*about)[k + 1], V_x = (*about)[k + 2], V_y = (*about)[k + 3];
        source = 2 * (U_x * u_x + U_y * v_x + V_x * u_y + V_y * v_y);
      }
      if (square) source += u_x * u_x + 2 * u_y * v_x + v_y * v_y;
    }
    poisson_.solve(pressure_);
    add_product(kernel_, pressure_, readings_);
    if (about) add_product(direct_, velocity_, readings_);
  });
}

template class PressureOperator<float>;
template class PressureOperator<double>;

}  // namespace windkf::core
