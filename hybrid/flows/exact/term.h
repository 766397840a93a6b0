#pragma once

#include <Eigen/Core>

#include <complex>
#include <limits>
#include <vector>

namespace kickbeam::hybrid::exact {

/// That of a sum over terms, relative to their sizes: each has a few operations of its own.
inline constexpr double sum_round_off = 16 * std::numeric_limits<double>::epsilon();

/// One term of z(t) = Re Σ shape · (rowᵀ z(0)) · exp(rate · t), the unforced motion z = (q, q̇). A
/// conjugate pair of eigenvalues makes one term. Amplitudes are roots of energies.
struct Term {
  std::complex<double> rate;
  Eigen::VectorXcd shape;
  Eigen::VectorXcd row;
  /// A force f adds gainᵀf to the rate of the amplitude.
  Eigen::VectorXcd gain;
  /// The ports' displacements for a unit amplitude.
  Eigen::VectorXcd ports;
  /// Under a load that grows with time: what its amplitude begins with whatever the motion, and
  /// what a unit of it adds to the time itself.
  std::complex<double> start{};
  double time = 0.0;
};

/// At time 0 the terms must add up to any state. This is the relative error for one, with these
/// @p weights on its positions.
double incompleteness(const std::vector<Term> &terms, const Eigen::VectorXd &weights);

} // namespace kickbeam::hybrid::exact
