// What training a large model needs of the core.
#include "bindings.hpp"
#include "flow/stepper.hpp"

namespace windkf::bindings {
namespace {

using namespace core;

Matrix<double> stepped(FlowStepper<double>& stepper, In<double> X) {
  require_shape("the velocities", X, stepper.states(), X.cols());
  Bundle<double> before(kLanes, X.rows()), after(kLanes, X.rows());
  Matrix<double> Y(X.rows(), X.cols());
  map_bundles<double>(X, Y, before, after, [&] { stepper(after = before); });
  return Y;
}

}  // namespace

void bind_large(py::module_& module) {
  using Rows = const Sparse<double>&;
  py::class_<FlowStepper<double>>(module, "FlowStepper")
      .def(py::init([](const Grid& grid, Rows local, Rows source, Rows push, Index substeps) {
        return FlowStepper<double>({grid, local, source, push, substeps});
      }))
      .def("step", &stepped, WithoutGil());
}

}  // namespace windkf::bindings
