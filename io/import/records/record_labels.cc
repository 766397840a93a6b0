#include "import/records/record_labels.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/general/spelling.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <array>
#include <regex>

namespace kickbeam::io {
namespace {

bool is_in_brackets(std::string_view text) {
  return (text.starts_with('(') && text.ends_with(')')) ||
         (text.starts_with('[') && text.ends_with(']'));
}

/// So that "Acc X [g]" is the same as "acc_x (g)".
std::string lenient_spelling(std::string_view text) {
  std::string result = lower_case(trim(text));
  std::erase_if(result, [](char letter) {
    return std::string_view(" \t_()[]").find(letter) != std::string_view::npos;
  });
  return result;
}

} // namespace

std::string record_unit(std::string_view text) {
  text = trim(text);
  if (is_in_brackets(text))
    text = trim(text.substr(1, text.size() - 2));
  const std::string lower = lower_case(text);
  if (lower == "g" || lower == "g's" || lower == "g’s" || lower == "gs" || lower == "gn")
    return "g";
  return lower == "none" || lower == "-" ? "" : std::string(text);
}

std::optional<double> seconds_in(std::string_view unit) {
  static const std::array<std::pair<std::regex, double>, 6> units{
      {{std::regex("s|secs?\\.?|seconds?|sek"), 1.0},
       {std::regex("ms|msecs?|millis|millisec(ond)?s?"), 1e-3},
       {std::regex("(u|µ|μ)(s|secs?)|micros|microsec(ond)?s?"), 1e-6},
       {std::regex("ns|nsecs?|nanosec(ond)?s?"), 1e-9},
       {std::regex("mins?|minutes?"), 60.0},
       {std::regex("h|hrs?|hours?"), 3600.0}}};
  for (const auto &[spellings, seconds] : units)
    if (unit.size() < longest_pattern_text && std::regex_match(lower_case(unit), spellings))
      return seconds;
  return std::nullopt;
}

bool is_record_unit(std::string_view text) {
  static const std::regex symbols(
      R"(([cmu]?m|µm|in|ft|rad|deg)([/_](s|sec)(\^?2|²|/s|/sec)?)?|mg|[Gg]al|[kM]?N(\.?m)?|lbf?|kips?|)"
      R"([kM]?Pa|psi|bar|m?V|k?Hz|.*/Hz)");
  return is_in_brackets(text) || record_unit(text) == "g" || seconds_in(text) ||
         (text.size() < longest_pattern_text &&
          std::regex_match(text.begin(), text.end(), symbols));
}

RecordLabel::RecordLabel(std::string_view header) : text(trim(header)), name(text) {
  static const std::regex bracketed(R"((.*?)\s*(?:\(([^()]*)\)|\[([^\[\]]*)\]|（(.*)）))");
  if (text.size() > longest_pattern_text)
    return;
  // In "w(0.25)" and "a(t)" the brackets hold an argument.
  if (std::smatch match; std::regex_match(text, match, bracketed)) {
    if (const std::string inner = record_unit(match.str(2) + match.str(3) + match.str(4));
        !parse_number(inner) && inner != "t") {
      name = match.str(1);
      unit = inner;
    }
    return;
  }
  constexpr const char *marks = " _/,";
  for (std::size_t mark = text.find_first_of(marks); mark != std::string::npos;
       mark = text.find_first_of(marks, mark + 1))
    if (const std::string_view rest = trim(std::string_view(text).substr(mark + 1));
        is_record_unit(rest)) {
      unit = record_unit(rest);
      name = trim(std::string_view(text).substr(0, mark));
      if (name.ends_with(" in"))
        name.erase(name.rfind(' '));
      return;
    }
  if (is_record_unit(text) && !seconds_in(text) && (text.size() > 1 || text == "g"))
    unit = record_unit(text);
}

std::size_t find_record_label(const std::vector<RecordLabel> &labels, std::string_view wanted,
                              std::string_view noun, const std::string &source) {
  const std::optional<long> number = parse_integer(wanted);
  if (number && *number >= 1 && *number <= std::ssize(labels))
    return *number - 1;

  // From the strictest match to the most lenient, so that "a" and "A" can be told apart.
  const RecordLabel asked(wanted);
  const std::string spelling = lenient_spelling(wanted);
  std::array<std::vector<std::size_t>, 3> matches;
  std::vector<std::string> known;
  for (std::size_t i = 0; i < labels.size(); ++i) {
    const RecordLabel &label = labels[i];
    if (label.text.empty())
      continue;
    // A misspelt name is nearest to a label in the same form.
    known.push_back(asked.unit.empty() && !label.name.empty() ? label.name : label.text);
    if (label.text == asked.text)
      matches[0].push_back(i + 1);
    if (lenient_spelling(label.text) == spelling ||
        lenient_spelling(label.name + label.unit) == spelling)
      matches[1].push_back(i + 1);
    if (lenient_spelling(label.name) == lenient_spelling(label.unit.empty() ? asked.name : wanted))
      matches[2].push_back(i + 1);
  }
  for (const std::vector<std::size_t> &numbers : matches) {
    if (numbers.size() > 1)
      throw InputError(fmt::format("{}: {} fits both {} {} and {} {}. Give its number as `column`",
                                   source, quote(wanted), noun, numbers[0], noun, numbers[1]));
    if (numbers.size() == 1)
      return numbers[0] - 1;
  }
  if (number)
    throw InputError(
        fmt::format("{}: there is no {} {}. They are counted from 1, and the file has {}", source,
                    noun, *number, labels.size()));
  throw InputError(fmt::format(
      "{}: there is no {} {}. {}", source, noun, quote(wanted),
      known.empty()
          ? fmt::format("The file has no names, so give a number from 1 to {}", labels.size())
          : suggest(asked.text, known)));
}

std::string describe_record_label(const std::vector<RecordLabel> &labels, std::size_t index,
                                  std::string_view noun) {
  const std::string &text = labels[index].text;
  return fmt::format("{} {}{}", noun, index + 1, text.empty() ? "" : " (" + quote(text) + ")");
}

} // namespace kickbeam::io
