// A record or a spectral density in the columns of a table: which has the times or the frequencies,
// and which the values.

#include "import/records/record_formats.h"
#include "import/records/record_labels.h"
#include "import/records/record_times.h"
#include "import/snapshots/label.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/spectral_density.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <regex>

namespace kickbeam::io {
namespace {

/// Whether each quantity is a row, as in MATLAB's [t; a].
bool has_samples_across(const Array &array, bool has_step) {
  // Two rows of three are as likely to be two samples. Nobody has so many channels and few samples.
  constexpr Eigen::Index long_row = 4;
  constexpr Eigen::Index columns_per_row = 100;
  if (!array.labels.empty())
    return false;
  if (array.rows() == 1)
    return has_step || array.columns() > 2;
  return array.rows() == 2 ? array.columns() >= long_row
                           : array.rows() > 2 && array.columns() >= columns_per_row * array.rows();
}

/// The first cell may be the row's name.
bool is_row_of_record_units(const std::vector<std::string> &cells) {
  const auto first = cells.begin() + (cells.size() > 1 ? 1 : 0);
  const auto units = std::count_if(first, cells.end(), is_record_unit);
  const auto blanks = std::count_if(
      first, cells.end(), [](const std::string &cell) { return record_unit(cell).empty(); });
  return (units > 0 && units + blanks >= cells.end() - first) ||
         (cells.size() > 1 && cells[0] != "h" && seconds_in(cells[0]));
}

std::vector<RecordLabel> record_labels_of(const Array &array, std::size_t count) {
  std::vector<RecordLabel> labels(count, RecordLabel(""));
  if (array.header_rows.empty() || array.header_rows[0].size() != count)
    return labels;
  // A line such as "Rate, 1000" belongs to the preamble.
  const auto is_header = [](const std::vector<std::string> &cells) {
    return !is_row_of_record_units(cells) && !(cells.size() == 2 && cell_value(cells[1]));
  };
  const auto &rows = array.header_rows;
  const auto last = std::find_if(rows.rbegin(), rows.rend(), is_header);
  const std::vector<std::string> *names = nullptr;
  if (!array.labels.empty() && is_header(array.labels))
    names = &array.labels;
  else if (last != rows.rend())
    names = &*last;
  else if (is_row_of_record_units(rows.back()))
    names = &rows.back();
  const auto units = std::find_if(rows.rbegin(), rows.rend(), is_row_of_record_units);
  for (std::size_t i = 0; i < count && names != nullptr; ++i) {
    labels[i] = RecordLabel((*names)[i]);
    if (units == rows.rend() || !labels[i].unit.empty())
      continue;
    // Without a row of names above it, a row of units may be one of names.
    if (const std::string &cell = (*units)[i]; is_record_unit(cell) || (i > 0 && names != &*units))
      labels[i].unit = record_unit(cell);
  }
  return labels;
}

bool is_per_hertz(const RecordLabel &label) {
  std::string text = lower_case(label.name + ' ' + label.unit);
  std::ranges::replace(text, '_', ' ');
  return text.find("/hz") != std::string::npos || trim(text).ends_with("per hz");
}

class RecordTable {
public:
  explicit RecordTable(const RecordRequest &request)
      : request_(request), array_(read_array(request.file, FaultyCells::keep_as_nan)),
        is_across_(has_samples_across(array_, request.step.has_value())),
        samples_(is_across_ ? array_.columns() : array_.rows()) {
    require_two_samples(array_.stored.size() == 0 ? 0 : samples_, array_.source);
    refuse_sample_taken_for_header();
    labels_ = record_labels_of(array_, is_across_ ? array_.rows() : array_.columns());
  }

