#include "import/snapshots/cells.h"
#include "import/snapshots/label.h"
#include "import/snapshots/preamble.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <regex>

namespace kickbeam::io {
namespace {

constexpr std::size_t max_preamble_lines = 2000;
constexpr std::size_t max_preamble_bytes = 64 * mebibyte;

/// That of a row's first cell, which may be a label such as "x=0.25".
std::optional<double> leading_value(std::string_view cell) {
  if (const std::optional<double> value = cell_value(cell))
    return value;
  const Label label(cell);
  return label.is_suffix ? std::nullopt : label.number;
}

/// A line, taken for a row of numbers by the separator that suits it best.
struct RowShape {
  explicit RowShape(std::string_view text) {
    std::vector<std::string_view> cells;
    for (const char trial : cell_separators) {
      split_cells(text, trial, cells);
      if (cells.empty() || is_comment_line(text) || !leading_value(cells[0]))
        continue;
      const auto numbers =
          1 + std::count_if(cells.begin() + 1, cells.end(),
                            [](std::string_view cell) { return cell_value(cell).has_value(); });
      // A single cell is only just a row, and so counts only if no separator gives one.
      constexpr double share_of_one_cell = 0.51;
      const double own = cells.size() > 1
                             ? static_cast<double>(numbers) / static_cast<double>(cells.size())
                         : cell_value(cells[0]) ? share_of_one_cell
                                                : 0.0;
      if (own > share) {
        share = own;
        separator = trial;
        width = cells.size();
      }
    }
  }

  bool is_row() const { return share > 0.5; }
  bool resembles(const RowShape &other) const {
    return 2 * width > other.width && 2 * other.width > width;
  }

  /// Of the cells that are numbers.
  double share = 0.0;
  char separator = ',';
  std::size_t width = 0;
};

class TableParser {
public:
  TableParser(LineReader lines, FaultyCells faulty)
      : lines_(std::move(lines)), array_{lines_.name()},
        keeps_faults_(faulty == FaultyCells::keep_as_nan) {}

  Array run() {
    std::size_t first = find_first_row();
    // In a single column, "0," is a number with a separator after it, not with a decimal mark.
    if (keeps_faults_ &&
        std::ranges::all_of(std::span(ahead_).subspan(first), [](const TextLine &line) {
          return line.text.find(',') + 1 == line.text.size();
        }))
      separator_ = ',';
    array_.separator = separator_;
    split_cells(ahead_[first].text, separator_, cells_);
    width_ = cells_.size();
    has_comments_ = mentions_comments(first);
    while (has_comments_ && width_ > 2 && !cell_value(cells_[width_ - 1]))
      --width_;
    if (!cell_value(cells_.front()) && (!keeps_faults_ || leading_value(cells_.front())))
      array_.row_label = cells_.front();
    if (keeps_faults_)
      first = take_in_faulty_start(first);
    read_preamble(std::span(ahead_).first(first), width_, separator_, array_);
    refuse_row_taken_for_preamble(first);

    array_.stored.resize(static_cast<Eigen::Index>(width_), 4);
    for (const TextLine &line : std::span(ahead_).subspan(first))
      add_row(line);
    for (TextLine line; read_line(line);)
      add_row(line);
    array_.stored.conservativeResize(Eigen::NoChange, std::ssize(array_.lines));
    return std::move(array_);
  }

private:
  bool read_line(TextLine &line) {
    while (lines_.read(line.text))
      if (trim(line.text).find_first_not_of(",;\t\" ") != std::string_view::npos) {
        line.number = lines_.line_number();
        return true;
      }
    return false;
  }

