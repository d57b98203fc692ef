#include "forecast/bands.hpp"

namespace windkf::core {
namespace {

constexpr int kQuickRung = 1;
constexpr double kQuickMemory = 300, kSlowerMemory = 1200;  // s
constexpr double kLeadsRemembered = 40;                     // errors at a lead stay alike for about that lead
constexpr double kFirstGuess = 4;                           // independent errors that the model's variance is worth
constexpr double kLargestSquare = 25;                       // of an error, so that one front does not count for a day
constexpr double kLeastFactor = 1e-3, kLargestFactor = 1e3;

void move_towards(double& mean, double value, double gain) {
  mean = std::clamp(mean + gain * (std::min(value, kLargestSquare * mean) - mean), kLeastFactor, kLargestFactor);
}

}  // namespace

void Bands::step(VectorIn readings, Ledger& ledger) {
  std::array<double, kRungs> sum{}, squares{}, count{};
  const double quick_memory = site_.steps(kQuickMemory, 30);
  for (Index p = 0; p < site_.winds; ++p) {
    Errors& errors = sensors_[p];
    errors.unread += 1;
    if (std::isnan(readings[p])) continue;
    const double weight = std::min(errors.unread, quick_memory / 30);
    const Index turbine = site_.probes[p].turbine;
    errors.unread = 0;
    for (int rung = 0; rung < kRungs; ++rung) {
      const Issued& expected = ledger.due(p, rung);
      if (!(expected.variance > 0)) continue;
      const double miss = (readings[p] - expected.mean) / std::sqrt(expected.variance), lead = double(kRungLeads[rung]);
      if (turbine >= 0 && site_.probes[site_.rotor(turbine)].like == p) {
        const double score = std::clamp(miss / std::sqrt(expected.turbulence * errors.factors[rung]), -4.0, 4.0);
        sum[rung] += score, squares[rung] += score * score, count[rung] += 1;
      }
      if (rung == kQuickRung) {
        errors.count = std::max(errors.count, kFirstGuess * lead);
        move_towards(errors.turbulence, miss * miss, running_gain(errors.count, quick_memory, weight));
      }
      const double memory = site_.steps(kSlowerMemory, std::max(kLeadsRemembered * lead, 200.0));
      errors.counts[rung] = std::max(errors.counts[rung], kFirstGuess * (4 + lead));
      move_towards(errors.factors[rung], miss * miss / expected.turbulence,
                   running_gain(errors.counts[rung], memory, weight * double(kRungStrides[rung])));
    }
  }
  double logarithms = 0, lately_read = 0;
  for (const Errors& errors : sensors_) {
    if (errors.unread < quick_memory) logarithms += std::log(errors.turbulence), lately_read += 1;
  }
  if (lately_read > 0) shared_.log_turbulence = logarithms / lately_read;
  for (int rung = 0; rung < kRungs; ++rung) {
    if (count[rung] < 2) continue;
    const double memory = site_.steps(kSlowerMemory, std::max(kLeadsRemembered * double(kRungLeads[rung]), 200.0));
    const double gain = running_gain(shared_.counts[rung], memory, double(kRungStrides[rung]));
    const double pairs = (square(sum[rung]) - squares[rung]) / (count[rung] * (count[rung] - 1));
    shared_.products[rung] += gain * (pairs - shared_.products[rung]);
    shared_.squares[rung] += gain * (squares[rung] / count[rung] - shared_.squares[rung]);
  }
}

double Bands::factor(Index sensor, double lead) const {
  const Errors& errors = sensors_[sensor];
  return errors.turbulence * at_lead(lead, [&](int rung) { return errors.factors[rung]; });
}

double Bands::correlation(double lead) const {
  return at_lead(lead, [&](int rung) {
    // Until it is measured: errors have little in common within a minute, and much after an hour.
    const double steps = double(kRungLeads[rung]), guess = 0.05 + 0.9 * steps / (steps + site_.steps(900, 0));
    const double trust = shared_.counts[rung] / (shared_.counts[rung] + kFirstGuess * (4 + steps));
    const double measured = std::clamp(shared_.products[rung] / (shared_.squares[rung] + 1e-12), 0.0, 1.0);
    return guess + trust * (measured - guess);
  });
}

void Bands::exchange(State& state) {
  exchange_doubles(state, "bands.errors", sensors_);
  exchange_doubles(state, "bands.shared", &shared_, 1);
}

}  // namespace windkf::core
