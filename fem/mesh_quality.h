#pragma once

#include "assembly.h"
#include "meshing.h"

#include <Eigen/Core>

#include <optional>
#include <string>
#include <vector>

namespace kickbeam::fem {

/// The mesh's own warnings, and one if it does not follow the variation of EI.
std::vector<std::string> mesh_warnings(const MeshedBeam &meshed, const Assembly &assembly);

/// Names the first of the ascending @p frequencies whose waves are too short for the elements.
std::optional<std::string> unresolved_modes_warning(const MeshedBeam &meshed,
                                                    const Eigen::VectorXd &frequencies);

} // namespace kickbeam::fem
