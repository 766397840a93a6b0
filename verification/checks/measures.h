#pragma once

// Small measures that checks share. Unlike std::max, all of them pass a NaN on, so that it fails.

#include <Eigen/Core>

#include <vector>

namespace kickbeam::verification {

double worse(double first, double second);

/// The largest magnitude of an entry; NaN if there is none.
double largest_magnitude(const Eigen::MatrixXd &matrix);

/// |value − reference| / |reference|, and 0 if they are equal.
double relative_difference(double value, double reference);

/// The order p of the least-squares fit of errors ∝ counts⁻ᵖ; NaN without two points.
double fitted_order(const std::vector<double> &counts, const std::vector<double> &errors);

/// For the series of a figure.
std::vector<double> to_vector(const Eigen::VectorXd &values);

} // namespace kickbeam::verification
