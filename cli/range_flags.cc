#include "range_flags.h"

#include <kickbeam/io/case.h>

namespace kickbeam::cli {

std::vector<Option> RangeFlags::options() {
  const auto read_parameter = [this](const std::string &text) {
    parameter = hybrid::parameter(parameter_name(text)).name;
  };
  return {{"--parameter", "NAME", "A key of [oscillator]; default kick", read_parameter},
          number_option("--from", "A", "One end of the range", from).required(),
          number_option("--to", "B", "The other end", to).required()};
}

std::string parameter_name(std::string_view setting) {
  constexpr std::string_view table = "oscillator.";
  const std::string key = io::key_of_setting(setting);
  return key.starts_with(table) ? key.substr(table.size()) : key;
}

} // namespace kickbeam::cli
