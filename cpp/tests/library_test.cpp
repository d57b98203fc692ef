// The installed interface, as a controller uses it, on the stored files of each format version.
#include <cmath>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>

#include "check.hpp"
#include "windkf/windkf.hpp"

namespace {

const char* const kModels[] = {"default-v1.wkf", "paper-v1.wkf", "set-v1.wkf", "large-v1.wkf"};
const std::vector<const char*> kLargeOptions = {"", "members=20 dtype=float32 threads=2"};
const std::vector<const char*> kOptions = {"",
                                           "filter=steady patience=2 dtype=float32",
                                           "filter=lkf",
                                           "filter=ekf dtype=float32",
                                           "filter=ukf",
                                           "filter=enkf members=9 seed=3",
                                           "filter=enkf members=4 localization=0 square_root=true"};

const std::vector<const char*> kDefaultOptions = {""};

bool is_first_format(const std::string& model) { return model.find("-v1") != std::string::npos; }

// With every filter for the first format's models, and with the default one for all others.
const auto& options_for(const std::string& model) {
  if (!is_first_format(model)) return kDefaultOptions;
  return model == kModels[3] ? kLargeOptions : kOptions;
}

std::vector<std::string> stored_models() {
  std::vector<std::string> names;
  for (const auto& file : std::filesystem::directory_iterator(test::data_file(""))) {
    if (file.path().extension() == ".wkf") names.push_back(file.path().filename().string());
  }
  CHECK(names.size() > std::size(kModels));
  return names;
}

// Turns the first turbine out of the wind for a while, and later stops it, which makes a set change its member.
void steer(const windkf::Model& model, windkf::Estimator& estimator, std::size_t step) {
  static const std::vector<double> yawed{20, 0}, facing{0, 0}, stopped{0, 1}, running{1, 1};
  if (!model.is_set() && windkf_model_x_count(model.handle()) > 0) return;
  estimator.set_turbines(step >= 12 && step < 33 ? yawed : facing, step >= 85 && step < 110 ? stopped : running);
}

std::vector<std::vector<double>> read_table(const std::string& name) {
  std::ifstream file(test::data_file(name));
  std::vector<std::vector<double>> rows;
  for (std::string line; std::getline(file, line);) {
    std::istringstream cells(line);
    rows.emplace_back();
    for (std::string cell; cells >> cell;) rows.back().push_back(std::stod(cell));
  }
  CHECK(!rows.empty());
  return rows;
}

// With gaps, and a sensor that stays away long enough for the steady filter to adapt.
const auto& stored_readings() {
  static const auto rows = read_table("readings.txt");
  return rows;
}

// The second format's have every kind of fault.
const auto& readings_for(const std::string& model) {
  static const auto faulty = read_table("readings-v2.txt");
  return is_first_format(model) ? stored_readings() : faulty;
}

}  // namespace

TEST(forecasts_equal_those_of_python) {
  const windkf::Model model(test::data_file(kModels[0]));
  windkf::Estimator estimator(model);
  windkf::Forecast forecast(model, {0, 15, 30});
  const auto expected = read_table("forecasts.txt");
  for (std::size_t step = 0; step < expected.size(); ++step) {
    estimator.step(stored_readings()[step]);
    estimator.forecast(forecast);
    for (std::size_t k = 0; k < 6; ++k) {
      CHECK(std::abs(forecast.rotor_wind(k / 3, k % 3) - expected[step][k]) < 1e-6);
      CHECK(std::abs(forecast.rotor_wind_std(k / 3, k % 3) - expected[step][6 + k]) < 1e-6);
      CHECK(std::abs(forecast.free_stream_wind(k / 3, k % 3) - expected[step][12 + k]) < 1e-6);
    }
  }
}

