// Also Rutherford–Boeing, whose header has fewer fields.

#include "import/matrices/formats.h"

#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <regex>

namespace kickbeam::io {
namespace {

/// So many fields of this width make a line.
struct FortranFormat {
  long count = 1;
  long width = 0;
};

/// From a line such as "(16I5) (16I5) (1P,5E16.8)".
std::vector<FortranFormat> fortran_formats(const FieldReader &reader) {
  static const std::regex descriptor(R"((\d{0,4})(?:es|en|[iedfg])([1-9]\d{0,2}))");
  std::string line = lower_case(reader.text().substr(0, longest_pattern_text));
  std::erase(line, ' ');
  std::vector<FortranFormat> formats;
  std::smatch match;
  for (std::size_t first = 0, last = 0; (last = line.find(')', first)) != std::string::npos;
       first = last + 1)
    if (const std::string one = line.substr(first, last - first);
        std::regex_search(one, match, descriptor))
      formats.push_back(
          {std::max(1L, parse_integer(match.str(1)).value_or(1)), std::stol(match[2])});
  if (formats.size() < 3)
    reader.refuse("this line must give the formats of the pointers, the rows and the values");
  return formats;
}

/// Calls @p take with each of so many fields. They may touch, and are then cut by their width.
template <typename Take>
void read_fortran_fields(FieldReader &reader, const FortranFormat &format, long count,
                         std::string_view what, const Take &take) {
  for (long found = 0; found < count;) {
    const auto refuse_as_truncated = [&] {
      reader.refuse(fmt::format("the file is truncated or damaged: its {} end after {} of {}", what,
                                found, count));
    };
    if (!reader.next_line())
      refuse_as_truncated();
    const long in_line = std::min(format.count, count - found);
    const std::string &text = reader.text();
    for (long i = 0; i < in_line; ++i, ++found) {
      const auto first = static_cast<std::size_t>(i * format.width);
      std::string field(std::ssize(reader.fields()) == in_line
                            ? reader.fields()[i]
                            : text.substr(std::min(first, text.size()), format.width));
      std::erase(field, ' ');
      if (field.empty())
        refuse_as_truncated();
      take(field);
    }
  }
}

} // namespace

bool is_harwell_boeing(FieldReader &reader) {
  const std::string line = lower_case(trim(reader.peek(2)).substr(0, 4));
  const auto has = [&line](std::size_t place, std::string_view letters) {
    return letters.find(line[place]) != std::string_view::npos;
  };
  return line.size() == 4 && has(0, "rcpiq") && has(1, "suhzr") && has(2, "ae") && has(3, " \t");
}

void read_harwell_boeing(FieldReader &reader, MatrixEntries &matrix) {
  reader.next_line();
  reader.next_line();
  const bool has_loads =
      reader.fields().size() > 4 && reader.integer(reader.fields()[4], "a count of lines") > 0;
  reader.next_line();
  const std::vector<std::string_view> &fields = reader.fields();
  const std::string type = lower_case(fields[0]);
  if ((type[0] != 'r' && type[0] != 'i') || type[1] == 'z' || type[2] != 'a')
    reader.refuse(fmt::format("the matrix must be real, symmetric and assembled, as the type RSA "
                              "is, but has the type {}",
                              quote(fields[0])));
  if (fields.size() < 4)
    reader.refuse("the type must be followed by the numbers of rows, columns and entries");
  matrix.storage = type[1] == 's' || type[1] == 'h' ? MatrixEntries::Storage::symmetric
                                                    : MatrixEntries::Storage::general;
  matrix.state_size(reader.integer(fields[1], "the size"), reader.integer(fields[2], "the size"),
                    reader.line());
  const long count = reader.integer(fields[3], "the number of entries");
  // An entry may be repeated for each element that has it.
  constexpr long most_repeats = 64;
  if (count < 0 || count > matrix.size * matrix.size * most_repeats)
    reader.refuse(fmt::format("{} entries cannot be those of {} rows", count, matrix.size));
  reader.next_line();
  const std::vector<FortranFormat> formats = fortran_formats(reader);
  if (has_loads)
    reader.next_line();

  std::vector<long> starts;
  read_fortran_fields(reader, formats[0], matrix.size + 1, "pointers", [&](std::string_view field) {
    const long start = reader.integer(field, "a pointer");
    if (starts.empty() ? start != 1 : start < starts.back())
      reader.refuse(
          fmt::format("the pointer {} is out of order: they are counted from 1, and rise", start));
    starts.push_back(start);
  });
  if (starts.back() != count + 1)
    reader.refuse(fmt::format("the pointers end at {}, but the header states {} entries",
                              starts.back(), count));
  std::vector<long> rows;
  read_fortran_fields(reader, formats[1], count, "rows", [&](std::string_view field) {
    rows.push_back(reader.integer(field, "a row"));
    // It is refused here, in its own line, if it is out of range.
    matrix.add(rows.back(), 1, 0.0, reader.line());
  });
  long index = 0;
  long column = 1;
  read_fortran_fields(reader, formats[2], count, "values", [&](std::string_view field) {
    while (starts[column] <= index + 1)
      ++column;
    matrix.add(rows[index++], column, reader.entry(field), reader.line());
  });
}

} // namespace kickbeam::io
