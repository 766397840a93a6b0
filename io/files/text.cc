#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <boost/locale/utf.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <sstream>

namespace kickbeam::io {
namespace {

constexpr std::string_view replacement_character = "\uFFFD";

/// Copies the valid code points, each through @p convert, and marks the other bytes.
template <typename Convert>
std::string convert_code_points(std::string_view text, const Convert &convert) {
  namespace utf = boost::locale::utf;
  std::string result;
  while (!text.empty()) {
    auto next = text.begin();
    const utf::code_point code = utf::utf_traits<char>::decode(next, text.end());
    const bool is_valid = code != utf::illegal && code != utf::incomplete;
    const std::size_t width = is_valid ? next - text.begin() : 1;
    result += is_valid ? convert(code, text.substr(0, width)) : replacement_character;
    text.remove_prefix(width);
  }
  return result;
}

std::size_t blank_width(std::string_view text, bool at_front) {
  if (text.empty())
    return 0;
  const char edge = at_front ? text.front() : text.back();
  if (static_cast<unsigned char>(edge) < 0x80)
    return edge == ' ' || (edge >= '\t' && edge <= '\r') ? 1 : 0;
  static constexpr std::array<std::string_view, 6> wide_blanks{"\u00A0", "\u2009", "\u200B",
                                                               "\u202F", "\u3000", "\uFEFF"};
  for (const std::string_view blank : wide_blanks)
    if (at_front ? text.starts_with(blank) : text.ends_with(blank))
      return blank.size();
  return 0;
}

/// How to write a number that has commas or blanks in it; empty if that is not the trouble.
std::string respelling_advice(std::string_view text) {
  std::string joined;
  for (text = trim(text); !text.empty(); text = trim(text.substr(1)))
    joined += text.front();
  std::string grouped = joined;
  std::erase_if(grouped, [](char letter) { return letter == ',' || letter == '\''; });
  if (!parse_number(grouped))
    return {};
  const std::size_t comma = joined.rfind(',');
  const std::size_t point = joined.rfind('.');
  if (comma == std::string::npos || comma != joined.find(',') ||
      (point != std::string::npos && point > comma))
    return ": write " + grouped;
  std::string decimal = joined;
  std::erase(decimal, '.');
  std::replace(decimal.begin(), decimal.end(), ',', '.');
  const bool may_be_thousands =
      point == std::string::npos && comma + 4 == joined.size() && joined.front() != '0';
  return may_be_thousands ? fmt::format(": write {} or {}", grouped, decimal)
                          : ": write " + decimal;
}

} // namespace

std::string_view trim(std::string_view text) {
  while (const std::size_t width = blank_width(text, true))
    text.remove_prefix(width);
  while (const std::size_t width = blank_width(text, false))
    text.remove_suffix(width);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char &letter : result)
    if (letter >= 'A' && letter <= 'Z')
      letter = static_cast<char>(letter - 'A' + 'a');
  return result;
}

std::optional<double> parse_plain_number(std::string_view text) {
  double value = 0.0;
  const char *const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error != std::errc() || stop != end)
    return std::nullopt;
  return value;
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (const std::optional<double> value = parse_plain_number(text))
    return value;
  if (text.starts_with('+') && !text.starts_with("+-"))
    text.remove_prefix(1);
  constexpr std::string_view minus_sign = "\u2212";
  std::string plain;
  while (!text.empty()) {
    const bool is_minus = text.starts_with(minus_sign);
    plain += is_minus ? '-' : (text.front() == 'D' || text.front() == 'd' ? 'e' : text.front());
    text.remove_prefix(is_minus ? minus_sign.size() : 1);
  }
  return parse_plain_number(plain);
}

std::optional<long> parse_integer(std::string_view text) {
  constexpr double largest_exact = 0x1p53;
  const std::optional<double> value = parse_number(text);
  if (!value || !(std::abs(*value) < largest_exact) || *value != std::trunc(*value))
    return std::nullopt;
  return static_cast<long>(*value);
}

double finite_number(std::string_view text, std::string_view what) {
  const std::optional<double> value = parse_number(text);
  if (!value || !std::isfinite(*value))
    throw InputError(fmt::format("{} must be a finite number, but is {}{}", what, quote(text),
                                 value ? "" : respelling_advice(text)));
  return *value;
}

