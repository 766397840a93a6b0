#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::io {

/// Commas may be decimal, so they come late. A blank stands for any run of blanks and tabs.
inline constexpr std::array cell_separators{'\t', ';', ',', '|', ' '};

bool is_comment_line(std::string_view text);

/// Without their quotes, and without empty cells at the end.
void split_cells(std::string_view text, char separator, std::vector<std::string_view> &cells);

/// The same for a header, which may be a comment. Between blanks, "Time (s)" and "w @ t = 0" are
/// one label each.
std::vector<std::string> split_labels(std::string_view text, char separator);

} // namespace kickbeam::io
