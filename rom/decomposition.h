#pragma once

// Algorithm 1 of Bhattacharyya and Cusumano (2025), for exact and sampled motions alike.

#include "moments.h"

#include <kickbeam/hybrid/oscillator.h>
#include <kickbeam/rom/closure.h>
#include <kickbeam/rom/trial_space.h>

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

/// The closure errors of the first @p rank of the @p decomposition's modes, with no uncertainty.
Closure energy_closure(const TrialSpace &space, const Moments &moments,
                       const Decomposition &decomposition, Eigen::Index rank,
                       const hybrid::Oscillator &oscillator);

/// The closure, without its shapes, for the works with the velocity projected on 1, 2, ... of them.
Closure tabulate_closure(const Eigen::VectorXd &displacements, const Eigen::VectorXd &input,
                         const Eigen::VectorXd &loss);

/// The larger share of the two works in the whole space that the @p closure's shapes miss.
double share_past_rank(const Closure &closure, const TrialSpace &space, const Moments &moments,
                       const hybrid::Oscillator &oscillator);

} // namespace kickbeam::rom
