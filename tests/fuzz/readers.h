#pragma once

#include <kickbeam/general/errors.h>
#include <kickbeam/io/case.h>
#include <kickbeam/io/gmsh.h>
#include <kickbeam/io/rom_file.h>
#include <kickbeam/io/snapshot_csv.h>

#include <sstream>

namespace kickbeam::tests {

/// Gives @p bytes to the reader "mesh", "csv", "case" or "rom", and returns whether they were
/// accepted. Any other outcome than that or an InputError is a fault.
inline bool is_accepted(std::string_view reader, const std::string &bytes) {
  const auto lines = [&] {
    return io::LineReader(std::make_unique<std::istringstream>(bytes), "input", io::mebibyte);
  };
  try {
    if (reader == "mesh")
      fem::resolve({.mesh = io::parse_mesh(bytes, "input")});
    else if (reader == "csv")
      io::read_snapshots(lines(), lines());
    else if (reader == "case")
      fem::resolve(io::parse_case(io::to_toml(io::parse_case(bytes, "input")), "written").beam);
    else if (reader == "rom")
      io::parse_rom(bytes, "input");
    else
      throw std::invalid_argument("there is no such reader");
    return true;
  } catch (const InputError &) {
    return false;
  }
}

} // namespace kickbeam::tests
