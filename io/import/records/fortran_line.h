#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::io {

/// Appends the @p numbers of a line in Fortran's formats, which may run together as in
/// ".1E-02-.2E-02". Throws unless all are finite, with the @p source and the @p line's number.
void append_fortran_numbers(std::string_view text, std::vector<double> &numbers,
                            const std::string &source, std::size_t line);

} // namespace kickbeam::io
