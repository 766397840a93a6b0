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

/// With the velocity projected on the first 1, 2, ... shapes.
struct ProjectedWorks {
  Eigen::ArrayXd input{};
  Eigen::ArrayXd loss{};
};

Eigen::ArrayXd partial_sums(Eigen::VectorXd terms);

/// The sums over its leading square blocks.
Eigen::ArrayXd block_sums(const Eigen::MatrixXd &terms);

/// Those of the kick and of the damping, for @p modes in the coordinates of the @p space.
ProjectedWorks oscillator_works(const TrialSpace &space, const Moments &moments,
                                const Eigen::MatrixXd &modes, const hybrid::Oscillator &oscillator);

/// The @p modes, each turned so that it has no negative product with the @p point.
Eigen::MatrixXd positive_at(const Eigen::VectorXd &point, Eigen::MatrixXd modes);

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
