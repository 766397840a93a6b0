#pragma once

#include "diagonalization.h"

#include <kickbeam/hybrid/structure.h>

namespace kickbeam::hybrid::exact {

/// What the Links of a phase add to its closed form. Each matrix has a column for each port, which
/// is zero unless that is held.
struct Restraint {
  /// The shape that a unit deflection of a held port gives the structure, and the load that this
  /// leaves on the free motions.
  Eigen::MatrixXd shapes{}, loads{};
  /// Moving surfaces add a constant load, and a load and a shape that grow in proportion to time.
  Eigen::VectorXd drag{}, ramp_load{}, ramp_shape{};
  /// About the root of the energy that those two add in a unit of time. Zero without any.
  double ramp_size = 0.0;
  double slow_rate = 0.0;
  /// The products of these with (q, q̇) and with the loads add up to the reactions.
  Eigen::MatrixXd state_reactions{}, load_reactions{};
  /// What the ramps add to the reactions in a unit of time.
  Eigen::VectorXd reaction_rates{};
  /// The norm of their product with a load is that of the acceleration it gives the held ports.
  Eigen::MatrixXd held_motions{};
};

/// The free motions of a phase, and what its links add to them.
struct PhaseModes {
  Diagonalization diagonalization{};
  Restraint restraint{};
};

/// For the @p modes of the @p equations with the stiffness of the @p active laws. Ports that are
/// held are constraints, so it is the motions which leave them still that are diagonalised.
PhaseModes diagonalize_phase(const Equations &equations, const ActiveLaws &active,
                             const UndampedModes &modes, double slow_rate);

/// Adds terms for the response to the ramps of a @p restraint. As t is the mean of exp(st)/s over a
/// circle, these are exponentials too.
void add_ramp_terms(std::vector<Term> &terms, const Restraint &restraint,
                    const Eigen::MatrixXd &ports);

} // namespace kickbeam::hybrid::exact
