#include "import/matrices/formats.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>
#include <limits>

namespace kickbeam::io {
namespace {

/// The last is the mark with which DOS ended a file.
constexpr const char *field_separators = " \t,;\"\f\x1A";

/// Fortran drops the letter before an exponent of three digits, and Nastran may before any.
std::optional<double> parse_fortran_number(std::string_view text) {
  if (const std::optional<double> value = parse_number(text))
    return value;
  const std::size_t sign = text.find_last_of("+-");
  if (sign == std::string_view::npos || sign + 4 < text.size() || text.find('.') > sign)
    return std::nullopt;
  return parse_number(fmt::format("{}e{}", text.substr(0, sign), text.substr(sign)));
}

int significant_digits(std::string_view number) {
  number.remove_prefix(std::min(number.find_first_of("123456789"), number.size()));
  number = number.substr(0, number.find_first_not_of("0123456789."));
  return static_cast<int>(std::ssize(number) - std::ranges::count(number, '.'));
}

} // namespace

bool FieldReader::read(Line &line) {
  if (!lines_.read(line.text))
    return false;
  line.number = lines_.line_number();
  line.has_end = lines_.has_line_end();
  return true;
}

std::string_view FieldReader::peek(std::size_t ahead) {
  for (Line line; ahead_.size() <= ahead && read(line);)
    ahead_.push_back(line);
  return ahead < ahead_.size() ? std::string_view(ahead_[ahead].text) : "";
}

std::string_view FieldReader::peek_past_blanks() {
  // An export may begin with a few empty lines. Each that is looked at stays in memory.
  constexpr std::size_t most_blank_lines = 8;
  std::size_t first = 0;
  while (first < most_blank_lines && trim(peek(first)).empty())
    ++first;
  return trim(peek(first));
}

bool FieldReader::next_line() {
  fields_.clear();
  if (!ahead_.empty()) {
    current_ = std::move(ahead_.front());
    ahead_.pop_front();
  } else if (!read(current_)) {
    return false;
  }
  for (const char *first = current_.text.c_str(); *first != '\0';) {
    const std::size_t width = *first == ' ' ? 0 : std::strcspn(first, field_separators);
    if (width > 0)
      fields_.emplace_back(first, width);
    first += std::max<std::size_t>(width, 1);
  }
  return true;
}

bool FieldReader::next_record() {
  while (next_line())
    if (!fields_.empty() && !fields_[0].starts_with('%') && !fields_[0].starts_with('#') &&
        !fields_[0].starts_with('!') && !fields_[0].starts_with("**"))
      return true;
  return false;
}

long FieldReader::integer(std::string_view field, std::string_view what) const {
  long value = 0;
  const char *const end = field.data() + field.size();
  if (const auto [stop, error] = std::from_chars(field.data(), end, value);
      error == std::errc() && stop == end)
    return value;
  const std::optional<long> spelt_otherwise = parse_integer(field);
  if (!spelt_otherwise)
    refuse(fmt::format("{} must be a whole number in range, but is {}", what, quote(field)));
  return *spelt_otherwise;
}

double FieldReader::entry(std::string_view field) {
  const std::optional<double> value = parse_fortran_number(field);
  const std::size_t width = field.size() - (field.starts_with('-') ? 1 : 0);
  // A program writes all its numbers with at least so many letters, and ends its last line.
  constexpr std::size_t programs_width = 8;
  // So many entries show the digits of a file. To count those of all would slow its reading.
  constexpr long sampled_entries = 10'000;
  if (!current_.has_end && least_width_ >= programs_width && width < least_width_ && value != 0.0)
    refuse(fmt::format("the file is truncated: it ends within the number {}. If that is whole, end "
                       "its line",
                       quote(field)));
  if (!value)
    refuse(fmt::format("{} is not a number", quote(field)));
  if (*value != 0.0 && ++nonzero_entries_ <= sampled_entries)
    digits_ = std::max(digits_, significant_digits(field));
  if (current_.has_end && *value != 0.0)
    least_width_ = std::min(least_width_.value_or(width), width);
  return *value;
}

hybrid::DofName FieldReader::dof_name(std::string_view node, std::string_view direction,
                                      int least_direction) const {
  constexpr std::array<std::string_view, 6> labels{"ux", "uy", "uz", "rotx", "roty", "rotz"};
  const auto *const label =
      direction.size() > 1 ? std::ranges::find(labels, lower_case(direction)) : labels.end();
  const long way =
      label != labels.end() ? label - labels.begin() + 1 : integer(direction, "a direction");
  const long number = integer(node, "a node");
  if (way < least_direction || way > greatest_direction)
    refuse(fmt::format("the direction {} is out of range: they are counted from 1", way));
  if (number < -std::numeric_limits<int>::max() || number > std::numeric_limits<int>::max())
    refuse(fmt::format("the node {} is out of range", number));
  return {static_cast<int>(number), static_cast<int>(way)};
}

void FieldReader::refuse(std::string_view cause) const {
  throw InputError(fmt::format("{}, line {}: {}", name(), line(), cause));
}

} // namespace kickbeam::io
