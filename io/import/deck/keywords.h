#pragma once

// The syntax of the lines of a deck.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::io {

/// Trimmed, and without the empty one that follows a last comma.
std::vector<std::string_view> deck_fields(std::string_view line);

/// Blanks and case mean nothing in a keyword.
std::string folded_keyword(std::string_view text);

/// The value of the option NAME=VALUE, without its quotation marks.
std::optional<std::string> keyword_option(const std::vector<std::string_view> &fields,
                                          std::string_view name);

} // namespace kickbeam::io
