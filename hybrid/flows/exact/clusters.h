#pragma once

#include <kickbeam/general/dense.h>

#include <complex>
#include <vector>

namespace kickbeam::hybrid::exact {

/// Eigenvalues whose eigenvectors are too near each other to serve as a basis.
struct Cluster {
  /// Real, or else above the real axis, in which case the conjugates belong to it too.
  std::complex<double> centre{};
  /// The largest distance of an eigenvalue from the centre.
  double spread = 0.0;
  /// A point beside it, from which all other eigenvalues are 1.5 times as far as its own.
  std::complex<double> shift{};
  std::vector<Eigen::Index> members{};
};

/// Among the eigenvalues @p rates with their unit @p vectors. Those near zero form a cluster too,
/// unless @p slow_rate is zero.
std::vector<Cluster> find_clusters(const Eigen::VectorXcd &rates, const Eigen::MatrixXcd &vectors,
                                   double slow_rate);

/// An orthonormal basis of a cluster's invariant subspace, by inverse iteration on
/// @p inverse = (A − origin)⁻¹.
Eigen::MatrixXd invariant_subspace(const Eigen::MatrixXd &inverse, double origin,
                                   const Cluster &cluster);

} // namespace kickbeam::hybrid::exact
