#pragma once

#include "command.h"

namespace kickbeam::cli {

/// --parameter, --from and --to.
struct RangeFlags {
  std::string parameter = "kick";
  std::optional<double> from{};
  std::optional<double> to{};

  std::vector<Option> options();
};

/// The name of the parameter in a setting or a flag's value: "kick" for "Oscillator.Kick=14".
std::string parameter_name(std::string_view setting);

} // namespace kickbeam::cli
