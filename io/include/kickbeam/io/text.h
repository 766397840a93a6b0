#pragma once

// Numbers and names as text. Nothing here depends on the locale.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::io {

/// No longer text is given to a regular expression, whose search may take a stack frame a letter.
inline constexpr std::size_t longest_pattern_text = 200;

/// Without the blanks at both ends, no-break and zero-width spaces included.
std::string_view trim(std::string_view text);

/// With the ASCII letters in lower case.
std::string lower_case(std::string_view text);

/// The number that is the whole of the trimmed @p text: 12.95, +.2, 3.E-4, Fortran's 3D-4, or one
/// with a typographic minus. It may be infinite or NaN, if the text says so; overflow gives none.
std::optional<double> parse_number(std::string_view text);

/// The same for C's spelling alone, without blanks. It is the quick first try of a table's reader.
std::optional<double> parse_plain_number(std::string_view text);

/// As parse_number(), for a whole number, which may be written 1e4 or 25.0.
std::optional<long> parse_integer(std::string_view text);

/// A finite number. Otherwise throws InputError: "@p what must be ...", with the spelling to use.
double finite_number(std::string_view text, std::string_view what);

/// The shortest text that reads back as exactly @p value.
std::string format_number(double value);

/// The digits of @p value that stand above its @p error, and at most @p most_digits. If fewer than
/// two do, the error is shown: "-0.8 ± 0.2". With an error that is NaN: "-0.76 ± ?".
std::string format_supported(double value, double error, int most_digits = 10);

/// A statistic and its standard @p error, both rounded to the error's first digit, or to its second
/// if the first is 1 or 2: "2.148 ± 0.012", "(4.1 ± 0.3)e7".
std::string format_with_error(double value, double error);

/// A user's text for a message: in single quotes, printable, and cut short if it is long.
std::string quote(std::string_view text);

/// For a label: at most so many characters, of which the last is "…" if some were cut.
std::string shortened(std::string_view text, std::size_t most);

/// The words of a @p text in lines of at most @p width bytes, each after the @p indent.
std::vector<std::string> wrapped(const std::string &text, std::size_t width,
                                 const std::string &indent = {});

/// With U+FFFD for each byte that is not part of valid UTF-8.
std::string valid_utf8(std::string_view text);

/// For the content or a quoted attribute of XML or HTML. What XML forbids becomes U+FFFD.
std::string escape_xml(std::string_view text);

} // namespace kickbeam::io
