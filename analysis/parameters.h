#pragma once

// The names of the numbers that a command varies.

#include <kickbeam/analysis/context.h>
#include <kickbeam/dynamics/search.h>
#include <kickbeam/hybrid/layout.h>

namespace kickbeam::analysis {

/// As a case's numbers are named: "kick" for "Oscillator.Kick".
inline std::string parameter_name(std::string_view given) {
  constexpr std::string_view table = "oscillator.";
  const std::string key = io::key_of_setting(given);
  return key.starts_with(table) ? key.substr(table.size()) : key;
}

/// Throws NoSteadyLoad for a command that needs a steady state, if the case has none.
inline void require_steady_loads(Context &context) {
  hybrid::Layout(context.problem()).require_steady_loads("simulate, or sweep --duration");
}

/// The name of the forcing's frequency in the unit that the case uses.
inline std::string frequency_parameter(Context &context) {
  if (context.problem().forcing.frequency == 0.0)
    context.warn("the case gives no frequency, so frequencies are angular. For hertz, give it "
                 "forcing.frequency_hz");
  return context.problem().given_keys.contains("forcing.frequency_hz") ? "forcing.frequency_hz"
                                                                       : "forcing.frequency";
}

/// The case's own name for the @p given one. The default is the forcing's frequency, or else the
/// kick or the speed of a surface.
inline std::string varied_parameter(Context &context, const std::optional<std::string> &given) {
  context.vary(given.value_or("kick"));
  const Case &problem = context.problem();
  if (given)
    return number_of(problem, parameter_name(*given)).name;
  const hybrid::Layout layout(problem);
  const std::string drive = dynamics::drive_of(layout);
  if (drive.empty())
    throw InputError("the case has no forcing whose frequency could vary. Name one of its numbers "
                     "with --parameter");
  return layout.is_forced() ? frequency_parameter(context) : drive;
}

} // namespace kickbeam::analysis
