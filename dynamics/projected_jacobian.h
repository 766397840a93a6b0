#pragma once

#include <Eigen/Core>

#include <functional>
#include <limits>
#include <optional>

namespace kickbeam::dynamics {

/// The Jacobian J of a return map on an invariant subspace: J · basis = basis · matrix.
struct ProjectedJacobian {
  /// Orthonormal columns.
  Eigen::MatrixXd basis{};
  Eigen::MatrixXd matrix{};
};

/// J times some columns; none if the map fails.
using JacobianProduct = std::function<std::optional<Eigen::MatrixXd>(const Eigen::MatrixXd &)>;

/// By block Arnoldi iteration, until the subspace is invariant to round-off or has @p most columns.
/// It holds the columns of @p vectors, so linear systems with those right-hand sides can be solved
/// in it, and every eigenvector that they have a share in. Most modes die within a return, so its
/// dimension is about 15 however many the model has; with little damping it grows to the whole
/// space.
std::optional<ProjectedJacobian>
project_jacobian(const JacobianProduct &product, const Eigen::MatrixXd &vectors,
                 std::size_t most = std::numeric_limits<std::size_t>::max());

} // namespace kickbeam::dynamics
