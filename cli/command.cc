#include "command.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <sstream>

namespace kickbeam::cli {
namespace {

/// An option whose value is stored as @p convert gives it, from the value and the option's name.
template <typename Value, typename Convert>
Option converting_option(std::string name, std::string value_name, std::string help,
                         std::optional<Value> &target, Convert convert) {
  auto read = [&target, name, convert](const std::string &text) { target = convert(text, name); };
  return {std::move(name), std::move(value_name), std::move(help), std::move(read)};
}

double positive_number(const std::string &text, const std::string &what) {
  const double value = io::finite_number(text, what);
  if (value <= 0.0)
    throw InputError(fmt::format("{} must be above 0, but is {}", what, value));
  return value;
}

} // namespace

Option flag_option(std::string name, std::string help, bool &target) {
  return {std::move(name), "", std::move(help), [&target](const std::string &) { target = true; }};
}

Option text_option(std::string name, std::string value_name, std::string help,
                   std::optional<std::string> &target) {
  return converting_option(std::move(name), std::move(value_name), std::move(help), target,
                           [](const std::string &text, const std::string &) { return text; });
}

Option list_option(std::string name, std::string value_name, std::string help,
                   std::vector<std::string> &target) {
  return {.name = std::move(name),
          .value_name = std::move(value_name),
          .help = std::move(help),
          .read = [&target](const std::string &text) { target.push_back(text); },
          .is_repeatable = true};
}

Option number_option(std::string name, std::string value_name, std::string help,
                     std::optional<double> &target) {
  return converting_option(std::move(name), std::move(value_name), std::move(help), target,
                           io::finite_number);
}

Option positive_option(std::string name, std::string value_name, std::string help,
                       std::optional<double> &target) {
  return converting_option(std::move(name), std::move(value_name), std::move(help), target,
                           positive_number);
}

Option positive_list_option(std::string name, std::string value_name, std::string help,
                            std::optional<std::vector<double>> &target) {
  const auto convert = [](const std::string &text, const std::string &option) {
    std::vector<double> values;
    std::istringstream items(text + ',');
    for (std::string item; std::getline(items, item, ',');)
      values.push_back(positive_number(item, "each value of " + option));
    return values;
  };
  return converting_option(std::move(name), std::move(value_name), std::move(help), target,
                           convert);
}

Option integer_option(std::string name, std::string value_name, std::string help,
                      std::optional<long> &target, long least, long most) {
  const auto convert = [least, most](const std::string &text, const std::string &option) {
    const std::optional<long> value = io::parse_integer(text);
    if (!value || *value < least || *value > most)
      throw InputError(fmt::format("{} must be a whole number from {} to {}, but is {}", option,
                                   least, most, io::quote(text)));
    return *value;
  };
  return converting_option(std::move(name), std::move(value_name), std::move(help), target,
                           convert);
}

} // namespace kickbeam::cli
