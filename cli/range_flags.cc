#include "range_flags.h"

#include "context.h"

#include <kickbeam/io/case.h>

namespace kickbeam::cli {

std::vector<Option> RangeFlags::options() {
  return {text_option("--parameter", "NAME",
                      "Any number of the case; default forcing.frequency, or else kick", parameter),
          number_option("--from", "A", "One end of the range", from).required(),
          number_option("--to", "B", "The other end", to).required()};
}

std::string RangeFlags::parameter_in(Context &context) const {
  context.vary(parameter.value_or("kick"));
  const Case &problem = context.problem();
  if (parameter)
    return number_of(problem, parameter_name(*parameter)).name;
  if (problem.forcing.frequency == 0.0 && !problem.oscillator)
    throw InputError("the case has no forcing whose frequency could vary. Name one of its numbers "
                     "with --parameter");
  return problem.forcing.frequency == 0.0 ? "kick" : frequency_parameter(context);
}

std::string frequency_parameter(Context &context) {
  return context.problem().given_keys.contains("forcing.frequency_hz") ? "forcing.frequency_hz"
                                                                       : "forcing.frequency";
}

std::string parameter_name(std::string_view setting) {
  constexpr std::string_view table = "oscillator.";
  const std::string key = io::key_of_setting(setting);
  return key.starts_with(table) ? key.substr(table.size()) : key;
}

} // namespace kickbeam::cli
