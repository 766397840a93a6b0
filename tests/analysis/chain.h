#pragma once

#include "scratch.h"

#include <kickbeam/analysis/commands.h>

#include <fmt/core.h>

namespace kickbeam::tests {

inline constexpr const char *beam_with_stop_and_friction = "tests/formats/state-1.toml";

/// Sixty masses in a row, from files, with a stop and friction. It keeps eight modes.
inline analysis::Model imported_chain(const Scratch &scratch) {
  constexpr int size = 60;
  const std::string header = "%%MatrixMarket matrix coordinate real symmetric\n60 60 ";
  std::string mass = header + "60\n";
  std::string stiffness = header + "119\n";
  for (int row = 1; row <= size; ++row) {
    mass += fmt::format("{0} {0} 0.02\n", row);
    stiffness += fmt::format("{0} {0} {1}\n", row, row < size ? 600 : 300);
    stiffness += row > 1 ? fmt::format("{} {} -300\n", row, row - 1) : "";
  }
  scratch.put("mass.mtx", mass);
  scratch.put("stiffness.mtx", stiffness);
  scratch.put("chain.toml", R"(matrices = {mass = "mass.mtx", stiffness = "stiffness.mtx"}
      damping.ratio = 0.05
      stop = {name = "wall", at = 55, gap = 0.05, stiffness = 50}
      friction = {name = "pad", at = 30, stiffness = 40, limit = 0.3}
      force = {at = 60, amplitude = 1}
      forcing.frequency = 4)");
  return analysis::Model(io::read_case(scratch.folder / "chain.toml"), {.modes = 8});
}

} // namespace kickbeam::tests
