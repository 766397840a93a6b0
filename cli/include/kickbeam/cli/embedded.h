#pragma once

#include <kickbeam/io/figure.h>

#include <atomic>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace kickbeam::cli {

struct Outcome {
  /// What --json would print, and what is printed without it.
  std::string json{};
  std::string transcript{};
  /// The tables, rom.json and report.html, by name.
  std::map<std::string, std::string> files{};
  std::optional<io::Figure> figure{};
};

/// Runs a command within another program, such as Python. It prints nothing, writes nothing without
/// --out, and leaves signals and MPI alone. It throws InputError or ComputationError where the
/// program would exit with 2 or 1, unless a check has failed; and Interrupted soon after it
/// @p is_cancelled.
Outcome run_embedded(const std::vector<std::string> &arguments,
                     const std::atomic<bool> &is_cancelled);

} // namespace kickbeam::cli
