#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/text.h>

#include <ostream>

namespace kickbeam::io {

void CsvWriter::begin(const std::vector<std::string> &header) {
  for (const std::string &name : header)
    add(name);
  end_row();
}

void CsvWriter::add(double value) {
  separate();
  row_ += format_number(value);
}

void CsvWriter::add(std::string_view text) {
  separate();
  const bool needs_quotes = text.find_first_of(",\"\r\n") != std::string_view::npos;
  if (needs_quotes)
    row_ += '"';
  if (text.find_first_of("=+-@\t\r") == 0 && !parse_number(text))
    row_ += '\'';
  for (const char letter : text)
    row_.append(letter == '"' ? 2 : 1, letter);
  if (needs_quotes)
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
