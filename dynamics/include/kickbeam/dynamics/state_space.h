#pragma once

#include <kickbeam/hybrid/model.h>

#include <Eigen/Core>

namespace kickbeam::dynamics {

/// The positions, the velocities and the sliders in one vector: the rows of a simulator's tangents.
Eigen::VectorXd stacked(const hybrid::Model &model, const hybrid::State &state);

/// A @p state with those replaced.
hybrid::State with_stacked(const hybrid::Model &model, hybrid::State state,
                           const Eigen::VectorXd &vector);

/// The root of the energy of such a vector. Rigid displacements and sliders count too, as if
/// springs held them.
double energy_norm(const hybrid::Model &model, const Eigen::VectorXd &vector);

/// Factors for its entries that give them all the unit of that norm, and about its size.
Eigen::VectorXd energy_weights(const hybrid::Model &model);

/// The attachments that have a slider.
std::vector<std::size_t> sliding_laws(const hybrid::Model &model);

} // namespace kickbeam::dynamics
