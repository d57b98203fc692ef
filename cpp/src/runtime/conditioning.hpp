// From what the sensors report to what the filter is given.
#pragma once

#include "runtime/model.hpp"

namespace windkf::core {

class Conditioner {
 public:
  explicit Conditioner(const Model& model) : sensors_(model.sensors()) {}

  // Turns one step's total readings, in Pa and m/s, into fluctuations in the model's units. NaN stays NaN.
  // Throws InputError, with nothing changed, for readings that cannot be used.
  void apply(VectorIn readings, VectorOut fluctuations);

  void exchange(State& /*state*/) {}

 private:
  std::vector<Sensor> sensors_;
};

}  // namespace windkf::core
