#pragma once

#include <kickbeam/fem/mesh.h>
#include <kickbeam/hybrid/beam.h>
#include <kickbeam/hybrid/beam_description.h>

namespace kickbeam::fem {

/// The beam that is described, marked as uniform if both properties are the same number everywhere.
/// Throws InputError, naming the place, for a gap, an overlap, an unknown group, a faulty
/// expression, a length that contradicts the mesh, or a property that is not positive everywhere.
hybrid::Beam resolve(const BeamDescription &description);

} // namespace kickbeam::fem
