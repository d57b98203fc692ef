// The learned pressure reader on its own, for calibration.
#include "reader/reader.hpp"

#include "tensors.hpp"

namespace windkf::bindings {
namespace {

using namespace core;

// After each row of readings: the estimate, the rotors' forecasts by lead and then by turbine, and the trust.
auto read_pressure(const Archive& archive, const Sparse<double>& rows, In<double> readings, Index turbines,
                   VectorIn leads) {
  require_shape("the readings", readings, readings.rows(), rows.rows());
  PressureReader reader(archive, rows, rows.rows(), turbines);
  using Series = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  Series estimates(readings.rows(), rows.cols()), forecasts(readings.rows(), leads.size() * turbines);
  Vector<double> trust(readings.rows());
  for (Index step = 0; step < readings.rows(); ++step) {
    reader.step(readings.row(step).transpose());
    estimates.row(step) = reader.estimate();
    for (Index k = 0; k < forecasts.cols(); ++k) forecasts(step, k) = reader.rotor(leads[k / turbines], k % turbines);
    trust[step] = reader.trust();
  }
  return std::tuple(std::move(estimates), std::move(forecasts), std::move(trust));
}

}  // namespace

void bind_reader(py::module_& module) {
  module.def("read_pressure", [](const Tensors& tensors, const Sparse<double>& rows, In<double> readings,
                                 Index turbines, VectorIn leads) {
    const Archive archive = archive_of({}, tensors);
    const py::gil_scoped_release release;
    return read_pressure(archive, rows, readings, turbines, leads);
  });
}

}  // namespace windkf::bindings
