#pragma once

#include <kickbeam/io/text_file.h>

#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::io {

/// Reads a table of numbers row by row, as spreadsheets and other programs save it: separated by
/// commas, semicolons, tabs or blanks, with either decimal mark, quotes, lines of title, comments
/// after # or %, and empty rows.
class NumberTable {
public:
  /// Finds the separator and the header. Throws InputError if no row of numbers comes soon.
  explicit NumberTable(LineReader lines);

  /// Whether the first row is a header that is not all numbers.
  bool has_header() const { return has_header_; }

  /// Moves to the next row, the first time to the header. False at the end.
  bool next_row();

  /// Without empty cells at the end of the row.
  std::size_t width() const { return cells_.size(); }

  /// The cell in this @p column, from 0. Throws InputError unless it is a finite number.
  double number(std::size_t column);

  /// "file, row 3, column 2", counting the file's lines and columns from 1.
  std::string place(std::size_t column) const;

  const std::string &name() const { return lines_.name(); }

private:
  struct Line {
    std::size_t number = 0;
    std::string text{};
  };

  bool read_line(Line &line);
  void split(std::string_view text);
  bool find_separator(std::string_view text);
  bool is_named_header(std::string_view text);
  void drop_title();
  void require_one_decimal_mark(std::size_t column);

  LineReader lines_;
  /// What was read ahead to find the header.
  std::deque<Line> ahead_;
  Line row_;
  std::vector<std::string_view> cells_;
  char separator_ = ',';
  char decimal_mark_ = '\0';
  bool has_header_ = false;
  std::size_t rows_read_ = 0;
};

} // namespace kickbeam::io
