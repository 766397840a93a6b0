#pragma once

#include <kickbeam/general/dense.h>

#include <Eigen/Core>

#include <functional>

namespace kickbeam::sparse {

/// Replaces columns by their images under a symmetric, positive semidefinite matrix.
using SymmetricOperator = std::function<void(Eigen::Ref<Eigen::MatrixXd>)>;

/// Whether a space of this @p size has room for the Krylov vectors that @p count eigenvectors need.
bool has_room_for_lanczos(Eigen::Index size, Eigen::Index count, int block = 1);

/// The @p count largest eigenvalues in descending order, with orthonormal vectors: by Anasazi's
/// Krylov–Schur method on a @p block of columns at a time, or by Spectra where that stalls. Values
/// may be repeated only with several columns, and copies may then be missed. There may be fewer if
/// the rest are zero. Throws ComputationError if they do not converge. A search for missed copies
/// needs another @p seed, since the first starting vectors have no part in those.
dense::SymmetricEigenpairs dominant_eigenpairs(const SymmetricOperator &apply, Eigen::Index size,
                                               Eigen::Index count, int block = 1,
                                               unsigned seed = 0);

} // namespace kickbeam::sparse
