#pragma once

#include "point_errors.h"

#include <kickbeam/dynamics/orbits.h>

namespace kickbeam::cli {

/// Prints the branches and the located points, with the digits that their @p errors leave.
/// They are appended to the JSON object's lists, each with its forcing @p level if one is given.
void report_orbits(Context &context, const dynamics::OrbitDiagram &orbits, PointErrors &errors,
                   std::optional<double> level = {});

} // namespace kickbeam::cli