  RecordFile read() {
    if (labels_.size() == 1 && !request_.step)
      refuse("it has one column, and so no times. Give the time step as `step`");
    std::optional<std::size_t> values;
    if (request_.column)
      values = find_record_label(labels_, *request_.column, "column", array_.source);
    std::optional<std::size_t> times = named_time_column(values);
    if (!times)
      refuse_frequencies();
    if (!times && (!request_.step || is_first_column_time(values)))
      times = 0;
    if (!values)
      values = default_value_column(times);
    if (values == times)
      refuse(
          fmt::format("{} has the times, and so cannot have the values. Columns are counted from "
                      "1 with the times among them; for a file without times, give `step`",
                      describe(*values)));
    refuse_density(*values);

    if (times)
      read_times(*times);
    else
      take_step();
    record_.values = column(*values);
    record_.unit = labels_[*values].unit;
    warn_of_choices(*values, times ? 2 : 1);
    return std::move(record_);
  }

  hybrid::Contents read_density() {
    if (labels_.size() == 1)
      refuse("it has one column, but a spectral density needs its frequencies and its values");
    const std::size_t frequencies = frequency_column();
    if (names_time(frequencies))
      refuse(fmt::format(
          R"({} has times, so the file is a history, not a spectral density. To follow it, leave out shape = "random")",
          describe(frequencies)));
    const std::size_t values =
        request_.column ? find_record_label(labels_, *request_.column, "column", array_.source)
                        : (frequencies + 1) % labels_.size();
    if (values == frequencies)
      refuse(fmt::format("{} has the frequencies, and so cannot have the densities",
                         describe(values)));
    warn_of_choices(values, 2);
    hybrid::Contents contents{.warnings = record_.warnings};
    const auto header = [this](std::size_t index) {
      const RecordLabel &label = labels_[index];
      return label.text.find(label.unit) == std::string::npos ? label.text + ' ' + label.unit
                                                              : label.text;
    };
    note_density_units(contents, array_.source, header(frequencies), header(values));
    std::vector<double> first = column(frequencies);
    contents.density = std::make_shared<hybrid::SpectralDensity>(
        std::move(first), column(values), [this](std::size_t i) {
          return array_.lines.empty() || is_across_
                     ? fmt::format("{}, point {}", array_.source, i + 1)
                     : fmt::format("{}, line {}", array_.source, array_.lines[i]);
        });
    return contents;
  }

private:
  /// The first, unless the header names another.
  std::size_t frequency_column() const {
    const auto named = std::ranges::find_if(labels_, [](const RecordLabel &label) {
      return !is_per_hertz(label) &&
             (lower_case(label.name).starts_with("freq") || lower_case(label.unit) == "hz" ||
              lower_case(label.text) == "hz");
    });
    return named == labels_.end() ? 0 : named - labels_.begin();
  }

  /// The column of the @p values is one of so many that are @p used.
  void warn_of_choices(std::size_t values, std::size_t used) {
    if (!request_.column && labels_.size() > used)
      warn(fmt::format("of its {} columns, {} is used for the values. Choose one with `column`",
                       labels_.size(), describe(values)));
    if (array_.doubtful_line > 0)
      warn(fmt::format("line {} begins with a number, but is left out as part of the header. The "
                       "samples begin in line {}",
                       array_.doubtful_line, array_.lines.front()));
  }

  [[noreturn]] void refuse(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", array_.source, cause));
  }

  void warn(std::string_view text) {
    record_.warnings.push_back(fmt::format("{}: {}", array_.source, text));
  }

  std::string describe(std::size_t index) const {
    return describe_record_label(labels_, index, "column");
  }

