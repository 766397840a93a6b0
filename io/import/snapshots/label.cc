#include "import/snapshots/label.h"

#include <kickbeam/io/text.h>

#include <algorithm>
#include <regex>

namespace kickbeam::io {
namespace {

Quantity quantity_named(const std::string &name) {
  static const std::regex time(
      "t|(rel(ative)?|elapsed|step|total)?[ _]?time[ _]?(s|stamp)?|x_value|"
      "m?s|secs?|seconds?|zeit|temps|tiempo");
  static const std::regex position("[xyz]|[xyz][ _-]?coord(inate)?|pos(itions?)?|location|distance|"
                                   "arc[ _]?length|nodes?|dofs?");
  // A corner such as "x\t" names the rows first.
  const std::string first(trim(std::string_view(name).substr(0, name.find_first_of("\\/"))));
  if (std::regex_match(first, time))
    return Quantity::time;
  return std::regex_match(first, position) ? Quantity::position : Quantity::unknown;
}

/// Takes a unit in brackets out of the @p text.
std::string take_bracketed_unit(std::string &text) {
  static const std::regex brackets(R"(\[([^\]=0-9][^\]=]*)\]|\(([^)=]+)\))");
  for (std::sregex_iterator each(text.begin(), text.end(), brackets), end; each != end; ++each)
    if (const std::optional<std::string> known = known_unit(each->str());
        known || ((*each)[1].matched && !cell_value(each->str(1)))) {
      std::string unit = known.value_or(each->str(1));
      text.erase(each->position(), each->length());
      return unit;
    }
  return {};
}

} // namespace

std::optional<double> cell_value(std::string_view cell) {
  if (const std::optional<double> value = parse_plain_number(cell))
    return value;
  std::string text(cell);
  std::ranges::replace(text, ',', '.');
  return parse_number(text);
}

std::optional<std::string> known_unit(std::string_view text) {
  static const std::regex symbols(
      "([kcmun]?m|in|ft|rad)(/[mu]?s|/min)?|[mun]?s|min|[mk]?N|lbf|m?V");
  static const std::array<std::pair<std::regex, const char *>, 7> spellings{
      {{std::regex(R"([\[\]() ])"), ""},
       {std::regex("µ|μ|micro"), "u"},
       {std::regex("[Mm]illi"), "m"},
       {std::regex("[Mm]et(er|re)s?"), "m"},
       {std::regex("[Ss]ec(ond)?s?"), "s"},
       {std::regex("[Vv]olts?"), "V"},
       {std::regex(R"(([*.]|·)?(m?s)(\^?-1|⁻¹)$)"), "/$2"}}};
  // Longer than any unit that is spelt out.
  if (constexpr std::size_t longest = 30; text.empty() || text.size() > longest)
    return std::nullopt;
  std::string unit(text);
  // The blank of "m s-1" would leave "ms-1".
  if (const std::size_t blank = unit.find(" s");
      blank != std::string::npos && unit.find('/') == std::string::npos)
    unit[blank] = '*';
  for (const auto &[spelling, usual] : spellings)
    unit = std::regex_replace(unit, spelling, usual);
  return std::regex_match(unit, symbols) ? std::optional(unit) : std::nullopt;
}

Label::Label(std::string_view text) : number(cell_value(text)) {
  if (number || text.size() > longest_pattern_text)
    return;
  std::string rest(text);
  unit = take_bracketed_unit(rest);
  // MATLAB turns the name 0.25 into x0_25.
  static const std::regex mangled(R"(^(\D+\d+)_(\d+)$)");
  rest = std::regex_replace(std::string(trim(rest)), mangled, "$1.$2");

  const std::string value = R"(\s*([-+]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eEdD][-+]?\d+)?)[ _]*)";
  static const std::regex assigned(R"(([A-Za-z_]+)\s*=)" + value + R"(([^\s,;)\]]*))");
  static const std::regex enclosed(R"((^|[(\[@:]|\bat\b))" + value +
                                   R"(([^\s,;)\]]*)\s*(?:[,;] ?t)?[)\]]?$)");
  static const std::regex suffixed(R"(^([^0-9]*?))" + value + R"(([^\d\s]*)$)");
  std::smatch match;
  for (const std::regex *form : {&assigned, &enclosed, &suffixed})
    if (std::regex_search(rest, match, *form) &&
        (match.str(3).empty() || known_unit(match.str(3)))) {
      number = cell_value(match.str(2));
      number_unit = known_unit(match.str(3)).value_or("");
      is_suffix = form == &suffixed;
      quantity = quantity_named(lower_case(match.str(1)));
      // In "x=0.25 (mm)" there is nothing else that the unit could belong to.
      if (form == &assigned && match.position() == 0 && number_unit.empty())
        number_unit.swap(unit);
      return;
    }

  if (const std::size_t mark = rest.find_last_of("/_ "); unit.empty()) {
    const std::size_t start = mark == std::string::npos ? 0 : mark + 1;
    unit = known_unit(std::string_view(rest).substr(start)).value_or("");
    if (!unit.empty() && start > 0)
      rest.resize(mark);
  }
  name = lower_case(trim(rest));
  quantity = quantity_named(name);
}

} // namespace kickbeam::io