  /// The first of three rows that are alike, or of those with which the text ends. A preamble may
  /// have lines of numbers too.
  std::size_t find_first_row() {
    std::vector<std::pair<std::size_t, RowShape>> run;
    std::size_t bytes = 0;
    for (TextLine line; run.size() < 3 && ahead_.size() < max_preamble_lines &&
                        bytes < max_preamble_bytes && read_line(line);) {
      bytes += line.text.size();
      ahead_.push_back(line);
      if (is_comment_line(line.text))
        continue;
      const RowShape shape(line.text);
      // Among rows as wide as a table's, one that does not fit is a fault to be named.
      const bool is_in_table = !run.empty() && run[0].second.width > 3;
      if (!run.empty() && !shape.resembles(run[0].second) &&
          !(is_in_table && (run.size() == 2 || shape.width < run[0].second.width) &&
            shape.width > 0))
        run.clear();
      if (shape.is_row() || !run.empty() || (shape.width == 2 && shape.share == 0.5))
        run.emplace_back(ahead_.size() - 1, shape);
    }
    if (std::ranges::none_of(run, [](const auto &row) { return row.second.is_row(); })) {
      if (const std::optional<std::size_t> first = find_first_row_among_words())
        return *first;
      throw InputError(fmt::format("{} has no table of numbers{}", array_.source,
                                   ahead_.empty() ? ": it is empty" : " at its beginning"));
    }
    separator_ = std::ranges::max(run, {}, [](const auto &row) {
                   return row.second.share;
                 }).second.separator;
    // A header of numbers may lack its corner.
    const bool is_header = run.size() == 3 && run[0].second.width > 2 &&
                           run[0].second.width + 1 == run[1].second.width &&
                           run[1].second.width == run[2].second.width &&
                           !mentions_comments(run[0].first);
    return run[is_header ? 1 : 0].first;
  }

  /// Rows may begin with a date, or be mostly words. Then they are the lines at the end of those
  /// read that have a number and equally many cells. Blanks would find such cells in any prose.
  std::optional<std::size_t> find_first_row_among_words() {
    for (const char trial : cell_separators) {
      std::size_t first = ahead_.size();
      for (; keeps_faults_ && trial != ' ' && first > 0; --first) {
        const std::string &text = ahead_[first - 1].text;
        split_cells(text, trial, cells_);
        if (cells_.size() < 2 || std::ranges::none_of(cells_, is_number) ||
            std::ranges::count(text, trial) != std::ranges::count(ahead_.back().text, trial))
          break;
      }
      if (first + 3 <= ahead_.size()) {
        separator_ = trial;
        return first;
      }
    }
    return std::nullopt;
  }

  /// A spreadsheet's #N/A or #DIV/0! begins as a comment does, but stands for a sample.
  bool begins_with_error_value(std::string_view text) const {
    static const std::regex error(R"(#(N/?A|NV|[A-Z/0]+[!?])($|[,;|\s]))");
    return keeps_faults_ && text.starts_with('#') &&
           std::regex_search(std::string(text.substr(0, longest_pattern_text)), error,
                             std::regex_constants::match_continuous);
  }

  static bool is_number(std::string_view cell) { return cell_value(cell).has_value(); }

  /// Those of the line last split, with the empty ones at its end, which blanks cannot show.
  std::size_t cells_with_empty_ones(const TextLine &line) const {
    return separator_ == ' ' ? cells_.size() : std::ranges::count(line.text, separator_) + 1U;
  }

  /// A faulty cell near the top makes the rows above it look like a preamble, and an empty one
  /// makes the table look narrower than its header. Gives the row that is really the first.
  std::size_t take_in_faulty_start(std::size_t first) {
    const std::size_t widest = cells_with_empty_ones(ahead_[first]);
    bool is_above_words = false;
    for (std::size_t index = first; index-- > 0 && array_.doubtful_line == 0;) {
      const TextLine &line = ahead_[index];
      split_cells(line.text, separator_, cells_);
      const bool begins_as_row =
          !cells_.empty() && (is_number(cells_[0]) || begins_with_error_value(line.text) ||
                              (cells_[0].empty() && is_number(cells_.back())));
      if (!begins_as_row) {
        if (!is_above_words && !has_comments_ && cells_.size() <= widest &&
            std::ranges::none_of(cells_, is_number))
          width_ = std::max(width_, cells_.size());
        is_above_words = is_above_words || !is_comment_line(line.text);
      } else if (!is_above_words && cells_with_empty_ones(line) >= width_) {
        first = index;
      }
      if (begins_as_row && is_above_words)
        array_.doubtful_line = line.number;
    }
    if (first > 0 && array_.doubtful_line == 0 && is_number(trim(ahead_[first - 1].text)))
      array_.doubtful_line = ahead_[first - 1].number;
    return first;
  }

  bool mentions_comments(std::size_t first) const {
    return std::ranges::any_of(std::span(ahead_).first(first), [this](const TextLine &line) {
      const std::vector<std::string> labels = split_labels(line.text, separator_);
      return labels.size() > 2 && names_remarks(labels.back());
    });
  }

