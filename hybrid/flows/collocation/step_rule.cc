#include "step_rule.h"

#include <kickbeam/general/dense.h>

#include <cmath>
#include <numbers>

namespace kickbeam::hybrid::exact {
namespace {

/// Legendre's polynomials on [0, 1], or their slopes.
StepRule::Samples step_legendre(double share, bool slope) {
  const double x = 2 * share - 1;
  StepRule::Samples values, slopes;
  values.head<2>() << 1.0, x;
  for (int k = 2; k <= StepRule::nodes; ++k)
    values[k] = x * values[k - 1] + (k - 1.0) / k * (x * values[k - 1] - values[k - 2]);
  if (!slope)
    return values;
  slopes.head<2>() << 0.0, 2.0;
  for (int k = 2; k <= StepRule::nodes; ++k)
    slopes[k] = slopes[k - 2] + 2 * (2 * k - 1) * values[k - 1];
  return slopes;
}

Eigen::MatrixXd inverse_of(const Eigen::MatrixXd &matrix) {
  return dense::solve(matrix, Eigen::MatrixXd::Identity(matrix.rows(), matrix.cols()));
}

} // namespace

StepRule::StepRule() {
  // They are the roots of P₈ − P₇. Newton's method finds them from Chebyshev's points.
  const Samples node_polynomial = Samples::Unit(nodes) - Samples::Unit(nodes - 1);
  for (int i = 0; i < nodes; ++i) {
    points[i] = (1 + std::cos(2 * std::numbers::pi * (nodes - 1 - i) / (2 * nodes - 1))) / 2;
    for (int iteration = 0; iteration < 8 && i + 1 < nodes; ++iteration)
      points[i] -= value(node_polynomial, points[i]) / value(node_polynomial, points[i], true);
  }
  Eigen::MatrixXd values(nodes + 1, nodes + 1), slopes = values;
  for (int i = 0; i <= nodes; ++i) {
    values.row(i) = step_legendre(i == 0 ? 0.0 : points[i - 1], false);
    slopes.row(i) = step_legendre(i == 0 ? 0.0 : points[i - 1], true);
  }
  analysis = inverse_of(values.bottomLeftCorner(nodes, nodes));
  sample_analysis = inverse_of(values);
  differences = slopes.lazyProduct(sample_analysis);
  at_start = weights_at(0.0);
  for (int i = 0; i <= cells; ++i)
    grid.row(i) = step_legendre(1.0 * i / cells, false);
  // Pₙ = Σ (−1)ⁿ⁺ᵏ C(n, k) C(n + k, k) uᵏ
  for (int n = 0; n < nodes; ++n) {
    powers(0, n) = n % 2 == 0 ? 1.0 : -1.0;
    for (int k = 1; k < nodes; ++k)
      powers(k, n) = -powers(k - 1, n) * (n - k + 1) * (n + k) / (k * k);
  }
}

const StepRule &StepRule::get() {
  static const StepRule rule;
  return rule;
}

// The powers of a high polynomial are large, so they only ever meet its small coefficient.
Piece StepRule::piece_of(const Nodes &values, double length) const {
  Piece piece{0.0, length, nodes - 1};
  Nodes::Map(piece.coefficients.data()) = powers.lazyProduct(Nodes(analysis.lazyProduct(values)));
  return piece;
}

StepRule::Nodes StepRule::weights_at(double share, bool slope) const {
  return analysis.transpose().lazyProduct(step_legendre(share, slope).head<nodes>());
}

double StepRule::value(const Samples &series, double share, bool slope) {
  return series.dot(step_legendre(share, slope));
}

} // namespace kickbeam::hybrid::exact
