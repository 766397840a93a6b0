#pragma once

#include <kickbeam/io/figure.h>
#include <kickbeam/rom/reduce.h>

namespace kickbeam::io {

struct Geometry;

/// Writes a @p reduced model for other programs, with the numbers of the @p model that was made of
/// it. The matrices are in Matrix Market format, and the shapes in shapes.csv and modes.vtp.
void export_reduced_model(OutputFolder &folder, const rom::ReducedModel &reduced,
                          const hybrid::Model &model, const Geometry *geometry = nullptr);

/// Its orthonormal shapes, for a beam or for matrices.
const hybrid::Basis &shapes_of(const rom::ReducedModel &reduced, const hybrid::Model &model);

/// The errors of work and of variance against the dimension, with the @p tolerance.
Panel closure_panel(const rom::Closure &closure, double tolerance);

/// The shapes from @p first on, at most @p count of them. Those of imported matrices are drawn
/// along their @p geometry, if they have one.
Panel shapes_panel(const hybrid::Basis &shapes, int first, int count, const Geometry *geometry);

} // namespace kickbeam::io
