// Choosing a filter.
#pragma once

#include "filters/ensemble.hpp"
#include "filters/steady.hpp"
#include "filters/unscented.hpp"

namespace windkf::core {

enum class Method { Steady, Linearized, Extended, Ensemble, Unscented, Reduced };

struct FilterOptions {
  Method method = Method::Extended;
  bool single_precision = false;
  SteadyOptions steady;
  EnsembleOptions ensemble;
  UnscentedOptions unscented;
};

// For the steady filter, `covariance` is the solution of the Riccati equation; for the others, that of `mean`.
// The linearized and extended filters differ only in the system that the caller hands over.
template <typename T>
std::unique_ptr<Filter> make_filter(const FilterOptions& options, System<T> system, VectorIn mean, Matrix<T> covariance,
                                    const std::optional<Localization>& localization) {
  switch (options.method) {
    case Method::Steady:
      return std::make_unique<SteadyFilter<T>>(std::move(system), mean, std::move(covariance), options.steady);
    case Method::Ensemble:
      return std::make_unique<EnsembleFilter<T>>(std::move(system), mean, covariance, options.ensemble, localization);
    case Method::Unscented:
      return std::make_unique<UnscentedFilter<T>>(std::move(system), mean, std::move(covariance), options.unscented);
    default:
      return std::make_unique<KalmanFilter<T>>(std::move(system), mean, std::move(covariance));
  }
}

}  // namespace windkf::core