  /// A first row that begins with a word looks like a header, but has the real one above it.
  void refuse_sample_taken_for_header() const {
    const auto is_clear = [](const std::string &cell) {
      const RecordLabel label(cell);
      return is_record_unit(label.unit) || Label(label.name).quantity == Quantity::time;
    };
    const auto may_be_value = [](const std::string &cell) {
      // The last alternative is a digit of full width.
      static const std::regex value(R"(n/?a|null|(.*\s)?[-+]?[.,\d]+(e[-+]?\d+)?|.*\xEF\xBC.)",
                                    std::regex::icase);
      return cell.size() < longest_pattern_text && std::regex_match(cell, value);
    };
    const auto &rows = array_.header_rows;
    if (rows.size() > 1 && std::ranges::any_of(rows[rows.size() - 2], is_clear) &&
        std::ranges::none_of(rows[rows.size() - 2], may_be_value) &&
        std::ranges::none_of(rows.back(), is_clear) && may_be_value(rows.back().back()))
      refuse(fmt::format("the row above line {} is below the header, but {} is not a finite number",
                         array_.lines.front(), quote(rows.back().front())));
  }

  /// The row and the column of the array.
  std::pair<Eigen::Index, Eigen::Index> cell(std::size_t sample, std::size_t index) const {
    return {is_across_ ? index : sample, is_across_ ? sample : index};
  }

  std::string place(std::size_t sample, std::size_t index) const {
    const auto [row, across] = cell(sample, index);
    return array_.lines.empty() ? array_.place(row, across)
                                : fmt::format("{}, line {}, column {}", array_.source,
                                              array_.lines[row], across + 1);
  }

  std::vector<double> unchecked_column(std::size_t index) const {
    std::vector<double> numbers(samples_);
    for (std::size_t i = 0; i < samples_; ++i)
      numbers[i] = std::apply(array_, cell(i, index));
    return numbers;
  }

  std::vector<double> column(std::size_t index) const {
    std::vector<double> numbers = unchecked_column(index);
    for (std::size_t i = 0; i < samples_; ++i)
      if (!std::isfinite(numbers[i])) {
        const auto [row, across] = cell(i, index);
        const auto fault = array_.faults.find(across);
        throw InputError(fmt::format("{}: {}", place(i, index),
                                     fault != array_.faults.end() && fault->second.row == row
                                         ? fault->second.cause
                                         : format_number(numbers[i]) + " is not a finite number"));
      }
    return numbers;
  }

  /// Beyond the first column, "T" may be a temperature and "s" a distance.
  bool names_time(std::size_t index) const {
    const RecordLabel &label = labels_[index];
    const Label name(label.name);
    const bool is_clear = label.name.size() > 2 || label.name == "t" || seconds_in(label.unit);
    return name.quantity == Quantity::time && !name.number &&
           (is_clear || (index == 0 && label.unit.empty()));
  }

  /// Where each channel has its own times, they stand before it. Dates and times of day are passed
  /// over, so that a `step` can take their place.
  std::optional<std::size_t> named_time_column(std::optional<std::size_t> values) const {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < labels_.size(); ++i)
      if (names_time(i) && (!found || (values && i < *values)) && !is_all_words(i))
        found = i;
    return found;
  }

  bool is_all_words(std::size_t index) const {
    for (std::size_t i = 0; i < samples_; ++i)
      if (!std::isnan(std::apply(array_, cell(i, index))))
        return false;
    return true;
  }

  std::size_t default_value_column(std::optional<std::size_t> times) const {
    if (!times) {
      refuse_decimal_commas();
      return 0;
    }
    for (std::size_t i = 1; i < labels_.size(); ++i)
      if (const std::size_t index = (*times + i) % labels_.size(); !names_time(index))
        return index;
    refuse("its header names only times, so it has no column of values");
  }

  /// For a file that was said to have no times, and names none.
  bool is_first_column_time(std::optional<std::size_t> values) {
    if (labels_.size() == 1)
      return false;
    const std::vector<double> first = unchecked_column(0);
    const auto fails_to_rise = [](double before, double after) { return !(after > before); };
    if (std::ranges::adjacent_find(first, fails_to_rise) != first.end())
      return false;
    const std::optional<double> own = rough_step(first);
    // A column that counts the samples has no times that could disagree.
    if (values && (*values == 0 || !own || *own == 1.0)) {
      if (*values == 0)
        warn("column 1 rises as times do, but is used for the values, as `column` asks");
      return false;
    }
    if (!values && !(own && has_step({.step = *own}, *request_.step)))
      refuse(fmt::format("column 1 rises as times do, but not by the `step` of {}. If it has the "
                         "times, leave `step` out; otherwise choose the values with `column`",
                         *request_.step));
    if (!values)
      warn("column 1 rises by `step`, and so is taken for the times, not for the values");
    return true;
  }

