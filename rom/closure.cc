#include <kickbeam/rom/closure.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {

double ClosureErrors::work_error() const {
  return std::isnan(dissipation_error) ? dissipation_error
                                       : std::max(input_error, dissipation_error);
}

int Closure::dimension(double tolerance) const {
  for (const ClosureErrors &row : errors)
    if (row.work_error() < tolerance)
      return row.dimension;
  return rank();
}

int Closure::variance_dimension(double tolerance) const {
  for (const ClosureErrors &row : errors)
    if (row.variance_error < tolerance)
      return row.dimension;
  return rank();
}

bool Closure::supports(double tolerance) const {
  for (const ClosureErrors &row : errors)
    if (!(row.work_error() - row.uncertainty >= tolerance))
      return row.work_error() + row.uncertainty < tolerance;
  return false;
}

std::optional<double> Closure::supported_tolerance(double tolerance) const {
  if (supports(tolerance))
    return tolerance;
  for (int decimals = 16; decimals > 0; --decimals)
    for (const double digit : {1.0, 2.0, 5.0})
      if (const double round = digit / std::pow(10.0, decimals);
          round > tolerance && supports(round))
        return round;
  return std::nullopt;
}

} // namespace kickbeam::rom
