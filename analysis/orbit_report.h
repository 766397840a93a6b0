#pragma once

#include "point_errors.h"

#include <kickbeam/analysis/context.h>

namespace kickbeam::analysis {

/// Prints the branches and the located points, with the digits that their @p errors leave.
/// They are appended to the JSON object's lists, each with its forcing @p level if one is given.
/// Returns the error of each bifurcation.
std::vector<double> report_orbits(Context &context, const dynamics::OrbitDiagram &orbits,
                                  PointErrors &errors, std::optional<double> level = {});

} // namespace kickbeam::analysis
