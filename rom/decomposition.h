#pragma once

// Algorithm 1 of Bhattacharyya and Cusumano (2025), for exact and sampled motions alike.

#include "moments.h"

#include <kickbeam/rom/closure.h>

#include <Eigen/Core>

namespace kickbeam::rom {

/// The proper orthogonal modes of a motion that stand above round-off.
struct Decomposition {
  /// Throws InputError if the displacement is zero throughout.
  explicit Decomposition(const Moments &moments);

  /// A column for each mode, in the coordinates of the moments.
  Eigen::MatrixXd modes;
  /// Root mean squares of the displacement and of the velocity along each mode.
  Eigen::VectorXd displacements;
  Eigen::VectorXd velocities;
};

/// With the velocity projected on the first 1, 2, ... shapes.
struct ProjectedWorks {
  Eigen::ArrayXd input{};
  Eigen::ArrayXd loss{};
};

struct ClosureAndModes {
  Closure closure{};
  /// Its shapes, in the coordinates of their space.
  Eigen::MatrixXd coordinates{};
};

/// The closure, without its shapes, for the works with the velocity projected on 1, 2, ... of them.
Closure tabulate_closure(const Eigen::VectorXd &displacements, const Eigen::VectorXd &input,
                         const Eigen::VectorXd &loss);

} // namespace kickbeam::rom
