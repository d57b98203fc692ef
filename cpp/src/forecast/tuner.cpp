#include "forecast/tuner.hpp"

#include "forecast/small.hpp"

namespace windkf::core {

WINDKF_FLAT void Tuner::learn(Index sensor, int rung, double reading, const Issued& issued, double variance) {
  constexpr double kTuningSeconds = 2400, kLeadsTuned = 150, kFewestSteps = 600;  // its memory
  constexpr double kSlopeDeviations[kHints] = {0.5, 0.5, 0.8, 0.8, 0.35, 0.25};   // what is expected of each slope
  constexpr double kLargestMiss = 3, kLargestHint = 10;  // in standard deviations; beyond them a step counts less
  constexpr double kSolveEvery = 8;
  const double handed_on = site_.trained_seconds > 0 ? 0.3 : 0.7;  // a shape that was fitted deserves more trust
  Fit& fit = fits_[sensor * kRungs + rung];
  const double lead = double(kRungLeads[rung]), stride = double(kRungStrides[rung]);
  const double keep = 1 - stride / site_.steps(kTuningSeconds, std::max(kLeadsTuned * lead, kFewestSteps));
  const double weight = stride / std::max({variance + 1e-30, square((reading - issued.mean) / kLargestMiss),
                                           issued.hints.squaredNorm() / square(kLargestHint)});
  fit.products = keep * fit.products + weight * issued.hints * issued.hints.transpose();
  fit.moments = keep * fit.moments + weight * (reading - issued.untuned) * issued.hints;
  if ((fit.unsolved += stride) < kSolveEvery) return;

  // Errors stay alike for about the lead, so that many steps are worth one.
  Square factor = fit.products;
  for (int k = 0; k < kHints; ++k) factor(k, k) += (1 + lead) / square(kSlopeDeviations[k]);
  factor_small(factor);
  fit.slopes = fit.moments;
  // What is soon learned at a short lead of how far to trust the gusts is the best guess for a longer one.
  if (rung > 0) fit.slopes[0] += handed_on * (&fit)[-1].slopes[0] * (1 + lead) / square(kSlopeDeviations[0]);
  solve_small(factor, fit.slopes);
  solve_small_transposed(factor, fit.slopes);
  fit.unsolved = 0;
}

}  // namespace windkf::core
