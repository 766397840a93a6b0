#pragma once

#include "command.h"

namespace kickbeam::cli {

/// --parameter, --from and --to.
struct RangeFlags {
  std::optional<std::string> parameter{};
  std::optional<double> from{};
  std::optional<double> to{};

  std::vector<Option> options();

  /// The name that the case has for the parameter. The default is the forcing's frequency, or else
  /// the kick.
  std::string parameter_in(Context &context) const;
};

/// The name of the forcing's frequency in the unit that the case uses.
std::string frequency_parameter(Context &context);

/// The name of the parameter in a setting or a flag's value: "kick" for "Oscillator.Kick=14".
std::string parameter_name(std::string_view setting);

} // namespace kickbeam::cli
