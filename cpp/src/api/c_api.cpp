#include <cstdio>
#include <new>

#include "linalg/blas_table.hpp"
#include "runtime/checkpoint.hpp"
#include "runtime/option_words.hpp"
#include "windkf/windkf.h"

namespace core = windkf::core;

struct windkf_model {
  std::shared_ptr<const core::Model> model;
};

struct windkf_estimator {
  windkf_estimator(std::unique_ptr<core::Estimator> made, std::string note)
      : estimator(std::move(made)),
        note(std::move(note)),
        power(estimator->model().turbines()),
        power_variance(power.size()),
        unchanged(core::Vector<double>::Constant(power.size(), NAN)),
        velocity(estimator->model().states()),
        velocity_std(velocity.size()) {}

  std::unique_ptr<core::Estimator> estimator;
  std::string note;
  core::Vector<double> power, power_variance, unchanged, velocity, velocity_std;
};

namespace {

static_assert(int(core::Health::Noisy) == WINDKF_NOISY && int(core::Health::Spike) == WINDKF_SPIKE);
static_assert(int(core::kUntrainedYaw) == WINDKF_UNTRAINED_YAW && int(core::kUntrainedSpeed) == WINDKF_UNTRAINED_SPEED);

// A fixed buffer: reporting a failure must not itself fail.
thread_local char last_error[1024] = "";

int failed(int status, const char* reason) noexcept {
  std::snprintf(last_error, sizeof last_error, "%s", reason);
  return status;
}

template <typename Work>
int guarded(Work work) noexcept {
  try {
    work();
    return WINDKF_OK;
  } catch (const windkf::InputError& error) {
    return failed(WINDKF_BAD_INPUT, error.what());
  } catch (const windkf::NumericalError& error) {
    return failed(WINDKF_NUMERICAL_ERROR, error.what());
  } catch (const std::bad_alloc&) {
    return failed(WINDKF_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return failed(WINDKF_INTERNAL_ERROR, error.what());
  } catch (...) {
    return failed(WINDKF_INTERNAL_ERROR, "an unknown failure");
  }
}

template <typename T>
T* given(const char* name, T* pointer) {
  if (pointer == nullptr) throw windkf::InputError(core::message(name, " is null"));
  return pointer;
}

void require_length(const char* name, int length, core::Index wanted) {
  if (length != wanted) throw windkf::InputError(core::message(name, " must be ", wanted, ", not ", length));
}

Eigen::Map<const core::Vector<double>> input(const char* name, const double* first, int count) {
  if (count < 0) throw windkf::InputError(core::message("the length of ", name, " is negative"));
  return {count == 0 ? first : given(name, first), count};
}

// Checked before any result is written.
Eigen::Map<const core::Vector<double>> leads_of(const double* first, int count) {
  const auto leads = input("lead_seconds", first, count);
  for (const double lead : leads) core::require_lead(lead);
  return leads;
}

void put(core::Moments moments, double* means, double* deviations, core::Index at) {
  if (means) means[at] = moments.mean;
  if (deviations) deviations[at] = std::sqrt(moments.variance);
}

bool has_field(const windkf_model* model) { return model && model->model->has_field(); }
const core::Site* site_of(const windkf_model* model) { return model ? model->model->site() : nullptr; }

std::filesystem::path utf8_path(const char* path) { return std::filesystem::u8path(given("path", path)); }

}  // namespace

const char* windkf_version(void) { return WINDKF_VERSION; }
const char* windkf_backend(void) { return core::blas_table().name; }
const char* windkf_last_error(void) { return last_error; }

int windkf_model_load(const char* path, windkf_model** model) {
  return guarded([&] {
    *given("model", model) = nullptr;
    *model = new windkf_model{core::load_model(utf8_path(path))};
  });
}

void windkf_model_free(windkf_model* model) { delete model; }

double windkf_model_step_seconds(const windkf_model* model) { return model ? model->model->step_seconds() : 0; }
int windkf_model_sensor_count(const windkf_model* model) { return model ? int(model->model->sensors().size()) : 0; }
int windkf_model_turbine_count(const windkf_model* model) { return model ? int(model->model->turbines()) : 0; }
int windkf_model_is_set(const windkf_model* model) { return model && model->model->is_set(); }
int windkf_model_x_count(const windkf_model* model) { return has_field(model) ? int(model->model->grid().nx) : 0; }
int windkf_model_y_count(const windkf_model* model) { return has_field(model) ? int(model->model->grid().ny) : 0; }

const char* windkf_model_sensor_name(const windkf_model* model, int sensor) {
  return sensor >= 0 && sensor < windkf_model_sensor_count(model) ? model->model->sensors()[sensor].name.c_str()
                                                                  : nullptr;
}

const char* windkf_model_turbine_name(const windkf_model* model, int turbine) {
  return turbine >= 0 && turbine < windkf_model_turbine_count(model) ? model->model->turbine_names()[turbine].c_str()
                                                                     : nullptr;
}

int windkf_model_wind_sensor_count(const windkf_model* model) {
  return site_of(model) ? int(site_of(model)->winds) : 0;
}
int windkf_model_has_power(const windkf_model* model) { return site_of(model) && site_of(model)->has_power; }

const char* windkf_model_wind_sensor_name(const windkf_model* model, int sensor) {
  if (sensor < 0 || sensor >= windkf_model_wind_sensor_count(model)) return nullptr;
  return windkf_model_sensor_name(model, int(site_of(model)->probes[sensor].sensor));
}

const double* windkf_model_x(const windkf_model* model) {
  const double* x = nullptr;
  if (has_field(model)) guarded([&] { x = model->model->grid_x().data(); });
  return x;
}

const double* windkf_model_y(const windkf_model* model) {
  const double* y = nullptr;
  if (has_field(model)) guarded([&] { y = model->model->grid_y().data(); });
  return y;
}

int windkf_estimator_create(const windkf_model* model, const char* options, windkf_estimator** estimator) {
  return guarded([&] {
    *given("estimator", estimator) = nullptr;
    const auto& trained = given("model", model)->model;
    auto made = std::make_unique<core::Estimator>(trained, core::parse_options(*trained, options ? options : ""));
    *estimator = new windkf_estimator(std::move(made), "");
  });
}

void windkf_estimator_free(windkf_estimator* estimator) { delete estimator; }

int windkf_step(windkf_estimator* estimator, const double* readings, int sensor_count) {
  return guarded([&] { given("estimator", estimator)->estimator->step(input("readings", readings, sensor_count)); });
}

int windkf_forecast(windkf_estimator* estimator, const double* lead_seconds, int lead_count, double* rotor_wind,
                    double* rotor_wind_std, double* free_stream_wind, int size) {
  return guarded([&] {
    windkf_estimator& e = *given("estimator", estimator);
    const auto leads = leads_of(lead_seconds, lead_count);
    require_length("size, turbines times leads,", size, e.power.size() * lead_count);
    for (int at = 0; at < size; ++at) {
      const core::Moments wind = e.estimator->rotor(at / lead_count, leads[at % lead_count]);
      put(wind, rotor_wind, rotor_wind_std, at);
      if (free_stream_wind) free_stream_wind[at] = wind.mean * e.estimator->free_stream_factor(at / lead_count);
    }
  });
}

int windkf_forecast_sensors(windkf_estimator* estimator, const double* lead_seconds, int lead_count,
                            double* sensor_forecast, double* sensor_forecast_std, int size) {
  return guarded([&] {
    core::Estimator& e = *given("estimator", estimator)->estimator;
    const auto leads = leads_of(lead_seconds, lead_count);
    require_length("size, wind sensors times leads,", size, e.forecaster().tracker().site().winds * lead_count);
    for (int at = 0; at < size; ++at) {
      put(e.reading(at / lead_count, leads[at % lead_count]), sensor_forecast, sensor_forecast_std, at);
    }
  });
}

int windkf_forecast_power(windkf_estimator* estimator, const double* lead_seconds, int lead_count, double* power,
                          double* power_std, int size, double* farm_power, double* farm_power_std) {
  return guarded([&] {
    windkf_estimator& e = *given("estimator", estimator);
    const auto leads = leads_of(lead_seconds, lead_count);
    require_length("size, turbines times leads,", size, e.power.size() * lead_count);
    for (int lead = 0; lead < lead_count; ++lead) {
      put(e.estimator->power(leads[lead], e.power, e.power_variance), farm_power, farm_power_std, lead);
      for (core::Index t = 0; t < e.power.size(); ++t) {
        put({e.power[t], e.power_variance[t]}, power, power_std, t * lead_count + lead);
      }
    }
  });
}

int windkf_field(windkf_estimator* estimator, double* u, double* v, double* u_std, double* v_std, int size) {
  return guarded([&] {
    windkf_estimator& e = *given("estimator", estimator);
    e.estimator->filter();
    require_length("size, the number of grid points,", size, e.velocity.size() / 2);
    e.estimator->field(e.velocity, e.velocity_std);
    if (u) std::copy_n(e.velocity.data(), size, u);
    if (v) std::copy_n(e.velocity.data() + size, size, v);
    if (u_std) std::copy_n(e.velocity_std.data(), size, u_std);
    if (v_std) std::copy_n(e.velocity_std.data() + size, size, v_std);
  });
}

int windkf_sensor_health(const windkf_estimator* estimator, int* health, int sensor_count) {
  return guarded([&] {
    const auto& states = given("estimator", estimator)->estimator->conditioner().health();
    require_length("sensor_count", sensor_count, core::Index(states.size()));
    for (int i = 0; i < sensor_count; ++i) given("health", health)[i] = int(states[i]);
  });
}

int windkf_diverging(const windkf_estimator* estimator) { return estimator && estimator->estimator->diverging(); }

int windkf_set_turbines(windkf_estimator* estimator, const double* yaw, const double* running, int turbine_count) {
  return guarded([&] {
    windkf_estimator& e = *given("estimator", estimator);
    require_length("turbine_count", turbine_count, e.unchanged.size());
    e.estimator->set_turbines(input("yaw", yaw ? yaw : e.unchanged.data(), turbine_count),
                              input("running", running ? running : e.unchanged.data(), turbine_count));
  });
}

int windkf_conditions(windkf_estimator* estimator, double* speed, double* direction, int* member, int* untrained) {
  return guarded([&] {
    const core::Conditions now = given("estimator", estimator)->estimator->conditions();
    if (speed) *speed = now.speed;
    if (direction) *direction = now.direction;
    if (member) *member = int(now.member);
    if (untrained) *untrained = now.untrained;
  });
}

int windkf_save(windkf_estimator* estimator, const char* path, const char* note) {
  return guarded(
      [&] { core::save_checkpoint(*given("estimator", estimator)->estimator, utf8_path(path), note ? note : ""); });
}

int windkf_restore(const windkf_model* model, const char* path, windkf_estimator** estimator) {
  return guarded([&] {
    *given("estimator", estimator) = nullptr;
    core::Restored restored = core::load_checkpoint(given("model", model)->model, utf8_path(path));
    *estimator = new windkf_estimator(std::move(restored.estimator), std::move(restored.note));
  });
}

const char* windkf_note(const windkf_estimator* estimator) { return estimator ? estimator->note.c_str() : ""; }
