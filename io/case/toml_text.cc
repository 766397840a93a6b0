#include "case/toml_text.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace kickbeam::io {
namespace {

std::string_view take_line(std::string_view &text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return trim(line);
}

struct KeyValueLine {
  std::string_view key;
  /// With its comment.
  std::string_view rest;

  /// Right only if there is no string.
  std::string_view value() const { return trim(rest.substr(0, rest.find('#'))); }
};

std::optional<KeyValueLine> split_line(std::string_view line, char separator = '=') {
  const std::size_t place = line.find(separator);
  if (place == std::string_view::npos || line.find_first_of("#\"'[") < place)
    return std::nullopt;
  return KeyValueLine{trim(line.substr(0, place)), trim(line.substr(place + 1))};
}

/// The length of the string or comment with which @p text begins, or else 1.
std::size_t token_length(std::string_view text) {
  const char first = text.front();
  if (first == '#')
    return std::min(text.find('\n'), text.size());
  if (first != '"' && first != '\'')
    return 1;
  const std::string delimiter(text.starts_with(std::string(3, first)) ? 3 : 1, first);
  std::size_t end = delimiter.size();
  while (end < text.size() && !text.substr(end).starts_with(delimiter))
    end += first == '"' && text[end] == '\\' ? 2 : 1;
  // Quotes just before the three that close a long string belong to it.
  end = delimiter.size() == 1 ? end + 1 : text.find_first_not_of(first, end);
  return std::min(end, text.size());
}

/// Respells the numbers within inline tables and arrays, where a comma ends a value.
std::string tidy_nested_numbers(std::string_view text) {
  std::string tidied;
  int depth = 0;
  while (!text.empty()) {
    const std::string_view word = text.substr(0, text.find_first_of("{}[],=#\"'\n"));
    const std::string_view token = word.empty() ? text.substr(0, token_length(text)) : word;
    text.remove_prefix(token.size());
    depth += (token == "{" || token == "[") - (token == "}" || token == "]");
    const std::optional<double> number =
        depth > 0 && !text.starts_with('=') ? parse_number(word) : std::nullopt;
    tidied += number ? format_number(*number) : token;
  }
  return tidied;
}

std::optional<std::string> diagnose_value(const KeyValueLine &line) {
  const std::string key = lower_case(line.key);
  const std::string_view value = line.value();
  if (value.empty())
    return fmt::format("{} has no value", quote(line.key));
  if (value.starts_with("“") || value.starts_with("‘") || value.starts_with("„"))
    return "write straight quotes (\") instead of curly ones";
  if (value.starts_with('"') && value.find('\\') != std::string_view::npos)
    return "write / instead of \\ in a path, or put it in single quotes";
  if (value.starts_with('[') && value.find(';') != std::string_view::npos)
    return "write a matrix as a list of rows, with commas: [[2, -1], [-1, 2]]";
  if (value.find_first_of("\"'[{") == 0 || parse_number(value))
    return std::nullopt;
  const bool has_x = lower_case(value).find('x') != std::string::npos;
  if (key.ends_with("mesh") || key.ends_with("group") || key == "name" || key == "side" || has_x)
    return fmt::format("text needs quotes: write {} = \"{}\"", line.key, value);
  try {
    finite_number(value, line.key);
  } catch (const InputError &error) {
    const std::string_view first_word = value.substr(0, value.find_first_of(" \t;%"));
    if (std::string_view(error.what()).ends_with('\'') && parse_number(first_word))
      return fmt::format("{}: write {} without units, and begin a comment with #", error.what(),
                         first_word);
    return error.what();
  }
  return std::nullopt;
}

} // namespace

std::string tidy_toml(std::string_view text) {
  std::string tidied;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    if (const std::optional<KeyValueLine> parts = split_line(line)) {
      std::string_view value = parts->value();
      if (value.ends_with(';'))
        value.remove_suffix(1);
      const std::optional<double> number = parse_number(value);
      tidied += fmt::format("{} = {}\n", parts->key,
                            number ? format_number(*number) : std::string(parts->rest));
    } else {
      tidied.append(line) += '\n';
    }
  }
  return tidy_nested_numbers(tidied);
}

void limit_toml_nesting(std::string_view text, const std::string &name) {
  constexpr int deepest = 16;
  int brackets = 0;
  int dots = 0;
  for (std::size_t i = 0; i < text.size(); i += token_length(text.substr(i))) {
    const char letter = text[i];
    brackets += (letter == '[' || letter == '{') - (letter == ']' || letter == '}');
    dots = letter == '\n' || letter == ',' || letter == '=' ? 0 : dots + (letter == '.');
    if (brackets > deepest || dots > deepest)
      throw InputError(fmt::format("{}, line {}: nested more deeply than the limit of {} levels",
                                   name, 1 + std::count(text.begin(), text.begin() + i, '\n'),
                                   deepest));
  }
}

std::optional<std::string> diagnose_toml_line(std::string_view text, std::size_t line_number) {
  std::string_view line;
  for (std::size_t i = 0; i < line_number; ++i)
    line = take_line(text);
  if (line.find_first_of("%;/!") == 0)
    return "begin a comment with #";
  if (const std::optional<KeyValueLine> parts = split_line(line)) {
    std::string key(parts->key);
    std::replace(key.begin(), key.end(), ' ', '_');
    if (key != parts->key)
      return fmt::format("a key has no blanks: write {}", quote(key));
    return diagnose_value(*parts);
  }
  for (const char separator : {':', '\t', ' '})
    if (const std::optional<KeyValueLine> parts = split_line(line, separator))
      if (parse_number(parts->value()))
        return fmt::format("write {}", quote(fmt::format("{} = {}", parts->key, parts->value())));
  return std::nullopt;
}

} // namespace kickbeam::io
