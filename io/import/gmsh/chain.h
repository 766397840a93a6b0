#pragma once

#include "content.h"

#include <kickbeam/fem/mesh.h>

#include <string_view>

namespace kickbeam::io::gmsh {

/// The beam that the line elements form, measured from its clamp. Throws InputError, in which the
/// file is called @p name, unless they are one straight chain.
fem::Mesh chain_from_clamp(const Content &content, std::string_view name);

} // namespace kickbeam::io::gmsh
