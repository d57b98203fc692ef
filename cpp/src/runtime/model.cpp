#include "runtime/model.hpp"

#include "flow/pressure.hpp"
#include "runtime/json.hpp"

namespace windkf::core {
namespace {

constexpr Index kLongestHistory = 10'000'000;  // readings

Archive checked(Archive archive) {
  archive.require_format("windkf-model", kModelVersion);
  for (const auto& [name, tensor] : archive.tensors) {
    if (tensor.element == Element::Float64 && !archive.view(name, tensor.shape).allFinite()) {
      throw InputError(message("tensor ", json_string(name), " holds NaN or an infinite value"));
    }
  }
  return archive;
}

Vector<double> read_units(const Archive& archive) {
  Vector<double> units = archive.view("units", {3});
  if (units.minCoeff() <= 0) throw InputError("its units of length, speed and time must be positive");
  return units;
}

Grid read_grid(const Archive& archive, double length_unit) {
  const auto x = archive.view("grid.x", {kAnyLength}), y = archive.view("grid.y", {kAnyLength});
  return {x.rows(), y.rows(), x.rows() < 2 ? 0 : (x(x.rows() - 1) - x(0)) / double(x.rows() - 1) / length_unit};
}

std::vector<std::string> read_names(const Archive& archive, const std::string& key) {
  std::vector<std::string> names;
  JsonReader json(archive.text(key));
  json.array([&] { names.push_back(json.string()); });
  json.expect_end();
  return names;
}

std::vector<Sensor> read_sensors(const Archive& archive) {
  const std::vector<std::string> names = read_names(archive, "sensor_names");
  const Index count = Index(names.size());
  const auto kind = archive.view<std::int32_t>("sensor.kind", {count});
  const auto position = archive.view("sensor.position", {count, 2});
  const auto noise = archive.view("sensor.noise", {count}), mean = archive.view("sensor.mean", {count}),
             unit = archive.view("sensor.unit", {count});
  std::vector<Sensor> sensors;
  for (Index i = 0; i < count; ++i) {
    if (kind(i) < 0 || kind(i) > int(SensorKind::Rotor) || unit(i) <= 0 || noise(i) < 0) {
      throw InputError(message("sensor ", i, " has no valid kind, unit or noise"));
    }
    sensors.push_back({names[i], SensorKind(kind(i)), position(i, 0), position(i, 1), noise(i), mean(i), unit(i)});
  }
  return sensors;
}

}  // namespace

Model::Model(Archive archive)
    : archive_(checked(std::move(archive))),
      units_(read_units(archive_)),
      grid_(read_grid(archive_, length_unit())),
      turbine_names_(read_names(archive_, "turbine_names")),
      sensors_(read_sensors(archive_)),
      horizon_(archive_.view("forecast.noise", {kAnyLength, turbines()}).rows()) {
  if (turbines() == 0 || horizon_ == 0) throw InputError("has no rotor forecast");
  // Every view checks its shape, so a bad file is refused here and not when an estimator first reads it.
  for (const auto view : {&Model::mean_flow, &Model::stationary_covariance, &Model::steady_covariance,
                          &Model::forecast_rows, &Model::rotor_mean}) {
    (this->*view)();
  }
  square("transition", states());
  square("process_noise", states());
  if (const auto meter = strength_meter()) {
    patches_ = meter->patches();
    strength_mean();
    patch_positions();
  }
  square("measurement_noise", readings());
  measurement<double>(false);
  calibration();
  if (!free_stream_factor().allFinite()) throw InputError("a turbine's induction is 1, which leaves it no wind");
}

std::optional<StrengthMeter> Model::strength_meter() const {
  if (!archive_.has("strength.patch")) return std::nullopt;
  const Index count = Index(sensors_.size());
  return StrengthMeter(archive_.view<std::int32_t>("strength.patch", {count}).col(0),
                       archive_.view("strength.usual_change", {count}).col(0), archive_.view("strength.keep", {1})(0));
}

std::optional<Calibration> Model::calibration() const {
  if (!archive_.has("correction.weight")) return std::nullopt;
  const auto weight = archive_.view("correction.weight", {kAnyLength, turbines()});
  const Index memory = archive_.view<std::int32_t>("correction.memory", {1})(0);
  const Index history = memory * Index(sensors_.size());
  if (weight.rows() == 0 || memory < 1 || history > kLongestHistory) {
    throw InputError("its forecast correction has no valid leads or memory");
  }
  return Calibration{weight, sparse("correction.taps", weight.size(), history),
                     archive_.view("spread.rotor", {weight.rows(), turbines(), 4}),
                     archive_.view("spread.field", {states(), 4})};
}

Sparse<double> Model::sparse(const std::string& name, Index rows, Index cols) const {
  const auto values = archive_.view(name + ".data", {kAnyLength});
  const auto starts = archive_.view<std::int32_t>(name + ".indptr", {rows + 1});
  const auto columns = archive_.view<std::int32_t>(name + ".indices", {values.rows()});
  bool valid = starts(0) == 0 && starts(rows) == values.rows();
  for (Index row = 0; row < rows; ++row) valid = valid && starts(row) <= starts(row + 1);
  for (Index row = 0; valid && row < rows; ++row) {
    for (Index k = starts(row); k < starts(row + 1); ++k) {
      valid = valid && columns(k) > (k == starts(row) ? -1 : columns(k - 1)) && columns(k) < cols;
    }
  }
  if (!valid) throw InputError("tensor \"" + name + "\" is not a valid sparse matrix");
  return Eigen::Map<const Sparse<double>>(rows, cols, values.rows(), starts.data(), columns.data(), values.data());
}

template <typename T>
std::unique_ptr<Operator<T>> Model::measurement(bool linearized) const {
  const Sparse<double> direct = measurement_rows();
  if (linear()) return std::make_unique<SparseOperator<T>>(direct);
  const PressureReadings pressure{grid_, archive_.view("poisson.base_flow", {states()}),
                                  sparse("poisson.kernel", readings(), grid_.size()), direct,
                                  archive_.view("poisson.offset", {readings()})};
  return std::make_unique<PressureOperator<T>>(pressure, linearized ? Form::Linear : Form::Quadratic);
}

template <typename T>
System<T> Model::system(bool linearized) const {
  return {std::make_unique<DenseOperator<T>>(square("transition", states()).cast<T>()), measurement<T>(linearized),
          square("process_noise", states()).cast<T>(), square("measurement_noise", readings()).cast<T>()};
}

template System<float> Model::system(bool) const;
template System<double> Model::system(bool) const;

std::shared_ptr<Model> load_model(const std::filesystem::path& file) {
  try {
    return std::make_shared<Model>(read_archive(file));
  } catch (const InputError& error) {
    throw InputError(file.string() + ": " + error.what());
  }
}

}  // namespace windkf::core
