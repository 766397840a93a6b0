// Gmsh's own library would run a file that is not a mesh as a script, and deal.II's reader takes
// neither binary files nor lines of higher order. Hence this reader.

#include "chain.h"
#include "content.h"

#include <kickbeam/io/gmsh.h>
#include <kickbeam/io/text_file.h>

namespace kickbeam::io {

fem::Mesh read_mesh(const std::filesystem::path &file) {
  return parse_mesh(read_bytes(file, 32 * mebibyte), file.string());
}

fem::Mesh parse_mesh(std::string_view bytes, std::string_view name) {
  return gmsh::chain_from_clamp(gmsh::parse_content(bytes, name), name);
}

} // namespace kickbeam::io
