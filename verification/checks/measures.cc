#include "checks/measures.h"

#include <cmath>
#include <limits>

namespace kickbeam::verification {

double worse(double first, double second) {
  return std::isnan(first) || first > second ? first : second;
}

double largest_magnitude(const Eigen::MatrixXd &matrix) {
  double largest = matrix.size() == 0 ? std::numeric_limits<double>::quiet_NaN() : 0.0;
  for (Eigen::Index entry = 0; entry < matrix.size(); ++entry)
    largest = worse(largest, std::abs(matrix(entry)));
  return largest;
}

double relative_difference(double value, double reference) {
  return value == reference ? 0.0 : std::abs((value - reference) / reference);
}

double distance_from_identity(const Eigen::MatrixXd &matrix) {
  return largest_magnitude(matrix - Eigen::MatrixXd::Identity(matrix.rows(), matrix.cols()));
}

Eigen::VectorXd as_vector(const std::vector<double> &values) {
  return Eigen::Map<const Eigen::VectorXd>(values.data(), std::ssize(values));
}

double fitted_order(const std::vector<double> &counts, const std::vector<double> &errors) {
  if (counts.size() < 2)
    return std::numeric_limits<double>::quiet_NaN();
  double mean = 0.0;
  for (const double count : counts)
    mean += std::log(count) / static_cast<double>(counts.size());
  double covariance = 0.0;
  double variance = 0.0;
  for (std::size_t point = 0; point < counts.size(); ++point) {
    const double deviation = std::log(counts[point]) - mean;
    covariance += deviation * std::log(errors.at(point));
    variance += deviation * deviation;
  }
  return -covariance / variance;
}

GridConvergence grid_convergence(double fine, double medium, double coarse) {
  const double ratio = (coarse - medium) / (medium - fine);
  const double correction = (fine - medium) / (ratio - 1);
  return {ratio > 1 ? std::log2(ratio) : std::numeric_limits<double>::quiet_NaN(),
          fine + correction, 1.25 * std::abs(correction / fine)};
}

double share_of(double part, double whole) {
  return part == 0.0 ? 0.0 : part / whole;
}

} // namespace kickbeam::verification