TEST(the_loop_allocates_nothing) {
  CHECK(test::allocations_in([] { read_table("readings.txt"); }) != 0);
  for (const std::string& name : stored_models()) {
    const windkf::Model model(test::data_file(name));
    windkf::Forecast forecast(model, {0, 7.3, 1e9});
    std::optional<windkf::Field> field;
    if (!model.x().empty()) field.emplace(model);
    windkf::SensorForecast readings(model, forecast.lead_seconds());
    windkf::PowerForecast power(model, forecast.lead_seconds());
    for (const char* options : options_for(name)) {
      windkf::Estimator estimator(model, options);
      const auto& rows = readings_for(name);
      steer(model, estimator, 0);
      const long count = test::allocations_in([&] {
        for (std::size_t step = 0; step < rows.size(); ++step) {
          steer(model, estimator, step);
          estimator.step(rows[step]);
          estimator.forecast(forecast);
          if (!is_first_format(name)) {
            estimator.forecast(readings);
            estimator.forecast(power);
          }
          if (field) estimator.field(*field);
          estimator.health();
        }
      });
      if (count > 0) throw std::logic_error(std::to_string(count) + " allocations: " + name + " " + options);
    }
  }
}

TEST(a_restored_estimator_goes_on_exactly) {
  const std::string checkpoint = test::scratch_file("state.wkc");
  for (const std::string& name : stored_models()) {
    const windkf::Model model(test::data_file(name));
    windkf::Forecast expected(model, {10}), forecast(model, {10});
    for (const char* options : options_for(name)) {
      windkf::Estimator unbroken(model, options), broken(model, options);
      const auto& rows = readings_for(name);
      for (std::size_t step = 0; step < rows.size(); ++step) {
        steer(model, unbroken, step);
        steer(model, broken, step);
        unbroken.step(rows[step]);
        broken.step(rows[step]);
        if (step % (rows.size() / 9) == 0) {
          broken.save(checkpoint, "a \"note\"\n");
          broken = windkf::Estimator::restore(model, checkpoint);
          CHECK(broken.note() == "a \"note\"\n");
        }
        unbroken.forecast(expected);
        broken.forecast(forecast);
        CHECK(forecast.rotor_wind(0, 0) == expected.rotor_wind(0, 0));
        CHECK(forecast.rotor_wind_std(1, 0) == expected.rotor_wind_std(1, 0));
        CHECK(broken.health() == unbroken.health());
      }
    }
  }
}

TEST(health_and_field_describe_the_last_step) {
  const windkf::Model model(test::data_file(kModels[0]));
  windkf::Estimator estimator(model);
  std::vector<double> readings = stored_readings()[0];
  readings[0] = NAN;
  readings[1] = -9999;
  estimator.step(readings);
  CHECK(estimator.health()[0] == windkf::Health::Missing);
  CHECK(estimator.health()[1] == windkf::Health::Invalid);
  CHECK(estimator.health()[2] == windkf::Health::Good);
  CHECK(model.sensor_names().size() == readings.size() && model.turbine_names()[1] == "T2");

  windkf::Field field(model);
  estimator.field(field);
  CHECK(field.x.back() == 600 && field.y.front() == -200);
  CHECK(std::abs(field.u[0] - 8) < 2 && std::abs(field.v[0]) < 2 && field.u_std[0] > field.v_std[0]);
}

TEST(a_set_follows_its_vane_and_the_turbines) {
  const windkf::Model set(test::data_file(kModels[2])), plain(test::data_file(kModels[0]));
  windkf::Estimator estimator(set);
  std::vector<double> readings = stored_readings()[0];
  readings[2] = 283;
  estimator.step(readings);
  CHECK(std::abs(estimator.conditions().direction - 283) < 1 && estimator.conditions().member == 1);
  CHECK(estimator.conditions().untrained == 0);
  estimator.set_turbines({18, NAN}, {1, 0});
  estimator.step(readings);
  CHECK(estimator.conditions().member == 2 && estimator.conditions().untrained == WINDKF_UNTRAINED_SHUTDOWN);

  CHECK(test::throws<windkf::InputError>("turbine_count", [&] { estimator.set_turbines({1, 2, 3}); }));
  CHECK(test::throws<windkf::InputError>("'T2'", [&] { estimator.set_turbines({}, {1, 0.5}); }));
  CHECK(test::throws<windkf::InputError>("only a set", [&] { windkf::Estimator(plain).conditions(); }));
}

