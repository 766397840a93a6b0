#include "number_table.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <optional>

namespace kickbeam::io {
namespace {

constexpr std::size_t max_title_lines = 200;
constexpr std::size_t max_title_bytes = 16 * mebibyte;

std::string_view unquoted_cell(std::string_view cell) {
  cell = trim(cell);
  if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"')
    return trim(cell.substr(1, cell.size() - 2));
  return cell;
}

std::optional<double> cell_value(std::string_view cell) {
  double value = 0.0;
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  if (error == std::errc() && end == cell.data() + cell.size())
    return value;
  std::string text(cell);
  std::ranges::replace(text, ',', '.');
  return parse_number(text);
}

bool is_comment_line(std::string_view text) {
  return text.starts_with('#') || text.starts_with('%');
}

} // namespace

NumberTable::NumberTable(LineReader lines) : lines_(std::move(lines)) {
  std::size_t bytes = 0;
  for (Line line; ahead_.size() < max_title_lines && bytes < max_title_bytes && read_line(line);) {
    bytes += line.text.size();
    ahead_.push_back(line);
    if (find_separator(line.text)) {
      drop_title();
      return;
    }
  }
  // Every row may have a fault. If there is a header, reading on names the first.
  for (const char separator : {'\t', ';', ','}) {
    separator_ = separator;
    if (std::ranges::any_of(ahead_, [&](const Line &line) { return is_named_header(line.text); })) {
      ahead_.push_back({});
      drop_title();
      ahead_.pop_back();
      return;
    }
  }
  throw InputError(fmt::format("{} has no table of numbers{}", name(),
                               ahead_.empty() ? ": it is empty" : " at its beginning"));
}

bool NumberTable::read_line(Line &line) {
  while (lines_.read(line.text))
    if (trim(line.text).find_first_not_of(",;\t\" ") != std::string_view::npos) {
      line.number = lines_.line_number();
      return true;
    }
  return false;
}

void NumberTable::split(std::string_view text) {
  cells_.clear();
  for (std::size_t begin = 0; begin <= text.size();) {
    std::size_t end = std::min(text.find(separator_, begin), text.size());
    // A quoted cell may hold the separator.
    if (trim(text.substr(begin, end - begin)).starts_with('"'))
      end = std::min(text.find(separator_, text.find('"', text.find('"', begin) + 1)), text.size());
    if (separator_ != ' ' || end > begin)
      cells_.push_back(unquoted_cell(text.substr(begin, end - begin)));
    begin = end + 1;
  }
  while (!cells_.empty() && cells_.back().empty())
    cells_.pop_back();
}

/// Whether some separator makes @p text a row of numbers. Commas may be decimal, so they come late.
bool NumberTable::find_separator(std::string_view text) {
  const auto is_number = [](std::string_view cell) { return cell_value(cell).has_value(); };
  for (const char separator : {'\t', ';', ',', ' '}) {
    separator_ = separator;
    split(text);
    if (width() >= 2 && std::ranges::all_of(cells_, is_number))
      return true;
  }
  return false;
}

/// Whether it begins with "t" or "time", perhaps with a unit or as a comment.
bool NumberTable::is_named_header(std::string_view text) {
  split(is_comment_line(text) ? text.substr(1) : text);
  if (width() < 2)
    return false;
  const std::string label = lower_case(cells_.front());
  const std::string_view word =
      trim(std::string_view(label).substr(0, label.find_first_of("[(/_")));
  return word == "t" || word == "time";
}

/// The last line read ahead is the first row of numbers.
void NumberTable::drop_title() {
  split(ahead_.back().text);
  const std::size_t columns = width();
  auto header = std::find_if(ahead_.rbegin() + 1, ahead_.rend(),
                             [&](const Line &line) { return is_named_header(line.text); });
  if (header == ahead_.rend() && ahead_.size() > 1) {
    split(ahead_[ahead_.size() - 2].text);
    if (width() == columns)
      header = ahead_.rbegin() + 1;
  }
  has_header_ = header != ahead_.rend();
  ahead_.erase(ahead_.begin(), has_header_ ? header.base() - 1 : ahead_.end() - 1);
  if (is_comment_line(ahead_.front().text))
    ahead_.front().text.erase(0, 1);
}

bool NumberTable::next_row() {
  do {
    if (!ahead_.empty()) {
      row_ = std::move(ahead_.front());
      ahead_.pop_front();
    } else if (!read_line(row_)) {
      return false;
    }
  } while (is_comment_line(row_.text));
  split(row_.text);
  ++rows_read_;
  return true;
}

/// Where both occur, one of them separates thousands, and 1.234 could be either.
void NumberTable::require_one_decimal_mark(std::size_t column) {
  for (const char mark : cells_[column])
    if (mark == '.' || mark == ',') {
      if (decimal_mark_ != '\0' && mark != decimal_mark_)
        throw InputError(
            fmt::format("{}: {} has '{}', but the numbers before it have '{}' as their "
                        "decimal mark",
                        place(column), quote(cells_[column]), mark, decimal_mark_));
      decimal_mark_ = mark;
      return;
    }
}

double NumberTable::number(std::size_t column) {
  const std::string_view cell = cells_[column];
  const std::optional<double> value = cell_value(cell);
  if (!value || !std::isfinite(*value))
    throw InputError(
        fmt::format("{}: {}", place(column),
                    cell.empty() ? "the cell is empty" : quote(cell) + " is not a finite number"));
  // A header may have been typed as text, whatever the program's decimal mark.
  if (rows_read_ > 1)
    require_one_decimal_mark(column);
  return *value;
}

std::string NumberTable::place(std::size_t column) const {
  return fmt::format("{}, row {}, column {}", name(), row_.number, column + 1);
}

} // namespace kickbeam::io
