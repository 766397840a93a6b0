#pragma once

#include "draw/vtk/stress_field.h"

#include <kickbeam/hybrid/trajectory.h>

namespace kickbeam::io {

/// The extremes of the stress at each node over a @p trajectory, with NaN where there is none. They
/// include the ascending times of the @p frames, so that no frame lies outside them.
std::vector<MeshField> stress_envelope(const StressField &field,
                                       const hybrid::Trajectory &trajectory,
                                       const std::vector<double> &frames);

} // namespace kickbeam::io
