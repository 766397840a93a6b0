#include "transition.h"

namespace kickbeam::modal {
namespace {

/// Testing each mode's equation with the other mode gives (Ωᵢ² − ωⱼ²) Gᵢⱼ = k ξᵢ(1)γⱼ(1). For i ≠ j
/// a pinned wavenumber separates the two, so their difference is accurate.
double off_diagonal_entry(const Mode &sprung, const Mode &free, double stiffness) {
  const double a = sprung.wavenumber().value();
  const double b = free.wavenumber().value();
  const double gap = difference(sprung.wavenumber(), free.wavenumber()) * (a + b) * (a * a + b * b);
  return stiffness * sprung.tip() * (free.tip() / gap);
}

} // namespace

Eigen::MatrixXd transition_map(const std::vector<Mode> &sprung, const std::vector<Mode> &free,
                               const TipLoad &load) {
  Eigen::MatrixXd map(std::ssize(sprung), std::ssize(free));
  for (Eigen::Index column = 0; column < map.cols(); ++column)
    for (Eigen::Index row = 0; row < map.rows(); ++row)
      // On the diagonal that formula tends to 0/0 for weak springs and for high modes.
      map(row, column) = row == column
                             ? sprung[row].inner_product(free[column], load.mass)
                             : off_diagonal_entry(sprung[row], free[column], load.stiffness);
  return map;
}

} // namespace kickbeam::modal
