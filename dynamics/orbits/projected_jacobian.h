#pragma once

#include "return_map.h"

#include <Eigen/Core>

#include <optional>

namespace kickbeam::dynamics {

/// The Jacobian J of a return map on an invariant subspace: J · basis = basis · matrix.
struct ProjectedJacobian {
  /// Orthonormal columns.
  Eigen::MatrixXd basis{};
  Eigen::MatrixXd matrix{};
};

/// By block Arnoldi iteration, until the subspace is invariant to round-off. It holds the columns
/// of @p vectors, so linear systems with those right-hand sides can be solved in it, and every
/// eigenvector that matters. Most modes die in the free phase, so its dimension is about 15 however
/// many the model has; with little damping it grows to the whole space.
std::optional<ProjectedJacobian> project_jacobian(ReturnMap &map, const Itinerary &itinerary,
                                                  const Eigen::VectorXd &point,
                                                  const Eigen::MatrixXd &vectors);

} // namespace kickbeam::dynamics
