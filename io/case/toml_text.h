#pragma once

// Between what people type and what a TOML parser accepts.

#include <optional>
#include <string>
#include <string_view>

namespace kickbeam::io {

/// Mends, line for line, what can mean only one thing: odd blanks, and numbers such as .2, 3.E-4 or
/// MATLAB's 14; with its semicolon.
std::string tidy_toml(std::string_view text);

/// Throws InputError for brackets or dotted keys nested so deeply that they could exhaust the
/// stack.
void limit_toml_nesting(std::string_view text, const std::string &name);

/// What is wrong with a line that the parser refused and how to mend it, if it is a usual slip.
std::optional<std::string> diagnose_toml_line(std::string_view text, std::size_t line_number);

} // namespace kickbeam::io
