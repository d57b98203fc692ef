// An estimator's options as text, such as "filter=enkf members=100". The C interface takes this and checkpoints keep
// it.
#pragma once

#include "runtime/estimator.hpp"

namespace windkf::core {

// Options that `words` leaves out keep the model's defaults. Throws InputError for a word that is not understood.
EstimatorOptions parse_options(const Model& model, const std::string& words);

std::string format_options(const EstimatorOptions& options);

}  // namespace windkf::core
