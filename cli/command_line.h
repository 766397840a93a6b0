#pragma once

#include <kickbeam/analysis/command_table.h>

namespace kickbeam::cli {

/// What the user asked for: a command, whose options have been read, or else a text to print.
struct Request {
  std::optional<analysis::Command> command{};
  std::optional<std::string> case_file{};
  std::string text{};
};

/// Reads the @p arguments that follow the program's name. Every command takes the @p common
/// options. Throws InputError, with the nearest name for a command or flag that does not exist.
Request parse_command_line(std::vector<std::string> arguments,
                           const std::vector<analysis::Option> &common);

} // namespace kickbeam::cli
