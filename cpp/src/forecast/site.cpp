#include "forecast/site.hpp"

#include <numeric>

namespace windkf::core {
namespace {

void require_valid(bool valid, const char* what) {
  if (!valid) throw InputError(message("its forecaster has no valid ", what));
}

std::vector<Curve> read_curves(const Archive& archive, const std::string& name, Index turbines) {
  const auto points = archive.view(name + ".points", {kAnyLength, 2});
  const auto starts = archive.view<std::int32_t>(name + ".starts", {turbines + 1});
  std::vector<Curve> curves;
  for (Index t = 0; t < turbines; ++t) {
    const Index first = starts(t), end = starts(t + 1);
    require_valid(first >= 0 && first <= end && end <= points.rows() && end - first != 1, "curves");
    std::vector<double> speeds, values;
    for (Index k = first; k < end; ++k) {
      require_valid((k == first || points(k, 0) > speeds.back()) && points(k, 1) >= 0, "curves");
      speeds.push_back(points(k, 0));
      values.push_back(points(k, 1));
    }
    curves.emplace_back(std::move(speeds), std::move(values));
  }
  return curves;
}

template <typename Part>
std::vector<Index> nearest(const Point& point, const std::vector<Part>& parts, Index count, std::size_t most) {
  std::vector<Index> order(static_cast<std::size_t>(count));
  std::iota(order.begin(), order.end(), 0);
  const auto key = [&](Index k) { return std::pair((parts[k].position - point).squaredNorm(), k); };
  const auto end = order.begin() + Index(std::min(most, order.size()));
  std::partial_sort(order.begin(), end, order.end(), [&](Index a, Index b) { return key(a) < key(b); });
  return {order.begin(), end};
}

std::vector<Probe> read_probes(const Archive& archive, Index sensors, Index turbines) {
  const auto real = archive.view("forecaster.probes", {kAnyLength, 10});
  const auto whole = archive.view<std::int32_t>("forecaster.links", {real.rows(), 9});
  const Index winds = real.rows() - turbines;
  require_valid(winds >= 0, "probes");
  std::vector<Probe> probes;
  for (Index p = 0; p < real.rows(); ++p) {
    const auto link = [&](Index column, Index least, Index end) {
      require_valid(whole(p, column) >= least && whole(p, column) < end, "links");
      return Index(whole(p, column));
    };
    require_valid(real(p, 6) > 0 && real(p, 7) >= 0, "probes");
    const bool is_rotor = p >= winds;
    const Index turbine = is_rotor ? link(1, p - winds, p - winds + 1) : link(1, -1, turbines);
    const Index sources = is_rotor ? winds : 0;
    probes.push_back({{real(p, 0), real(p, 1)},
                      {real(p, 2), real(p, 3)},
                      {real(p, 4), real(p, 5)},
                      real(p, 6),
                      real(p, 7),
                      real(p, 8),
                      real(p, 9),
                      is_rotor ? -1 : link(0, 0, sensors),
                      turbine,
                      link(2, 0, real.rows()),
                      Probe::Slowed(link(3, 0, turbine < 0 ? 1 : 3)),
                      link(4, 0, 2) == 1,
                      link(5, 0, turbine < 0 || is_rotor ? 1 : 2) == 1,
                      link(6, -1, sources),
                      link(7, -1, sources),
                      link(8, -1, sources),
                      {},
                      {}});
  }
  return probes;
}

}  // namespace

GustShape::GustShape(In<double> sizes, VectorIn constants, In<double> given) {
  require_shape("the gusts' sizes", sizes, 5, kSizes);
  require_shape("the gusts' constants", constants, 5, 1);
  require_shape("the probes' responses", given, given.rows(), 5);
  const auto is_sane = [](const auto& values) { return (values.array() > 1e-9 && values.array() < 1e9).all(); };
  require_valid(is_sane(sizes) && is_sane(constants.head(2)) && is_sane(constants.tail(2)), "gusts");
  require_valid((given.array().abs() < 1e6).all(), "responses");
  along = sizes.row(0).cast<float>(), across = sizes.row(1).cast<float>();
  width = sizes.row(2).cast<float>(), life = sizes.row(3).cast<float>();
  in_wakes = sizes.row(4).cast<float>();
  intensity = constants[0], drift = constants[1], veer = constants[2], local = constants[3], wake_made = constants[4];
  for (const auto& row : given.rowwise()) responses.push_back({row[0], row[1], row[2], row[3], row[4]});
}

Site::Site(const Archive& archive, Index sensors, Index turbine_count)
    : step(archive.view("units", {3})(2)),
      probes(read_probes(archive, sensors, turbine_count)),
      winds(Index(probes.size()) - turbine_count),
      has_power(true),
      gains_by_direction(archive.view("forecaster.gains", {Index(probes.size()), kAnyLength})),
      shape(archive.view("forecaster.sizes", {5, kSizes}), archive.view("forecaster.constants", {5}).col(0),
            archive.view("forecaster.responses", {Index(probes.size()), 5})) {
  const auto inflow = archive.view("forecaster.inflow", {4});
  speed = inflow(0), direction = inflow(1), intensity = inflow(2), trained_seconds = inflow(3);
  require_valid(speed > 0 && speed < 1e3 && intensity > 0 && trained_seconds >= 0 && step > 1e-7, "inflow");
  require_valid(gains_by_direction.cols() > 0 && (gains_by_direction.array() > 0).all(), "gains");

  const auto table = archive.view("forecaster.turbines", {turbine_count, 5});
  const auto power_probes = archive.view<std::int32_t>("forecaster.power_probes", {turbine_count});
  auto power = read_curves(archive, "forecaster.power", turbine_count);
  auto thrust = read_curves(archive, "forecaster.thrust", turbine_count);
  for (Index t = 0; t < turbine_count; ++t) {
    const Index source = power_probes(t);
    require_valid(table(t, 2) > 0 && table(t, 3) >= 0 && table(t, 3) < 1 && std::abs(table(t, 4)) < 90, "turbines");
    require_valid(source >= 0 && source < Index(probes.size()) && probes[source].turbine == t, "links");
    has_power = has_power && !power[t].empty();
    turbines.push_back({{table(t, 0), table(t, 1)},
                        table(t, 2),
                        table(t, 3),
                        table(t, 4),
                        std::move(power[t]),
                        std::move(thrust[t]),
                        source});
  }
  for (Probe& probe : probes) {
    require_valid(!probe.is_power || !turbines[probe.turbine].power.empty(), "power curve");
    probe.sensors_near = nearest(probe.position, probes, winds, kSensorsNear);
    for (const Index t : nearest(probe.position, turbines, turbine_count, kTurbinesNear)) {
      const Point offset = probe.position - turbines[t].position;
      if (t != probe.turbine)
        probe.turbines_near.push_back({t, offset.x(), offset.y(), offset.norm(), turbines[t].diameter});
    }
  }
  const auto listed = archive.view<std::int32_t>("forecaster.vanes", {kAnyLength});
  require_valid((listed.array() >= 0 && listed.array() < std::int32_t(sensors)).all(), "vanes");
  vanes.assign(listed.data(), listed.data() + listed.size());
}

double Site::gain_by_direction(Index probe, double from) const {
  const Index count = gains_by_direction.cols();
  if (count == 1) return gains_by_direction(probe, 0);
  const double place = from / 360 * double(count), share = place - std::floor(place);
  const Index before = Index(place) % count;
  return (1 - share) * gains_by_direction(probe, before) + share * gains_by_direction(probe, (before + 1) % count);
}

}  // namespace windkf::core
