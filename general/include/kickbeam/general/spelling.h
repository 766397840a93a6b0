#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace kickbeam {

/// The sentence that follows an unknown name in a message: "Did you mean 'x'?" if one of the
/// @p known names is close to it, else the list of them.
std::string suggest(std::string_view unknown, const std::vector<std::string> &known);

} // namespace kickbeam
