#include "runtime/conditioning.hpp"

#include <cmath>

namespace windkf::core {

void Conditioner::apply(VectorIn readings, VectorOut fluctuations) {
  if (readings.size() != Index(sensors_.size())) {
    throw InputError(
        message("a step takes ", sensors_.size(), " readings, one for each sensor, not ", readings.size()));
  }
  // What the barometers have in common is weather, or an LES's gauge, and says nothing of the wind between them.
  double common = 0;
  int barometers = 0;
  for (Index i = 0; i < readings.size(); ++i) {
    const Sensor& sensor = sensors_[i];
    if (std::abs(readings[i]) > 1e9) {
      throw InputError(message("sensor '", sensor.name, "' reads ", readings[i], "; NaN marks a missing reading"));
    }
    fluctuations[i] = (readings[i] - sensor.mean) / sensor.unit;
    if (sensor.kind == SensorKind::Pressure && !std::isnan(readings[i])) {
      common += fluctuations[i];
      ++barometers;
    }
  }
  for (Index i = 0; i < readings.size() && barometers > 0; ++i) {
    if (sensors_[i].kind == SensorKind::Pressure) fluctuations[i] -= common / barometers;
  }
}

}  // namespace windkf::core
