#include "series_shape.h"

namespace kickbeam::modal {

SeriesShape::SeriesShape(double fourth_power)
    : fourth_power_(fourth_power), root_shear_(krylov(0, 1.0) / krylov(1, 1.0)) {}

double SeriesShape::operator()(double x, int derivative) const {
  return krylov(2 - derivative, x) - root_shear_ * krylov(3 - derivative, x);
}

double SeriesShape::krylov(int order, double x) const {
  if (order < 0)
    return fourth_power_ * krylov(order + 4, x);
  double term = 1.0;
  for (int power = 1; power <= order; ++power)
    term *= x / power;
  // 3³²/32! is below 1e-20.
  constexpr int last_power = 32;
  const double step = fourth_power_ * (x * x) * (x * x);
  double sum = term;
  for (int power = order + 4; power <= last_power; power += 4) {
    term *= step / (power * (power - 1) * (power - 2) * (power - 3));
    sum += term;
  }
  return sum;
}

} // namespace kickbeam::modal
