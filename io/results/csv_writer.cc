#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/text.h>

#include <fmt/compile.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <ostream>

namespace kickbeam::io {

void CsvWriter::begin(const std::vector<std::string> &header) {
  for (const std::string &name : header)
    add(name);
  end_row();
}

void CsvWriter::add(double value) {
  separate();
  if (value == 0.0 && !std::signbit(value))
    row_ += '0';
  else if (std::isnan(value))
    row_ += format_number(value);
  else
    fmt::format_to(std::back_inserter(row_), FMT_COMPILE("{}"), value);
}

void CsvWriter::add(std::string_view text) {
  separate();
  const bool needs_quotes = std::ranges::any_of(text, [](char letter) {
    return letter == ',' || letter == '"' || letter == '\r' || letter == '\n';
  });
  if (needs_quotes)
    row_ += '"';
  if (text.substr(0, 1).find_first_of("=+-@\t\r") == 0 && !parse_number(text))
    row_ += '\'';
  if (!needs_quotes) {
    row_ += text;
    return;
  }
  for (const char letter : text)
    row_.append(letter == '"' ? 2 : 1, letter);
  row_ += '"';
}

void CsvWriter::end_row() {
  row_ += '\n';
  stream_ << row_;
  row_.clear();
  is_row_begun_ = false;
}

void CsvWriter::separate() {
  if (is_row_begun_)
    row_ += ',';
  is_row_begun_ = true;
}

} // namespace kickbeam::io
