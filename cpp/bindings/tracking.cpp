// What training takes from an estimator that runs over past readings.
#include "rows.hpp"
#include "runtime/archived_state.hpp"

namespace windkf::bindings {
namespace {

using namespace core;

// What the tracker makes of each row. python/windkf/_training/forecast/tracking.py names the results.
py::dict track(Estimator& estimator, const Rows& rows, Index leads) {
  const bool with_inputs = leads > 0;
  const Tracker& tracker = estimator.forecaster().tracker();
  const Site& site = tracker.site();
  const auto table = rows.unchecked<2>();
  const Index probes = Index(site.probes.size()), sensors = Index(estimator.model().sensors().size());
  Sheets sheets(table.shape(0));
  double *speed = sheets.add("speed", {}), *direction = sheets.add("direction", {});
  double *winds = sheets.add("winds", {site.winds}), *projections = sheets.add("projections", {probes, 2});
  bool* measured = sheets.add<bool>("measured", {site.winds});
  double *factors = sheets.add("wake_factors", {probes}), *ratios = sheets.add("speed_ratios", {probes});
  double *means = sheets.add("means", {probes}), *inputs = sheets.add("inputs", {with_inputs * sensors});
  double *units = sheets.add("units", {with_inputs * site.winds}), *kriged = sheets.add("kriged", {site.winds, leads});
  PressureInputs pressure(site, sensors, estimator.model().forecaster()->drift_seconds);
  double* wakes = sheets.add("wake_parameters", {4});
  {
    py::gil_scoped_release unlocked;
    for (Index step = 0; step < table.shape(0); ++step) {
      const auto readings = take_row(estimator, rows.data() + step * table.shape(1), table.shape(1));
      with_inputs ? estimator.step(readings) : estimator.track(readings);
      speed[step] = tracker.inflow().speed();
      direction[step] = tracker.direction();
      append(tracker.winds(), winds);
      append(tracker.wake_factors(), factors);
      const WakeParameters& learned = tracker.wakes().parameters();
      append(std::array{learned.depth, learned.width, learned.deflection, learned.yaw_exponent}, wakes);
      for (Index p = 0; p < probes; ++p) {
        if (p < site.winds) *measured++ = tracker.is_measured(p);
        append(tracker.inflow().projection(p), projections);
        *ratios++ = tracker.speed_ratio(p);
        *means++ = tracker.settled_mean(p);
      }
      if (!with_inputs) continue;
      Eigen::Map<Vector<double>> row(inputs + step * sensors, sensors);
      pressure.fill(tracker, estimator.readings(), estimator.conditioned(), row);
      for (Index p = 0; p < site.winds; ++p) *units++ = departure_unit(tracker, p);
      for (Index lead = 0; lead < leads; ++lead) {
        const auto& flow = estimator.forecaster().at(double(lead)).flow;
        for (Index p = 0; p < site.winds; ++p)
          kriged[(step * site.winds + p) * leads + lead] = flow[p].ratio * flow[p].wind.mean;
      }
    }
  }
  return sheets.arrays;
}

// By the pool's name, what its learner sees and forecasts in each row. python/windkf/_training/logs/learner.py names
// it.
py::dict learn(Estimator& estimator, const Rows& rows) {
  Forecaster& forecaster = estimator.forecaster();
  const auto table = rows.unchecked<2>();
  struct Columns {
    float *inputs, *scale, *regressed;
    double* path;
  };
  std::vector<Columns> outs;
  py::dict pools;
  for (const Learner& learner : forecaster.learners()) {
    Sheets sheets(table.shape(0));
    const Index count = learner.pool().size();
    outs.push_back({sheets.add<float>("inputs", {count, kNetworkInputs}), sheets.add<float>("scale", {count}),
                    sheets.add<float>("regressed", {count, kBins}), sheets.add("path", {count})});
    pools[py::str(learner.pool().name)] = sheets.arrays;
  }
  {
    py::gil_scoped_release unlocked;
    for (Index step = 0; step < table.shape(0); ++step) {
      estimator.step(take_row(estimator, rows.data() + step * table.shape(1), table.shape(1)));
      const auto guidance = forecaster.short_guidance();
      for (std::size_t k = 0; k < outs.size(); ++k) {
        const Learner& learner = forecaster.learners()[k];
        const Features& features = learner.features();
        Columns& out = outs[k];
        for (Index i = 0; i < learner.pool().size(); ++i, out.inputs += kNetworkInputs) {
          const Index s = learner.pool().series[i];
          const double upper = (*guidance[0])[s].upper;
          features.network_inputs(i, {&(*guidance[0])[s], &(*guidance[1])[s], &(*guidance[2])[s]}, out.inputs);
          *out.scale++ = float(features.scale(i));
          *out.path++ = features.unread(i) == 0 && upper > 0 ? features.path(i) : kAbsent;
          for (int bin = 0; bin < kBins; ++bin) *out.regressed++ = float(learner.regressed(i, bin));
        }
      }
    }
  }
  return pools;
}

// As a model file holds them.
std::map<std::string, Vector<double>> learned_weights(Estimator& estimator) {
  Archive archive;
  StateWriter state(archive);
  for (Learner& learner : estimator.forecaster().learners()) learner.exchange_weights(state);
  std::map<std::string, Vector<double>> tensors;
  for (const auto& entry : archive.tensors) tensors[entry.first] = archive.view(entry.first, {kAnyLength});
  return tensors;
}

// Over (direction, wind sensor): the wake factors in a steady wind, with wakes so much wider than the model's.
Matrix<double> wakes_by_direction(const Model& model, VectorIn directions, double speed, double width) {
  if (!model.site()) throw InputError("the model has no forecaster");
  const Site& site = *model.site();
  std::vector<Controls> controls;
  for (const Turbine& turbine : site.turbines) controls.push_back({turbine.yaw});
  Matrix<double> factors(directions.size(), site.winds);
  for (Index k = 0; k < directions.size(); ++k) {
    Wakes wakes(site);
    wakes.parameters() = {1, width};
    wakes.step(downwind(directions[k]), downwind(directions[k]), speed, controls, {},
               Vector<double>::Zero(Index(controls.size())));
    for (Index p = 0; p < site.winds; ++p) factors(k, p) = wakes.at(p, 0).actual;
  }
  return factors;
}

}  // namespace

void bind_tracking(py::module_& module) {
  module.def("track", &track);
  module.def("learn", &learn);
  module.def("learned_weights", &learned_weights);
  module.def("wakes_by_direction", &wakes_by_direction, WithoutGil());
  module.attr("BIN_LEADS") = py::tuple(py::cast(kBinLeads));
  module.attr("KNOT_LEVELS") = py::tuple(py::cast(kKnotLevels));
  module.attr("FEATURES") = int(kFeatures);
  module.attr("LARGEST_TURN") = kLargestTurn;
}

}  // namespace windkf::bindings