TEST(mistakes_throw_and_say_what_is_wrong) {
  using windkf::InputError;
  const windkf::Model model(test::data_file(kModels[0])), other(test::data_file(kModels[1]));
  windkf::Estimator estimator(model);
  windkf::Forecast past(model, {-1});
  const std::string checkpoint = test::scratch_file("other.wkc");
  estimator.save(checkpoint);
  CHECK(test::throws<InputError>("absent.wkf", [] { windkf::Model("absent.wkf"); }));
  CHECK(test::throws<InputError>("not a windkf", [] { windkf::Model(test::data_file("readings.txt")); }));
  CHECK(test::throws<InputError>("not a windkf-model", [&] { windkf::Model{checkpoint}; }));
  CHECK(test::throws<InputError>("another model", [&] { windkf::Estimator::restore(other, checkpoint); }));
  CHECK(test::throws<InputError>("cannot be written", [&] { estimator.save("absent/state.wkc"); }));
  CHECK(test::throws<InputError>("steady lkf", [&] { windkf::Estimator(model, "filter=best"); }));
  CHECK(test::throws<InputError>("options are", [&] { windkf::Estimator(model, "member=3"); }));
  CHECK(test::throws<InputError>("a number", [&] { windkf::Estimator(model, "members=3x"); }));
  CHECK(test::throws<InputError>("readings", [&] { estimator.step({1, 2}); }));
  CHECK(test::throws<InputError>("lead", [&] { estimator.forecast(past); }));
  std::filesystem::resize_file(checkpoint, std::filesystem::file_size(checkpoint) - 9);
  CHECK(test::throws<InputError>("truncated", [&] { windkf::Estimator::restore(model, checkpoint); }));
}

TEST(the_c_interface_survives_null_and_wrong_sizes) {
  windkf_model* model = nullptr;
  windkf_estimator* estimator = nullptr;
  CHECK(windkf_model_load(nullptr, &model) == WINDKF_BAD_INPUT && windkf_last_error() == std::string("path is null"));
  CHECK(windkf_estimator_create(nullptr, nullptr, &estimator) == WINDKF_BAD_INPUT && estimator == nullptr);
  CHECK(windkf_step(nullptr, nullptr, 0) == WINDKF_BAD_INPUT);
  CHECK(windkf_model_sensor_name(nullptr, 0) == nullptr && windkf_model_x(nullptr) == nullptr);

  CHECK(windkf_model_load(test::data_file(kModels[0]).c_str(), &model) == WINDKF_OK);
  CHECK(windkf_estimator_create(model, nullptr, &estimator) == WINDKF_OK);
  const int sensors = windkf_model_sensor_count(model);
  windkf_model_free(model);
  double lead = 0, wind[2] = {};
  CHECK(windkf_step(estimator, nullptr, sensors) == WINDKF_BAD_INPUT);
  CHECK(windkf_step(estimator, wind, -1) == WINDKF_BAD_INPUT);
  CHECK(windkf_field(estimator, wind, nullptr, nullptr, nullptr, 2) == WINDKF_BAD_INPUT);
  CHECK(windkf_forecast(estimator, &lead, 1, wind, nullptr, nullptr, 1) == WINDKF_BAD_INPUT);
  CHECK(windkf_forecast(estimator, &lead, 1, wind, nullptr, nullptr, 2) == WINDKF_OK && wind[1] > 0);
  windkf_estimator_free(estimator);
  windkf_estimator_free(nullptr);
}
