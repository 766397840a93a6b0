#pragma once

#include <kickbeam/hybrid/beam.h>
#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

namespace kickbeam::verification {

/// The relative correction that one step of Newton's method on the textbook characteristic equation
/// of a uniform beam, in extended precision, makes to each of its @p frequencies.
Eigen::VectorXd newton_corrections(const Eigen::VectorXd &frequencies,
                                   const hybrid::Oscillator &oscillator, hybrid::Support support,
                                   const hybrid::Beam &beam);

/// How far each of the lowest @p frequencies of a uniform beam or of matrices is from a root of the
/// characteristic equation, relative to itself. Nothing is discretised, and no solver's code is
/// used.
Eigen::VectorXd distances_from_roots(const Eigen::VectorXd &frequencies, const Case &description,
                                     hybrid::Support support);

} // namespace kickbeam::verification
