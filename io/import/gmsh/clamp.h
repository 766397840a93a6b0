#pragma once

#include "content.h"

#include <array>
#include <string>
#include <vector>

namespace kickbeam::io::gmsh {

/// The end of a chain at which the beam is clamped.
struct Clamp {
  long node = 0;
  /// For the user: "named 'fixed'".
  std::string reason{};
  bool is_guess = false;
  /// Of names and points in the file that had no effect.
  std::vector<std::string> warnings{};
};

/// Chooses between the nodes at the two @p ends by the names of the physical groups, and failing
/// that by their coordinates. Throws InputError if the names contradict each other or show that a
/// part of the beam is missing.
Clamp find_clamp(const Content &content, const std::array<long, 2> &ends);

} // namespace kickbeam::io::gmsh
