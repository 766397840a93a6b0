#include <kickbeam/analysis/command_table.h>
#include <kickbeam/general/spelling.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

namespace kickbeam::analysis {
namespace {

using Value = Option::Value;

std::vector<std::string> split(const std::string &text, char separator) {
  std::vector<std::string> parts;
  std::istringstream items(text + separator);
  for (std::string item; std::getline(items, item, separator);)
    parts.push_back(item);
  return parts;
}

/// A number has one text that reads back as it, so one check serves both.
std::string text_in(const Value &value, const std::string &what) {
  if (const auto *const text = std::get_if<std::string>(&value); text != nullptr)
    return *text;
  if (const double *const number = std::get_if<double>(&value))
    return io::format_number(*number);
  throw InputError(fmt::format("{} needs one number or a text", what));
}

double number_in(const Value &value, const std::string &what, std::optional<long> above = {}) {
  const double number = io::finite_number(text_in(value, what), what);
  if (above && number <= static_cast<double>(*above))
    throw InputError(fmt::format("{} must be above {}, but is {}", what, *above, number));
  return number;
}

void require_choice(const Option &option, const std::string &word, const std::string &given) {
  const std::vector<std::string> choices = split(option.value_name, '|');
  const bool has_choices = choices.size() > 1 && choices.back() != "FILE";
  if (has_choices && std::ranges::count(choices, word) == 0)
    throw InputError(fmt::format("{} must be {}, but is {}", option.name,
                                 fmt::join(choices, " or "), io::quote(given)));
}

void store(const Option &option, const Value &value, bool &target) {
  if (!std::holds_alternative<bool>(value))
    throw InputError(fmt::format("{} is true or false, and takes no other value", option.name));
  target = std::get<bool>(value) != option.name.starts_with("--no-");
}

void store(const Option &option, const Value &value, double &target) {
  target = number_in(value, option.name, option.least);
}

void store(const Option &option, const Value &value, long &target) {
  const std::string text = text_in(value, option.name);
  const std::optional<long> number = io::parse_integer(text);
  require_choice(option, std::to_string(number.value_or(0)), text);
  if (!number || number < option.least || *number > option.most)
    throw InputError(fmt::format("{} must be a whole number from {} to {}, but is {}", option.name,
                                 option.least.value_or(0), option.most, io::quote(text)));
  target = *number;
}

void store(const Option &option, const Value &value, std::string &target) {
  target = text_in(value, option.name);
  if (target.empty())
    throw InputError(fmt::format("{} is empty", option.name));
  require_choice(option, target, target);
}

void store(const Option &option, const Value &value, std::vector<std::string> &target) {
  store(option, value, target.emplace_back());
}

void store(const Option &option, const Value &value, std::vector<double> &target) {
  const std::string what = "each value of " + option.name;
  if (const auto *const numbers = std::get_if<std::vector<double>>(&value);
      numbers != nullptr && !numbers->empty())
    for (const double number : *numbers)
      target.push_back(number_in(number, what, option.least));
  else
    for (const std::string &part : split(text_in(value, option.name), ','))
      target.push_back(number_in(part, what, option.least));
}

/// The choices are in the order of their enumeration.
template <typename Choice, std::enable_if_t<std::is_enum_v<Choice>, int> = 0>
void store(const Option &option, const Value &value, Choice &target) {
  const std::string text = text_in(value, option.name);
  const std::vector<std::string> choices = split(option.value_name, '|');
  const auto found = std::ranges::find(choices, io::lower_case(text));
  if (found == choices.end())
    throw InputError(
        fmt::format("{} cannot be {}. {}", option.name, io::quote(text), suggest(text, choices)));
  target = static_cast<Choice>(found - choices.begin());
}

void store(const Option &option, const Value &value, State &target) {
  const State *const given = std::get_if<State>(&value);
  target = given != nullptr ? *given : read_state(text_in(value, option.name));
}

void store(const Option &option, const Value &value, dynamics::MapAxis &target) {
  const std::string text = text_in(value, option.name);
  const std::size_t equals = text.find('=');
  const std::vector<std::string> range = split(text.substr(equals + 1), ':');
  if (equals == std::string::npos || range.size() != 3)
    throw InputError(fmt::format("{} must be {}, as in kick=12.4:13:61, but is {}", option.name,
                                 option.value_name, io::quote(text)));

  const std::optional<long> count = io::parse_integer(range[2]);
  if (!count || *count < 2 || *count > static_cast<long>(dynamics::max_map_cells / 2))
    throw InputError(fmt::format("the COUNT of {} is the number of values, from 2 to {}, but is {}",
                                 option.name, dynamics::max_map_cells / 2, io::quote(range[2])));
  target = {text.substr(0, equals), number_in(range[0], "FROM of " + option.name),
            number_in(range[1], "TO of " + option.name), static_cast<std::size_t>(*count)};
}

template <typename Target>
void store(const Option &option, const Value &value, std::optional<Target> &target) {
  store(option, value, target.emplace());
}

} // namespace

void Option::set(const Value &value) const {
  std::visit([&](auto *member) { store(*this, value, *member); }, target);
}

void check(const std::vector<Option> &options) {
  for (const Option &option : options) {
    const auto set_again = [&option]<typename Target>(const Target *member) {
      if constexpr (std::is_same_v<Target, double>)
        option.set(*member);
      else if constexpr (std::is_convertible_v<Target, std::optional<double>> &&
                         !std::is_same_v<Target, bool>) {
        if (*member)
          option.set(static_cast<double>(**member));
      } else if constexpr (std::is_same_v<Target, std::optional<std::string>> ||
                           std::is_same_v<Target, std::optional<std::vector<double>>>) {
        if (*member)
          option.set(Value(**member));
      }
    };
    std::visit(set_again, option.target);
  }
}

} // namespace kickbeam::analysis
