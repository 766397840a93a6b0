#pragma once

// Small measures that checks share. Unlike std::max, all of them pass a NaN on, so that it fails.

#include <Eigen/Core>

#include <vector>

namespace kickbeam::verification {

/// The relative error that results are held to, unless a check has a reason for another.
inline constexpr double six_digits = 1e-6;

/// The absolute error of the default models in the paper's units.
inline constexpr double seven_decimals = 1e-7;

/// So many are allowed of a statistic. Chance exceeds them once in a million runs.
inline constexpr double standard_errors = 5.0;

double worse(double first, double second);

/// The largest magnitude of an entry; NaN if there is none.
double largest_magnitude(const Eigen::MatrixXd &matrix);

/// |value − reference| / |reference|, and 0 if they are equal.
double relative_difference(double value, double reference);

/// part / whole, and 0 if the part is.
double share_of(double part, double whole);

/// The largest entry of |matrix − I|.
double distance_from_identity(const Eigen::MatrixXd &matrix);

Eigen::VectorXd as_vector(const std::vector<double> &values);

/// The order p of the least-squares fit of errors ∝ counts⁻ᵖ; NaN without two points.
double fitted_order(const std::vector<double> &counts, const std::vector<double> &errors);

/// Richardson's extrapolation from three grids, each half as fine as the one before.
struct GridConvergence {
  /// NaN unless the values converge from one side.
  double order = 0.0;
  double limit = 0.0;
  /// Roache's index for the finest grid: 1.25 times its estimated relative error.
  double index = 0.0;
};

GridConvergence grid_convergence(double fine, double medium, double coarse);

} // namespace kickbeam::verification
