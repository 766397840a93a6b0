#pragma once

#include <kickbeam/io/array_file.h>

#include <span>

namespace kickbeam::io {

struct TextLine {
  std::size_t number = 0;
  std::string text{};
};

/// Whether it is that of a last column of free text, as LabVIEW's "Comment" is.
bool names_remarks(std::string_view label);

/// Whether the labels from the @p first on each have a number, and do more than count channels.
bool are_numbered(std::span<const std::string> labels, std::size_t first);

/// Finds the labels and the units of an @p array among the @p lines above its rows, which have this
/// @p width and @p separator. Throws InputError for a header of another width.
void read_preamble(std::span<const TextLine> lines, std::size_t width, char separator,
                   Array &array);

} // namespace kickbeam::io