  /// Below a header that has numbers, a line of numbers is a row, whatever is wrong with it.
  void refuse_row_taken_for_preamble(std::size_t first) {
    if (!are_numbered(array_.labels, width_ / 2))
      return;
    for (const TextLine &line : std::span(ahead_).first(first)) {
      split_cells(line.text, separator_, cells_);
      const auto numbers = std::ranges::count_if(
          cells_, [](std::string_view cell) { return cell_value(cell).has_value(); });
      if (line.number > array_.header_line && !is_comment_line(line.text) && numbers > 0)
        throw InputError(
            fmt::format("{}, row {}: it is below the header, but is no whole row of numbers: {}",
                        array_.source, line.number, quote(line.text)));
    }
  }

  void add_row(const TextLine &line) {
    if (is_comment_line(line.text) && !begins_with_error_value(line.text))
      return;
    split_cells(line.text, separator_, cells_);
    // Words may follow the table, but must not interrupt it.
    if (cells_.size() < width_ && line.text.find_first_of("0123456789") == std::string::npos) {
      footer_ = footer_.value_or(line);
      return;
    }
    if (footer_)
      throw InputError(fmt::format("{}, row {}: {} interrupts the rows of numbers", array_.source,
                                   footer_->number, quote(footer_->text)));
    const Eigen::Index row = std::ssize(array_.lines);
    array_.lines.push_back(static_cast<std::uint32_t>(line.number));
    if (keeps_faults_ && cells_.size() < width_ && cells_with_empty_ones(line) >= width_)
      cells_.resize(width_);
    if (cells_.size() < width_ || (cells_.size() > width_ && !has_comments_))
      throw InputError(fmt::format("{}: the row has {} cells, but needs {}",
                                   place(std::min(cells_.size(), width_)), cells_.size(), width_));
    if ((row + 1) * array_.columns() > max_array_values)
      throw InputError(fmt::format("{}: the limit of {} values is reached. Use a shorter record",
                                   place(0), max_array_values));
    if (row == array_.stored.cols())
      array_.stored.conservativeResize(Eigen::NoChange, row + row / 2);
    for (std::size_t column = 0; column < width_; ++column) {
      const std::string_view cell = cells_[column];
      const std::optional<double> value =
          column == 0 && !array_.row_label.empty() ? leading_value(cell) : cell_value(cell);
      array_.stored(static_cast<Eigen::Index>(column), row) =
          value.value_or(std::numeric_limits<double>::quiet_NaN());
      if (!value) {
        note_fault(row, column);
        continue;
      }
      // A header of numbers may have been typed as text, whatever the program's decimal mark.
      if ((row > 0 || !array_.labels.empty()) && (column > 0 || array_.row_label.empty()))
        require_one_decimal_mark(column);
    }
  }

  void note_fault(Eigen::Index row, std::size_t column) {
    if (array_.faults.contains(static_cast<Eigen::Index>(column)))
      return;
    const std::string_view cell = cells_[column];
    const std::string cause =
        cell.empty() ? "the cell is empty" : quote(cell) + " is not a finite number";
    if (!keeps_faults_)
      throw InputError(fmt::format("{}: {}", place(column), cause));
    array_.faults[static_cast<Eigen::Index>(column)] = {row, cause};
  }

  std::string place(std::size_t column) const {
    return array_.place(std::ssize(array_.lines) - 1, static_cast<Eigen::Index>(column));
  }

  /// Where both occur, one of them separates thousands, and 1.234 could be either.
  void require_one_decimal_mark(std::size_t column) {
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

  LineReader lines_;
  Array array_;
  bool keeps_faults_;
  /// What was read to find the first row.
  std::vector<TextLine> ahead_;
  std::vector<std::string_view> cells_;
  std::optional<TextLine> footer_;
  char separator_ = ',';
  char decimal_mark_ = '\0';
  std::size_t width_ = 0;
  /// Whether a last column holds remarks, as LabVIEW's does.
  bool has_comments_ = false;
};

} // namespace

Array parse_table(LineReader lines, FaultyCells faulty) {
  return TableParser(std::move(lines), faulty).run();
}

} // namespace kickbeam::io
