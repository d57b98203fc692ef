// A turbine's power or thrust against the undisturbed wind.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace windkf::core {

class Curve {
 public:
  Curve() = default;
  // The speeds must rise.
  Curve(std::vector<double> speeds, std::vector<double> values)
      : speeds_(std::move(speeds)), values_(std::move(values)) {
    if (empty()) return;
    largest_ = *std::max_element(values_.begin(), values_.end());
    per_speed_ = kCells / std::max(speeds_.back() - speeds_.front(), 1e-9);
    for (std::size_t cell = 0; cell < kCells + 1; ++cell) {
      const double start = speeds_.front() + (double(cell) - 1e-6) / per_speed_;
      firsts_[cell] = std::uint32_t(std::lower_bound(speeds_.begin() + 1, speeds_.end(), start) - speeds_.begin());
    }
  }

  bool empty() const { return speeds_.empty(); }
  double largest() const { return largest_; }

  // Zero outside the curve's speeds.
  double at(double speed) const {
    if (empty() || !(speed >= speeds_.front() && speed <= speeds_.back())) return 0;
    std::size_t k = firsts_[std::size_t((speed - speeds_.front()) * per_speed_)];
    while (speeds_[k] < speed) ++k;
    return between(speeds_, values_, k, speed);
  }

  // The lowest speed at which it reaches `value`, which is at most largest().
  double speed_for(double value) const {
    std::size_t k = 0;
    while (k + 1 < values_.size() && values_[k] < value) ++k;
    return k == 0 ? speeds_[0] : between(values_, speeds_, k, value);
  }

 private:
  static double between(const std::vector<double>& x, const std::vector<double>& y, std::size_t k, double at) {
    return y[k - 1] + (y[k] - y[k - 1]) * (at - x[k - 1]) / (x[k] - x[k - 1]);
  }

  std::vector<double> speeds_, values_;
  double largest_ = 0;
  // For each of so many equal cells of speed, the first point that is not below it.
  static constexpr std::size_t kCells = 64;
  std::array<std::uint32_t, kCells + 1> firsts_{};
  double per_speed_ = 0;
};

}  // namespace windkf::core
