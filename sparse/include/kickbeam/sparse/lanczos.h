#pragma once

#include <Eigen/Core>

#include <functional>

namespace kickbeam::sparse {

/// Replaces a vector by its image under a symmetric, positive definite matrix.
using SymmetricOperator = std::function<void(Eigen::VectorXd &)>;

/// Whether a space of this @p size has room for the Krylov vectors that @p count eigenvectors need.
bool has_room_for_lanczos(Eigen::Index size, Eigen::Index count);

/// Orthonormal eigenvectors of the @p count largest eigenvalues, by Anasazi's Krylov–Schur method.
/// The largest eigenvalue should be of order 1. Throws ComputationError if they do not converge.
Eigen::MatrixXd dominant_eigenvectors(const SymmetricOperator &apply, Eigen::Index size,
                                      Eigen::Index count);

} // namespace kickbeam::sparse
