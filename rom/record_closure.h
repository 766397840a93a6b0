#pragma once

#include "decomposition.h"
#include "shape_space.h"

#include <kickbeam/hybrid/trajectory.h>

#include <span>

namespace kickbeam::rom {

/// The closure analysis of motions that a model has computed. The input is the work of the forcing
/// and the kick, and the loss that of the damping, the stops and the sliders.
///
/// Several @p records in the same coordinates enter the decomposition with equal norms, so that a
/// small motion counts as much as a large one. Each error of work is that of the worst record.
ClosureAndModes record_closure(const Embedding &embedding,
                               std::span<const hybrid::Trajectory> records);

} // namespace kickbeam::rom
