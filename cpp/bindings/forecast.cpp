// The wake model, and the trial on which training fits the gusts.
#include "bindings.hpp"
#include "forecast/trial.hpp"
#include "forecast/wake.hpp"
#include "runtime/model.hpp"

namespace windkf::bindings {

void bind_forecast(py::module_& module) {
  using namespace core;
  module.def("wake_deficit", [](VectorIn x, VectorIn y, double ct, double yaw, double intensity) {
    require_shape("y", y, x.size(), 1);
    return Vector<double>(
        x.binaryExpr(y, [&](double a, double b) { return wake_cut(a, ct, yaw, intensity).deficit(b); }));
  });
  module.def("own_slowing", [](double ct, double yaw) {
    const Slowing slowing = own_slowing(ct, yaw);
    return std::pair(slowing.hub, slowing.rotor);
  });

  module.def("driving_share", &driving_share);

  module.attr("GUST_STEPS") = Vector<double>(
      Vector<double>::NullaryExpr(kSizes, [](Index k) { return kSmallestSteps * std::pow(kSizeRatio, double(k)); }));
  py::class_<GustTrial>(module, "GustTrial")
      .def(py::init([](const Model& model) {
             if (!model.site()) throw InputError("the model has no forecaster");
             return GustTrial(*model.site());
           }),
           py::keep_alive<1, 2>())
      .def("add",
           [](GustTrial& trial, double speed, double direction, In<double> at_probes, In<double> departures,
              Index first, const std::vector<std::pair<Index, Index>>& cases) {
             require_shape("the weather", at_probes, at_probes.rows(), 4);
             Weather weather{speed, downwind(direction), 0, {}};
             for (const auto& row : at_probes.rowwise()) weather.probes.push_back({row[0], row[1], row[2], row[3]});
             return trial.add(weather, departures, first, cases);
           })
      .def(
          "errors",
          [](const GustTrial& trial, In<double> sizes, VectorIn constants, In<double> responses) {
            return trial.errors(GustShape(sizes, constants, responses));
          },
          WithoutGil());
}

}  // namespace windkf::bindings
