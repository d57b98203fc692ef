#include "runtime/estimator.hpp"

#include <cmath>

namespace windkf::core {
namespace {

std::optional<Localization> localize(const Model& model, const EstimatorOptions& options) {
  const double half_width = options.localization_diameters * model.length_unit();
  if (!(half_width >= 0)) {
    throw InputError(message("localization must not be negative, but is ", options.localization_diameters));
  }
  if (options.filter.method != Method::Ensemble || half_width == 0) return std::nullopt;
  Localization where{Matrix<double>(2, model.states()), Matrix<double>(2, model.readings()), {}};
  const auto x = model.grid_x(), y = model.grid_y();
  for (Index k = 0; k < model.states(); ++k) where.states.col(k) << x(k / y.rows() % x.rows()), y(k % y.rows());
  Index column = 0;
  for (const Sensor& sensor : model.sensors()) where.readings.col(column++) << sensor.x, sensor.y;
  if (model.patches() > 0) where.readings.rightCols(model.patches()) = model.patch_positions().transpose();
  where.states /= half_width;
  where.readings /= half_width;
  return where;
}

template <typename T>
std::unique_ptr<Filter> start_filter(const Model& model, const EstimatorOptions& options) {
  const Method method = options.filter.method;
  const auto covariance = method == Method::Steady ? model.steady_covariance() : model.stationary_covariance();
  return make_filter<T>(options.filter, model.system<T>(method == Method::Steady || method == Method::Linearized),
                        Vector<double>::Zero(model.states()), covariance.cast<T>(), localize(model, options));
}

}  // namespace

EstimatorOptions default_options(const Model& model) {
  EstimatorOptions options;
  options.filter.method = model.linear() ? Method::Steady : Method::Extended;
  return options;
}

Estimator::Estimator(std::shared_ptr<const Model> model, const EstimatorOptions& options)
    : model_(std::move(model)),
      options_(options),
      conditioner_(*model_),
      strength_meter_(model_->strength_meter()),
      filter_(options.filter.single_precision ? start_filter<float>(*model_, options)
                                              : start_filter<double>(*model_, options)),
      mean_flow_(model_->mean_flow()),
      forecast_rows_(model_->forecast_rows()),
      forecast_noise_(model_->forecast_noise()),
      rotor_mean_(model_->rotor_mean()),
      fluctuations_(model_->readings()) {
  if (strength_meter_) strength_mean_ = model_->strength_mean();
  if (auto calibration = model_->calibration()) corrector_.emplace(*model_, std::move(*calibration));
  filter_->watch(forecast_rows_.transpose());
}

void Estimator::step(VectorIn readings) {
  auto sensed = fluctuations_.head(model_->sensors().size()), strength = fluctuations_.tail(model_->patches());
  conditioner_.apply(readings, sensed);
  if (strength_meter_) {
    strength_meter_->measure(sensed, strength);
    strength -= strength_mean_;
  }
  filter_->predict();
  filter_->update(fluctuations_);
  if (corrector_) corrector_->remember(sensed, filter_->mean());
}

Moments Estimator::rotor_moments(Index step, Index turbine) {
  const Index row = step * model_->turbines() + turbine;
  const Moments filtered{forecast_rows_.row(row).dot(filter_->mean()),
                         filter_->output_variance(row) + forecast_noise_(step, turbine)};
  return corrector_ ? corrector_->rotor(step, turbine, filtered) : filtered;
}

void Estimator::forecast(VectorIn lead_seconds, Out<double> wind, Out<double> deviation) {
  const Index turbines = model_->turbines();
  require_shape("the forecast", wind, turbines, lead_seconds.size());
  require_shape("its deviation", deviation, turbines, lead_seconds.size());
  for (const double lead : lead_seconds) {
    if (!(lead >= 0 && std::isfinite(lead)))
      throw InputError(message("a lead must be zero or more seconds, not ", lead));
  }
  for (Index k = 0; k < lead_seconds.size(); ++k) {
    // Between two steps, the mean and the variance are interpolated.
    const double steps = std::min(lead_seconds[k] / model_->step_seconds(), double(forecast_noise_.rows() - 1));
    for (Index turbine = 0; turbine < turbines; ++turbine) {
      double mean = 0, variance = 0;
      for (Index step = Index(steps); double(step) < steps + 1 - 1e-9; ++step) {
        const double weight = 1 - std::abs(steps - double(step));
        const Moments moments = rotor_moments(step, turbine);
        mean += weight * moments.mean;
        variance += weight * moments.variance;
      }
      wind(turbine, k) = model_->speed_unit() * (rotor_mean_(turbine) + mean);
      deviation(turbine, k) = model_->speed_unit() * std::sqrt(std::max(variance, 0.0));
    }
  }
}

void Estimator::exchange(State& state) {
  conditioner_.exchange(state);
  if (strength_meter_) strength_meter_->exchange(state);
  filter_->exchange(state);
  if (corrector_) corrector_->exchange(state);
}

void Estimator::field(VectorOut velocity, VectorOut deviation) {
  require_shape("the velocity", velocity, model_->states(), 1);
  require_shape("its deviation", deviation, model_->states(), 1);
  velocity = model_->speed_unit() * (mean_flow_.col(0) + filter_->mean());
  filter_->variances(deviation);
  if (corrector_) corrector_->field(deviation);
  deviation = model_->speed_unit() * deviation.cwiseMax(0).cwiseSqrt();
}

}  // namespace windkf::core
