#pragma once

#include <kickbeam/io/figure.h>
#include <kickbeam/rom/reduce.h>

namespace kickbeam::io {

/// Writes the model for other programs, with the parameters that it was trained on: mass.mtx,
/// damping.mtx, stiffness.mtx, stiffness_sprung.mtx and tip.mtx in Matrix Market format, and the
/// shapes as shapes.csv and modes.vtp.
void export_reduced_model(OutputFolder &folder, const rom::ReducedModel &reduced);

/// The errors of work and of variance against the dimension, with the @p tolerance.
Panel closure_panel(const rom::Closure &closure, double tolerance);

/// The shapes from @p first on, at most @p count of them.
Panel shapes_panel(const rom::PiecewisePolynomials &shapes, int first, int count);

} // namespace kickbeam::io
