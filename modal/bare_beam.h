#pragma once

#include <kickbeam/hybrid/beam.h>
#include <kickbeam/hybrid/beam_description.h>
#include <kickbeam/hybrid/structure.h>

#include <vector>

namespace kickbeam::modal {

/// A uniform beam on its rigid motions and lowest @p modes elastic modes. A point force makes the
/// shear jump, so those converge slowly: the static deflection under a force at each of the @p
/// points is added, less its part in the other shapes.
hybrid::Structure bare_beam(const hybrid::Beam &beam, const Ends &ends, int modes,
                            const std::vector<double> &points,
                            const std::vector<hybrid::Spread> &spreads);

} // namespace kickbeam::modal
