#pragma once

#include "decomposition.h"
#include "shape_space.h"

#include <kickbeam/rom/reduce.h>

namespace kickbeam::rom {

/// From a closure @p analysis to the reduced model, with its warnings. The @p frequencies are those
/// that it was trained on, if there were several. Where samples leave a stretch of the beam
/// @p unsampled, that text says where.
Reduction truncate(const ClosureAndModes &analysis, const ShapeSpace &space, const Options &options,
                   const std::vector<double> &frequencies = {}, const std::string &unsampled = "");

} // namespace kickbeam::rom
