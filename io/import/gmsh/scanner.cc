#include "scanner.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace kickbeam::io::gmsh {
namespace {

constexpr std::string_view blanks = " \t\r\n";

} // namespace

bool Scanner::is_exhausted() {
  next_ = std::min(bytes_.find_first_not_of(blanks, next_), bytes_.size());
  return next_ == bytes_.size();
}

std::string_view Scanner::word(std::string_view what) {
  if (is_exhausted())
    fail_at_end(what);
  last_ = next_;
  next_ = std::min(bytes_.find_first_of(blanks, last_), bytes_.size());
  return bytes_.substr(last_, next_ - last_);
}

std::string_view Scanner::rest_of_line() {
  const std::size_t begin = next_;
  const std::size_t end = std::min(bytes_.find('\n', begin), bytes_.size());
  next_ = std::min(end + 1, bytes_.size());
  return trim(bytes_.substr(begin, end - begin));
}

void Scanner::skip_past(std::string_view marker) {
  const std::size_t found = bytes_.find(marker, next_);
  if (found == std::string_view::npos)
    fail(fmt::format("this section is not closed by {}", quote(marker)));
  next_ = found + marker.size();
}

void Scanner::begin_binary(const Layout &layout) {
  rest_of_line();
  layout_ = layout;
  is_binary_ = true;
  has_lines_ = false;
}

template <typename Number>
Number Scanner::raw(std::string_view what) {
  std::array<char, sizeof(Number)> bytes{};
  if (bytes_.copy(bytes.data(), bytes.size(), next_) < bytes.size())
    fail_at_end(what);
  last_ = next_;
  next_ += bytes.size();
  if (layout_.is_byte_swapped)
    std::reverse(bytes.begin(), bytes.end());
  return std::bit_cast<Number>(bytes);
}

long Scanner::integer(std::string_view what) {
  if (is_binary_)
    return raw<std::int32_t>(what);
  const std::string_view text = word(what);
  const std::optional<long> value = parse_integer(text);
  if (!value)
    fail(fmt::format("expected {}, a whole number, but found {}", what, quote(text)));
  return *value;
}

long Scanner::size(std::string_view what) {
  const long value =
      is_binary_ && layout_.size_bytes == 8 ? raw<std::int64_t>(what) : integer(what);
  if (value < 0)
    fail(fmt::format("{} cannot be {}", what, value));
  return value;
}

double Scanner::real(std::string_view what) {
  if (is_binary_)
    return raw<double>(what);
  const std::string_view text = word(what);
  const std::optional<double> value = parse_number(text);
  if (!value)
    fail(fmt::format("expected {}, a number such as 0.5, but found {}", what, quote(text)));
  return *value;
}

void Scanner::fail(std::string_view cause) const {
  const std::string_view before = bytes_.substr(0, last_);
  const std::string place =
      has_lines_ ? fmt::format("line {}", 1 + std::count(before.begin(), before.end(), '\n'))
                 : fmt::format("byte {}", last_);
  throw InputError(fmt::format("{}, {}: {}.", name_, place, cause));
}

void Scanner::fail_at_end(std::string_view what) const {
  fail(fmt::format("the file is truncated: it ends where {} should follow", what));
}

} // namespace kickbeam::io::gmsh