  /// Without times, nothing else shows that a row has lost its sample.
  void take_step() {
    record_.step = *request_.step;
    const std::vector<std::uint32_t> &lines = array_.lines;
    if (lines.size() < 2)
      return;
    // Some files have an empty line after each row.
    std::uint32_t spacing = lines[1] - lines[0];
    for (std::size_t i = 1; i < lines.size(); ++i)
      spacing = std::min(spacing, lines[i] - lines[i - 1]);
    const auto before = std::ranges::adjacent_find(
        lines, [spacing](std::uint32_t line, std::uint32_t next) { return next - line > spacing; });
    if (before != lines.end())
      warn(fmt::format("line {} has no sample and is passed over. If one is missing there, all "
                       "later ones come a step early",
                       *before + spacing));
  }

  void read_times(std::size_t index) {
    set_record_times(record_, column(index), [&](std::size_t i) { return place(i, index); });
    const RecordLabel &label = labels_[index];
    const std::string &unit =
        label.unit.empty() && label.name != "h" && seconds_in(label.name) ? label.name : label.unit;
    // A `step` in seconds is the user's own conversion of times in another unit.
    if (const double seconds = seconds_in(unit).value_or(1.0);
        seconds != 1.0 && request_.step && has_step(record_, *request_.step / seconds)) {
      record_.times = std::vector<double>();
      record_.first_time *= seconds;
      record_.step = *request_.step;
      return;
    }
    require_step(record_, request_.step, array_.source);
    warn_of_time_unit(record_, unit, array_.source);
    static const std::regex other_axis(
        R"(freq.*|period.*|index|sample|samples?[ _]?(no\.?|number)|no\.?|n|i)", std::regex::icase);
    if (label.name.size() < longest_pattern_text && std::regex_match(label.name, other_axis))
      warn(fmt::format("{} is used for the times, though its header says otherwise",
                       describe(index)));
  }

  void refuse_frequencies() const {
    if (const std::string unit = lower_case(labels_[0].unit); (unit == "hz" || unit == "khz") &&
                                                              labels_.size() > 1 &&
                                                              !(request_.step && request_.column))
      refuse(fmt::format(
          "{} has frequencies, so the file is a spectrum or a spectral density, not "
          R"(a history in time. A density is the `file` of a signal with shape = "random")",
          describe(0)));
  }

  void refuse_density(std::size_t index) const {
    if (is_per_hertz(labels_[index]))
      refuse(fmt::format("{} is a spectral density, not a history in time", describe(index)));
  }

  /// One column with decimal commas reads as two: whole numbers, and numbers without a sign.
  void refuse_decimal_commas() const {
    if (array_.separator != ',' || array_.columns() != 2 || !array_.labels.empty())
      return;
    for (Eigen::Index row = 0; row < array_.rows(); ++row)
      if (array_(row, 0) != std::trunc(array_(row, 0)) || array_(row, 1) < 0.0)
        return;
    refuse("it may have two columns, or one with decimal commas. Give `column` if it has two, and "
           "otherwise save it with decimal points");
  }

  const RecordRequest &request_;
  Array array_;
  bool is_across_;
  std::size_t samples_;
  std::vector<RecordLabel> labels_;
  RecordFile record_;
};

} // namespace

RecordFile read_table_record(const RecordRequest &request) {
  return RecordTable(request).read();
}

hybrid::Contents read_table_density(const RecordRequest &request) {
  return RecordTable(request).read_density();
}

} // namespace kickbeam::io
