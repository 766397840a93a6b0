#pragma once

#include <kickbeam/hybrid/case.h>

#include <string>
#include <utility>
#include <vector>

namespace kickbeam::io {

/// How a case was understood, with its defaults: a label and a line for the structure, the damping,
/// each attachment, the forcing and the output point.
std::vector<std::pair<std::string, std::string>> summary_of(const Case &description);

} // namespace kickbeam::io
