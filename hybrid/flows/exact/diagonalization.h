#pragma once

#include "term.h"

#include <Eigen/Core>

#include <complex>
#include <limits>
#include <vector>

namespace kickbeam::hybrid::exact {

/// The terms of one linear phase. Where eigenvalues coincide, the motion holds t·exp(λt), and at
/// zero frequencies t and t², which are no sums over eigenvalues. But for the block B of such a
/// cluster, exp(Bt) = ∮ exp(st)(s − B)⁻¹ ds/2πi, and the trapezoid rule on a circle around the
/// cluster turns that into ordinary terms. So all that follows sees sums of exponentials only.
struct Diagonalization {
  std::vector<Term> terms;
  /// The lowest undamped frequency.
  double lowest_frequency = 0.0;
  /// The terms hold up to this time. It is finite if any of them grows.
  double horizon = std::numeric_limits<double>::infinity();
};

/// With 16 points on a circle of radius r, the rule's error is (rt)¹⁶/16!: 10⁻¹⁶ up to rt = 0.7.
inline constexpr int circle_points = 16;
inline constexpr double circle_reach = 0.7;

/// The k-th of those points on the unit circle. The first half lie above the real axis.
std::complex<double> circle_point(int k);

/// For M = I and K = diag(frequencies²), which ascend. Motions with rates of about @p slow_rate or
/// less count as standing still; it may be zero if no frequency is. Terms only grow if the damping
/// @p may_be_negative.
Diagonalization diagonalize(const Eigen::VectorXd &frequencies, const Eigen::MatrixXd &damping,
                            const Eigen::MatrixXd &ports, double slow_rate,
                            bool may_be_negative = false);

/// The same by a real Schur decomposition, which is what diagonalize() falls back on. If there is a
/// @p skew, that is added to K. Neither it nor the damping need then be symmetric, and terms may
/// grow.
Diagonalization diagonalize_densely(const Eigen::VectorXd &frequencies,
                                    const Eigen::MatrixXd &damping, const Eigen::MatrixXd &ports,
                                    double slow_rate, const Eigen::MatrixXd &skew = {});

/// A diagonalisation in the coordinates that the modes' @p shapes Φ are given in, with the
/// @p momenta MΦ. A load drives the modes by its products with the @p tests, which are Φ unless
/// reactions press other ports.
Diagonalization in_coordinates(Diagonalization modal, const Eigen::MatrixXd &shapes,
                               const Eigen::MatrixXd &momenta, const Eigen::MatrixXd &tests);

} // namespace kickbeam::hybrid::exact
