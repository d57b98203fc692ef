#include "filters/localization.hpp"

#include <cmath>

namespace windkf::core {

double gaspari_cohn(double r) {
  if (r >= 2) return 0;
  if (r <= 1) return 1 + r * r * (-5.0 / 3 + r * (5.0 / 8 + r * (0.5 - r / 4)));
  return std::pow(2 - r, 4) * (r * r + 2 * r - 0.5) / (12 * r);
}

Sparse<double> Localization::sparse_taper(In<double> from) const {
  require_shape("the positions", from, readings.rows(), from.cols());
  if (periods.size() > 0) require_shape("the periods", periods, readings.rows(), 1);
  Sparse<double> taper(from.cols(), readings.cols());
  for (Index i = 0; i < from.cols(); ++i) {
    taper.startVec(i);
    for (Index j = 0; j < readings.cols(); ++j) {
      double square = 0;
      for (Index axis = 0; axis < from.rows(); ++axis) {
        double offset = from(axis, i) - readings(axis, j);
        if (periods.size() > 0 && periods[axis] > 0) offset = std::remainder(offset, periods[axis]);
        square += offset * offset;
      }
      if (square < 4) taper.insertBack(i, j) = gaspari_cohn(std::sqrt(square));
    }
  }
  taper.finalize();
  return taper;
}

}  // namespace windkf::core
