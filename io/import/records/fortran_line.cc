#include "import/records/fortran_line.h"

#include "import/snapshots/label.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::io {
namespace {

/// That of the next sign that does not follow the letter of an exponent, or else the size.
std::size_t next_bare_sign(std::string_view word, std::size_t after) {
  for (std::size_t i = after + 1; i < word.size(); ++i)
    if ((word[i] == '-' || word[i] == '+') &&
        std::string_view("eEdD").find(word[i - 1]) == std::string_view::npos)
      return i;
  return word.size();
}

/// Takes the first number off a @p word.
std::optional<double> take_fortran_number(std::string_view &word) {
  const std::size_t sign = next_bare_sign(word, 0);
  const std::string_view number = word.substr(0, sign);
  const std::string_view next = word.substr(sign, next_bare_sign(word, sign) - sign);
  // Fortran drops the letter before an exponent of three digits.
  const bool is_exponent = next.size() == 4 && next.find('.') == std::string_view::npos &&
                           number.find('.') != std::string_view::npos &&
                           number.find_first_of("eEdD") == std::string_view::npos;
  word.remove_prefix(sign + (is_exponent ? next.size() : 0));
  return is_exponent ? parse_number(fmt::format("{}e{}", number, next)) : cell_value(number);
}

} // namespace

void append_fortran_numbers(std::string_view text, std::vector<double> &numbers,
                            const std::string &source, std::size_t line) {
  // The last is the mark with which DOS ended a file.
  const auto is_blank = [](char letter) {
    return letter == ' ' || letter == '\t' || letter == '\x1A';
  };
  text = trim(text);
  for (auto begin = text.begin();
       (begin = std::find_if_not(begin, text.end(), is_blank)) != text.end();) {
    const std::string_view whole(begin, std::find_if(begin, text.end(), is_blank));
    begin += std::ssize(whole);
    for (std::string_view word = whole; !word.empty();) {
      const std::optional<double> value = take_fortran_number(word);
      if (!value || !std::isfinite(*value))
        throw InputError(
            fmt::format("{}, line {}: {} is not a finite number", source, line, quote(whole)));
      numbers.push_back(*value);
    }
  }
}

} // namespace kickbeam::io
