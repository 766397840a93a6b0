#pragma once

#include <kickbeam/hybrid/beam.h>
#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

namespace kickbeam::verification {

/// The relative correction that one step of Newton's method on the textbook characteristic equation
/// of a uniform beam, in extended precision, makes to each of its @p frequencies.
Eigen::VectorXd newton_corrections(const Eigen::VectorXd &frequencies,
                                   const hybrid::Oscillator &oscillator, hybrid::Support support,
                                   const hybrid::Beam &beam);

} // namespace kickbeam::verification
