#pragma once

#include <kickbeam/hybrid/modal_form.h>

#include <Eigen/Core>

#include <complex>
#include <vector>

namespace kickbeam::hybrid::exact {

/// One term of z(t) = Re Σ shape · (rowᵀ z(0)) · exp(rate · t), the unforced motion in the energy
/// coordinates z = (ω q, q̇). A conjugate pair of eigenvalues makes one term.
struct Term {
  std::complex<double> rate;
  Eigen::VectorXcd shape;
  Eigen::VectorXcd row;
  /// The tip's displacement for a unit amplitude.
  std::complex<double> tip;
};

/// The terms of one support, the slowest to decay first. None grows.
std::vector<Term> diagonalize(const NormalModes &modes);

} // namespace kickbeam::hybrid::exact
