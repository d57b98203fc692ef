// Matrix equations, stencils and pressure.
#include "bindings.hpp"
#include "flow/pressure.hpp"
#include "linalg/lyapunov.hpp"
#include "linalg/riccati.hpp"

namespace windkf::bindings {
namespace {

using namespace core;
using Pressure = PressureOperator<double>;

MatrixXd solve_poisson(const Grid& grid, In<double> sources) {
  require_shape("the sources", sources, grid.size(), sources.cols());
  PoissonSolver<double> solver(grid);
  Bundle<double> source(kLanes, grid.size()), pressure(kLanes, grid.size());
  MatrixXd result(sources.rows(), sources.cols());
  map_bundles<double>(sources, result, source, pressure, [&] { solver.solve(pressure = source); });
  return result;
}

template <void (Pressure::*method)(In<double>, Out<double>)>
MatrixXd applied(Pressure& pressure, In<double> X) {
  require_shape("the velocities", X, pressure.cols(), X.cols());
  MatrixXd Y(pressure.rows(), X.cols());
  (pressure.*method)(X, Y);
  return Y;
}

}  // namespace

void bind_numerics(py::module_& module) {
  py::class_<LyapunovSolver>(module, "LyapunovSolver")
      .def(py::init([](MatrixXd A) {
             const py::gil_scoped_release released;
             return LyapunovSolver(std::move(A));
           }),
           "A"_a)
      .def_property_readonly("growth_rate", &LyapunovSolver::growth_rate)
      .def_property_readonly("stable", &LyapunovSolver::stable)
      .def(
          "solve",
          [](const LyapunovSolver& solver, In<double> Q, bool transposed) {
            return solver.solve(Q, transposed ? Op::T : Op::N);
          },
          "Q"_a, "transposed"_a = false, WithoutGil());
  module.def("solve_discrete_lyapunov", &solve_discrete_lyapunov, "F"_a, "Q"_a, WithoutGil());
  module.def("solve_discrete_riccati", &solve_discrete_riccati, "A"_a, "B"_a, "Q"_a, "R"_a, WithoutGil());
  module.def("solve_continuous_riccati", &solve_continuous_riccati, "A"_a, "B"_a, "Q"_a, "R"_a, WithoutGil());

  py::class_<Grid>(module, "Grid").def(py::init<Index, Index, double>(), "nx"_a, "ny"_a, "spacing"_a);
  module.def("derivatives",
             [](const Grid& grid) { return std::pair(derivative(grid, Axis::X), derivative(grid, Axis::Y)); });
  module.def("diffusion", &diffusion);
  module.def("advection", &advection);
  module.def("solve_poisson", &solve_poisson, WithoutGil());

  py::class_<Pressure>(module, "PressureOperator")
      .def(py::init([](const Grid& grid, VectorIn base_flow, const Sparse<double>& kernel) {
             const Sparse<double> nothing(kernel.rows(), 2 * grid.size());
             return Pressure({grid, base_flow, kernel, nothing, Vector<double>::Zero(kernel.rows())}, Form::Quadratic);
           }),
           "grid"_a, "base_flow"_a, "kernel"_a)
      .def("linearize",
           [](Pressure& pressure, VectorIn x) {
             require_shape("the velocity", x, pressure.cols(), 1);
             pressure.linearize(x);
           })
      .def("apply", &applied<&Pressure::apply>, WithoutGil())
      .def("apply_jacobian", &applied<&Pressure::apply_jacobian>, WithoutGil())
      .def("apply_quadratic", &applied<&Pressure::apply_quadratic>, WithoutGil());
}

}  // namespace windkf::bindings