std::string format_number(double value) {
  return std::isnan(value) ? "nan" : fmt::to_string(value);
}

std::vector<std::string> wrapped(const std::string &text, std::size_t width,
                                 const std::string &indent) {
  std::vector<std::string> lines;
  std::istringstream words(text);
  for (std::string word; words >> word;)
    if (lines.empty() || lines.back().size() + word.size() >= width)
      lines.push_back(indent + word);
    else
      lines.back() += ' ' + word;
  return lines;
}

std::string format_supported(double value, double error, int most_digits) {
  if (std::isnan(error))
    return fmt::format("{:.2g} ± ?", value);
  if (!std::isfinite(value + error) || (value == 0.0 && error == 0.0))
    return fmt::format("{:g}", value + error);
  // Rounding to a place that is no smaller than the error keeps the last digit within one or two.
  const double first_place = std::floor(std::log10(std::abs(value)));
  const double supported = first_place - std::ceil(std::log10(error)) + 1;
  if (!(supported >= 2)) {
    const double unit = std::pow(10.0, std::floor(std::log10(error)));
    return fmt::format("{:g} ± {:g}", std::round(value / unit) * unit + 0.0,
                       std::ceil(error / unit) * unit);
  }
  const int digits = static_cast<int>(std::min<double>(supported, most_digits));
  const int decimals = digits - 1 - static_cast<int>(first_place);
  // Nobody counts more zeros or digits than these at a glance.
  return decimals >= 0 && first_place >= -4 && first_place < 6
             ? fmt::format("{:.{}f}", value, decimals)
             : fmt::format("{:.{}e}", value, digits - 1);
}

std::string format_with_error(double value, double error) {
  if (!std::isfinite(value))
    return "undefined";
  // An error below this share is that of round-off, in a value that does not scatter.
  if (constexpr double no_scatter = 1e-9;
      !std::isfinite(error) || error <= no_scatter * std::abs(value))
    return std::isfinite(error) ? fmt::format("{:.6g}", value) : fmt::format("{:.2g} ± ?", value);
  const double last_place = std::floor(std::log10(error / 2.95));
  const double first_place = std::floor(std::log10(std::max(std::abs(value), error)));
  const double power = first_place >= -3 && last_place <= 0 ? 0 : first_place;
  const auto digits = [&](double number) {
    return fmt::format(
        "{:.{}f}",
        std::round(number / std::pow(10.0, last_place)) * std::pow(10.0, last_place - power) + 0.0,
        static_cast<int>(power - last_place));
  };
  const std::string both = digits(value) + " ± " + digits(error);
  return power == 0 ? both : fmt::format("({})e{}", both, power);
}

std::string quote(std::string_view text) {
  constexpr std::size_t longest = 200;
  const std::string shown =
      convert_code_points(text.substr(0, longest), [](char32_t code, std::string_view bytes) {
        return code < 0x20 || (code >= 0x7F && code < 0xA0) ? replacement_character : bytes;
      });
  return fmt::format("'{}{}'", shown, text.size() > longest ? "..." : "");
}

std::string shortened(std::string_view text, std::size_t most) {
  std::size_t count = 0;
  const std::string kept = convert_code_points(text, [&](char32_t, std::string_view bytes) {
    return ++count < most ? bytes : std::string_view();
  });
  return count > most ? kept + "…" : valid_utf8(text);
}

std::string valid_utf8(std::string_view text) {
  return convert_code_points(text, [](char32_t, std::string_view bytes) { return bytes; });
}

std::string escape_xml(std::string_view text) {
  return convert_code_points(text, [](char32_t code, std::string_view bytes) -> std::string_view {
    switch (code) {
    case '&':
      return "&amp;";
    case '<':
      return "&lt;";
    case '>':
      return "&gt;";
    case '"':
      return "&quot;";
    case '\'':
      return "&#39;";
    case '\t':
    case '\n':
    case '\r':
      return bytes;
    default:
      return code < 0x20 || code == 0xFFFE || code == 0xFFFF ? replacement_character : bytes;
    }
  });
}

} // namespace kickbeam::io
