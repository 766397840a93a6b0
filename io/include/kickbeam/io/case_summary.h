#pragma once

#include <kickbeam/hybrid/case.h>

#include <string>
#include <utility>
#include <vector>

namespace kickbeam::io {

/// How a case was understood, with its defaults: a label and a line for the structure, the damping,
/// each attachment, the forcing and the output point.
std::vector<std::pair<std::string, std::string>> summary_of(const Case &description, bool in_hertz);

/// An angular @p frequency with so many @p digits, as "80 Hz" or as "ω = 4, ω/2π = 0.63662".
std::string frequency_text(double frequency, bool in_hertz, int digits);

} // namespace kickbeam::io
