#include "filters/localization.hpp"

#include <cmath>

namespace windkf::core {

double gaspari_cohn(double r) {
  if (r >= 2) return 0;
  if (r <= 1) return 1 + r * r * (-5.0 / 3 + r * (5.0 / 8 + r * (0.5 - r / 4)));
  return std::pow(2 - r, 4) * (r * r + 2 * r - 0.5) / (12 * r);
}

Matrix<double> Localization::taper(In<double> from) const {
  require_shape("the positions", from, readings.rows(), from.cols());
  if (periods.size() > 0) require_shape("the periods", periods, readings.rows(), 1);
  return Matrix<double>::NullaryExpr(from.cols(), readings.cols(), [&](Index i, Index j) {
    double square = 0;
    for (Index axis = 0; axis < from.rows(); ++axis) {
      double offset = from(axis, i) - readings(axis, j);
      if (periods.size() > 0 && periods[axis] > 0) offset = std::remainder(offset, periods[axis]);
      square += offset * offset;
    }
    return gaspari_cohn(std::sqrt(square));
  });
}

}  // namespace windkf::core
