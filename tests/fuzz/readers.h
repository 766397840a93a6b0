#pragma once

#include "scratch.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/case.h>
#include <kickbeam/io/geometry.h>
#include <kickbeam/io/gmsh.h>
#include <kickbeam/io/matrix_entries.h>
#include <kickbeam/io/matrix_files.h>
#include <kickbeam/io/record_file.h>
#include <kickbeam/io/rom_file.h>
#include <kickbeam/io/snapshot_files.h>

#include <sstream>

namespace kickbeam::tests {

/// A larger one is only listed, since assembling it would leave no time for other trials.
inline void read_small_matrix(const std::string &bytes) {
  const io::MatrixEntries matrix =
      io::parse_matrix(std::make_unique<std::istringstream>(bytes), "input");
  if (std::vector<std::string> warnings; matrix.size < 10'000)
    io::symmetric_matrix(matrix, warnings);
}

/// Gives @p bytes to the @p reader of one kind of file, and returns whether they were
/// accepted. Any other outcome than that or an InputError is a fault.
inline bool is_accepted(std::string_view reader, const std::string &bytes) {
  const auto lines = [&] {
    return io::LineReader(std::make_unique<std::istringstream>(bytes), "input", io::mebibyte);
  };
  try {
    if (reader == "mesh")
      fem::resolve({.mesh = io::parse_mesh(bytes, "input")});
    else if (reader == "csv")
      io::read_snapshots([&] { return io::parse_table(lines()); }, {}, {});
    else if (reader == "case")
      fem::resolve(io::parse_case(io::to_toml(io::parse_case(bytes, "input")), "written").beam);
    else if (reader == "rom")
      io::parse_rom(bytes, "input");
    else if (reader == "matrix")
      read_small_matrix(bytes);
    else if (reader == "dofs")
      io::parse_dof_names(lines());
    else if (reader == "deck")
      io::parse_deck(lines());
    else if (reader == "record")
      io::read_record({.file = Scratch().put("input", bytes)});
    else if (reader == "density")
      io::read_density({.file = Scratch().put("input", bytes)});
    else if (std::istringstream stream(bytes); reader == "projection")
      return io::read_projection(stream).has_value();
    else
      throw std::invalid_argument("there is no such reader");
    return true;
  } catch (const InputError &) {
    return false;
  }
}

} // namespace kickbeam::tests
