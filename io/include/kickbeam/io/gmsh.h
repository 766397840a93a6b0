#pragma once

#include <kickbeam/fem/mesh.h>

#include <filesystem>
#include <string_view>

namespace kickbeam::io {

/// Reads a Gmsh mesh of format 2.2 or 4.1, ASCII or binary, with its physical groups of lines. The
/// mesh must be one straight chain of line elements, in any direction. The clamp is the end that a
/// group's name marks, such as "clamp" or "fixed"; else the end opposite the point "tip"; else the
/// end with the lowest coordinates. A group without a name is known by its number. Show the mesh's
/// warnings to its author.
///
/// The file is only ever data. Throws InputError with the file, the cause and the place.
fem::Mesh read_mesh(const std::filesystem::path &file);

/// The same from the @p bytes of a file that messages call @p name.
fem::Mesh parse_mesh(std::string_view bytes, std::string_view name);

} // namespace kickbeam::io
