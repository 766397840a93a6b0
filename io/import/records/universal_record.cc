// Universal Files: datasets between lines of -1, of which those of type 58 hold a function each.

#include "import/records/fortran_line.h"
#include "import/records/record_formats.h"
#include "import/records/record_labels.h"
#include "import/records/record_times.h"
#include "import/snapshots/label.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/spectral_density.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <regex>

namespace kickbeam::io {
namespace {

/// Lines and blocks of bytes in turn, which a LineReader cannot give.
struct UniversalCursor {
  [[noreturn]] void refuse(std::string_view cause) const {
    throw InputError(fmt::format("{}, line {}: {}", name, line, cause));
  }

  std::string_view next_line() {
    if (rest.empty())
      refuse("the file is truncated: it ends before the line of -1 that closes its dataset");
    const std::string_view text(rest.begin(), std::ranges::find_if(rest, [](char letter) {
                                  return letter == '\n' || letter == '\r';
                                }));
    rest.remove_prefix(text.size());
    rest.remove_prefix(rest.starts_with("\r\n") ? 2 : std::min<std::size_t>(rest.size(), 1));
    ++line;
    return text;
  }

  /// The first so many of the line last read, which holds @p what. Words may follow them.
  std::vector<double> numbers_of(std::string_view text, std::size_t count,
                                 std::string_view what) const {
    std::vector<double> numbers;
    while (numbers.size() < count) {
      text = trim(text);
      if (text.empty())
        refuse(fmt::format("the line must have {}", what));
      const std::string_view word = text.substr(0, text.find_first_of(" \t"));
      append_fortran_numbers(word, numbers, name, line);
      text.remove_prefix(word.size());
    }
    return numbers;
  }

  std::string name;
  std::string_view rest;
  /// That of the line last read. Binary data count as no lines.
  std::size_t line = 0;
};

/// It has six columns. A -1 in a wider field is a number of some dataset.
bool is_dataset_delimiter(std::string_view text) {
  constexpr std::size_t widest_indent = 7;
  return trim(text) == "-1" && text.find('-') <= widest_indent;
}

/// The header's text is in Latin-1 or UTF-8, and some programs fill it up with NUL.
std::string universal_text(std::string_view bytes, const std::string &name) {
  std::string text(bytes);
  std::ranges::replace(text, '\0', ' ');
  return std::string(trim(decode_text(text, name)));
}

/// What follows the b in the first line of a binary dataset.
struct UniversalBlock {
  double byte_order = 0;
  double number_format = 0;
  double text_lines = 0;
  double bytes = 0;
};

/// A dataset 58, of which only the chosen one is read further.
struct UniversalDataset {
  /// Before its first ID line.
  UniversalCursor start;
  std::optional<UniversalBlock> block{};
};

/// Five ID lines, the function, the layout and four axes.
constexpr int universal_header_lines = 11;

void skip_dataset(UniversalCursor &cursor, const std::optional<UniversalBlock> &block) {
  if (!block) {
    while (!is_dataset_delimiter(cursor.next_line())) {
    }
    return;
  }
  for (std::size_t i = 0; static_cast<double>(i) < block->text_lines; ++i)
    cursor.next_line();
  if (block->bytes < 0 || block->bytes > static_cast<double>(cursor.rest.size()))
    cursor.refuse(fmt::format("the file is truncated: the dataset's first line announces {} bytes "
                              "of data, but {} follow",
                              block->bytes, cursor.rest.size()));
  cursor.rest.remove_prefix(static_cast<std::size_t>(block->bytes));
  std::string_view text = cursor.next_line();
  if (trim(text).empty())
    text = cursor.next_line();
  if (trim(text) != "-1")
    cursor.refuse(fmt::format("the dataset does not end after the {} bytes that its first line "
                              "announces. Was the file copied or edited as text?",
                              block->bytes));
}

std::vector<UniversalDataset> list_universal_functions(UniversalCursor cursor) {
  std::vector<UniversalDataset> functions;
  while (!cursor.rest.empty()) {
    std::string_view text = trim(cursor.next_line());
    if (text.empty() || text == "\x1A")
      continue;
    if (text != "-1")
      cursor.refuse(
          fmt::format("a dataset must begin with a line of -1, but this is {}", quote(text)));
    text = trim(cursor.next_line());
    const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
    if (digits == 0)
      cursor.refuse(fmt::format("the type of a dataset must be a number, but is {}", quote(text)));
    std::optional<UniversalBlock> block;
    if (lower_case(text.substr(digits, 1)) == "b") {
      const std::vector<double> fields =
          cursor.numbers_of(text.substr(digits + 1), 4,
                            "the byte order, the number format, and the counts of lines and bytes");
      block = {fields[0], fields[1], fields[2], fields[3]};
    }
    if (text.substr(0, digits) == "58")
      functions.push_back({cursor, block});
    skip_dataset(cursor, block);
  }
  if (functions.empty())
    throw InputError(
        fmt::format("{}: this Universal File has no dataset 58, and so no function", cursor.name));
  return functions;
}

/// The header of a dataset 58.
class UniversalFunction {
public:
  explicit UniversalFunction(const UniversalDataset &dataset)
      : cursor_(dataset.start), block_(dataset.block),
        id_(universal_text(cursor_.next_line(), cursor_.name)) {
    for (int other_id_lines = 4; other_id_lines > 0; --other_id_lines)
      cursor_.next_line();
    type_ = cursor_.numbers_of(cursor_.next_line(), 1, "the type of the function")[0];
    const std::vector<double> layout = cursor_.numbers_of(
        cursor_.next_line(), 5,
        "the type, count and spacing of the values, the first time and the step");
    layout_line_ = cursor_.line;
    precision_ = layout[0];
    count_ = layout[1];
    is_even_ = layout[2] != 0.0;
    first_time_ = layout[3];
    step_ = layout[4];
    const std::string_view abscissa = cursor_.next_line();
    abscissa_type_ = cursor_.numbers_of(abscissa, 1, "the type of the abscissa")[0];
    abscissa_unit_ = unit_of(abscissa);
    unit_ = unit_of(cursor_.next_line());
    for (int other_axes = 2; other_axes > 0; --other_axes)
      cursor_.next_line();
  }

  const std::string &id() const { return id_; }

  /// What it is instead of a history; empty if it is one.
  std::string other_kind() const {
    // From the type 2 on. The type 0 is unknown, and 1 a response in time.
    static constexpr std::array kinds{"an auto spectrum",
                                      "a cross spectrum",
                                      "a frequency response function",
                                      "a transmissibility",
                                      "a coherence",
                                      "an autocorrelation",
                                      "a cross correlation",
                                      "a power spectral density",
                                      "an energy spectral density",
                                      "a probability density",
                                      "a spectrum",
                                      "a cumulative frequency distribution",
                                      "a list of peaks and valleys",
                                      "a curve of stress over cycles",
                                      "a curve of strain over cycles",
                                      "an orbit",
                                      "a mode indicator function",
                                      "a force pattern",
                                      "a partial power",
                                      "a partial coherence",
                                      "an eigenvalue",
                                      "an eigenvector",
                                      "a shock response spectrum",
                                      "a filter",
                                      "a multiple coherence",
                                      "an order function"};
    if (type_ >= 2 && type_ < 2 + kinds.size())
      return kinds.at(static_cast<std::size_t>(type_) - 2);
    if (type_ != 0 && type_ != 1)
      return fmt::format("a function of type {}", type_);
    constexpr double frequency = 18, speed = 19, order = 20;
    if (abscissa_type_ == frequency || lower_case(abscissa_unit_).ends_with("hz"))
      return "a function of frequency";
    if (abscissa_type_ == speed || abscissa_type_ == order)
      return "a function of rotational speed or order";
    return is_complex() ? "a function with complex values" : "";
  }

  /// An auto spectrum is a density only if its unit says so. Otherwise it may be a power per line.
  bool is_density() const {
    constexpr double auto_spectrum = 2, power_spectral_density = 9;
    return type_ == power_spectral_density ||
           ((type_ == 0 || type_ == auto_spectrum) && lower_case(unit_).ends_with("/hz"));
  }

  RecordFile read() const {
    std::vector<double> numbers = all_numbers();
    RecordFile record{.unit = unit_};
    warn_of_time_unit(record, abscissa_unit_, cursor_.name);
    if (is_even_) {
      record.first_time = first_time_;
      record.step = step_;
      record.values = std::move(numbers);
      return record;
    }
    std::vector<double> times(count());
    record.values.resize(count());
    for (std::size_t i = 0; i < count(); ++i) {
      times[i] = numbers[2 * i];
      record.values[i] = numbers[2 * i + 1];
    }
    set_record_times(record, std::move(times), [this](std::size_t i) { return place_of(i); });
    return record;
  }

  hybrid::Contents read_density() const {
    // Controllers store a density as complex numbers, whose imaginary parts are round-off or zero.
    constexpr double round_off = 1e-4;
    const std::vector<double> numbers = all_numbers();
    std::vector<double> frequencies, values;
    for (std::size_t i = 0; i < count(); ++i) {
      const double *const own = &numbers[i * numbers_per_sample()];
      frequencies.push_back(is_even_ ? first_time_ + static_cast<double>(i) * step_ : own[0]);
      values.push_back(own[is_even_ ? 0 : 1]);
      if (is_complex() && std::abs(own[numbers_per_sample() - 1]) > round_off * std::abs(values[i]))
        throw InputError(fmt::format("{}: the value is complex, so the function is a cross "
                                     "spectrum, not the density of one signal",
                                     place_of(i)));
    }
    hybrid::Contents contents;
    note_density_units(contents, cursor_.name, abscissa_unit_, unit_);
    contents.density = std::make_shared<hybrid::SpectralDensity>(
        std::move(frequencies), std::move(values), [this](std::size_t i) { return place_of(i); });
    return contents;
  }

private:
  static constexpr double real_single = 2, real_double = 4, complex_single = 5, complex_double = 6;

  std::size_t count() const { return static_cast<std::size_t>(count_); }
  bool is_complex() const { return precision_ == complex_single || precision_ == complex_double; }
  std::size_t numbers_per_value() const { return is_complex() ? 2 : 1; }
  std::size_t numbers_per_sample() const { return numbers_per_value() + (is_even_ ? 0 : 1); }

  std::vector<double> all_numbers() const {
    const std::string place = fmt::format("{}, line {}", cursor_.name, layout_line_);
    if (precision_ != real_single && precision_ != real_double && !is_complex())
      throw InputError(
          fmt::format("{}: the type of the values must be 2 or 4, but is {}", place, precision_));
    if (count_ < 0 || count_ > greatest_count || count_ != std::trunc(count_))
      throw InputError(fmt::format("{}: {} is no count of samples", place, count_));
    require_two_samples(count(), place);
    if (is_even_ && step_ <= 0.0)
      throw InputError(fmt::format("{}: the {} step must be positive, but is {}", place,
                                   is_density() ? "frequency" : "time", step_));
    return block_ ? binary_numbers() : text_numbers();
  }

  /// It follows four integers and a label.
  std::string unit_of(std::string_view axis) const {
    constexpr std::size_t unit_column = 46;
    return record_unit(
        universal_text(axis.substr(std::min(unit_column, axis.size())), cursor_.name));
  }

  std::string place_of(std::size_t sample) const {
    UniversalCursor cursor = cursor_;
    if (block_)
      return fmt::format("{}, sample {} of the data after line {}", cursor.name, sample + 1,
                         cursor.line);
    for (std::vector<double> numbers; numbers.size() <= sample * numbers_per_sample();)
      append_fortran_numbers(cursor.next_line(), numbers, cursor.name, 0);
    return fmt::format("{}, line {}", cursor.name, cursor.line);
  }

  std::vector<double> text_numbers() const {
    UniversalCursor cursor = cursor_;
    const std::size_t needed = count() * numbers_per_sample();
    std::vector<double> numbers;
    for (std::string_view text = cursor.next_line(); !is_dataset_delimiter(text);
         text = cursor.next_line()) {
      append_fortran_numbers(text, numbers, cursor.name, cursor.line);
      if (numbers.size() > needed)
        cursor.refuse(fmt::format("there are more samples than the {} that line {} announces",
                                  count(), layout_line_));
    }
    if (numbers.size() < needed)
      cursor.refuse(fmt::format("the dataset ends after {} samples, but line {} announces {}",
                                numbers.size() / numbers_per_sample(), layout_line_, count()));
    return numbers;
  }

  std::vector<double> binary_numbers() const {
    constexpr double little_endian = 1, big_endian = 2, ieee_754 = 2;
    if ((block_->byte_order != little_endian && block_->byte_order != big_endian) ||
        block_->number_format != ieee_754 || block_->text_lines != universal_header_lines)
      throw InputError(fmt::format(
          "{}, line {}: a dataset 58b must have the byte order 1 or 2, the number format 2 (IEEE) "
          "and 11 lines, but this has {}, {} and {}. Export it as text",
          cursor_.name, cursor_.line - universal_header_lines, block_->byte_order,
          block_->number_format, block_->text_lines));
    const BinaryType value{block_->byte_order == big_endian, 'f',
                           precision_ == real_double || precision_ == complex_double ? 8U : 4U};
    // The format has times in single precision, but some programs give them that of the values.
    const auto bytes = static_cast<std::size_t>(block_->bytes);
    const BinaryType time{value.is_big_endian, 'f',
                          bytes == numbers_per_sample() * value.bytes * count() ? value.bytes : 4U};
    const std::size_t stride = numbers_per_value() * value.bytes + (is_even_ ? 0 : time.bytes);
    if (bytes != stride * count())
      throw InputError(fmt::format("{}, line {}: {} samples need {} bytes, but the dataset has {}",
                                   cursor_.name, layout_line_, count(), stride * count(), bytes));
    std::vector<double> numbers;
    numbers.reserve(count() * numbers_per_sample());
    const auto append = [&](const BinaryType &type, std::size_t offset) {
      numbers.push_back(type.value_of(&cursor_.rest[offset]));
      if (!std::isfinite(numbers.back()))
        throw InputError(fmt::format("{}: {} is not a finite number", place_of(offset / stride),
                                     format_number(numbers.back())));
    };
    for (std::size_t offset = 0; offset < bytes; offset += stride) {
      if (!is_even_)
        append(time, offset);
      for (std::size_t left = numbers_per_value(); left > 0; --left)
        append(value, offset + stride - left * value.bytes);
    }
    return numbers;
  }

  /// Before the data, once the header is read.
  UniversalCursor cursor_;
  std::optional<UniversalBlock> block_;
  std::string id_;
  std::string abscissa_unit_;
  std::string unit_;
  std::size_t layout_line_ = 0;
  double type_ = 0;
  double abscissa_type_ = 0;
  double precision_ = 0;
  double count_ = 0;
  double first_time_ = 0;
  double step_ = 0;
  bool is_even_ = true;
};

/// The function of a file that a request names, or else the first that suits.
class ChosenFunction {
public:
  ChosenFunction(const RecordRequest &request, std::string_view wanted,
                 const std::function<bool(const UniversalFunction &)> &suits)
      : name_(request.file.string()), bytes_(read_bytes(request.file, max_record_bytes)),
        is_named_(request.column) {
    // Only an editor puts anything before the first -1, and then the file is all text.
    if (!trim(std::string_view(bytes_).substr(0, bytes_.find('-') + 2)).starts_with("-1"))
      bytes_ = decode_text(bytes_, name_);
    std::vector<RecordLabel> labels;
    for (const UniversalDataset &dataset : list_universal_functions({name_, bytes_}))
      labels.emplace_back(functions_.emplace_back(dataset).id());
    if (request.column)
      index_ = find_record_label(labels, *request.column, "dataset", name_);
    else if (const auto first = std::ranges::find_if(functions_, suits); first != functions_.end())
      index_ = first - functions_.begin();
    described_ = describe_record_label(labels, index_, "dataset");
    if (const std::string kind = function().other_kind(); !suits(function()))
      throw InputError(fmt::format("{}: {} is {}, not {}", name_, described_,
                                   kind.empty() ? "a history in time" : kind, wanted));
  }

  const UniversalFunction &function() const { return functions_[index_]; }

  void warn_of_choice(std::vector<std::string> &warnings) const {
    if (!is_named_ && functions_.size() > 1)
      warnings.push_back(
          fmt::format("{}: of its {} functions, {} is used. Choose one with `column`", name_,
                      functions_.size(), described_));
  }

private:
  std::string name_;
  /// The functions look into these.
  std::string bytes_;
  bool is_named_;
  std::vector<UniversalFunction> functions_;
  std::size_t index_ = 0;
  std::string described_;
};

} // namespace

bool is_universal_file(FieldReader &reader) {
  static const std::regex type(R"(\d{1,5}([bB]\s.*)?)");
  if (reader.peek_past_blanks() != "-1")
    return false;
  std::size_t ahead = 0;
  while (trim(reader.peek(ahead++)).empty()) {
  }
  const std::string second(trim(reader.peek(ahead)));
  if (second.size() > longest_pattern_text || !std::regex_match(second, type))
    return false;
  // A column of whole numbers may begin in the same way.
  for (int i = 0; i < universal_header_lines; ++i)
    if (const std::string_view text = trim(reader.peek(ahead++));
        !text.empty() && !cell_value(text))
      return true;
  return false;
}

RecordFile read_universal_record(const RecordRequest &request) {
  const ChosenFunction chosen(request, "a history in time", [](const UniversalFunction &each) {
    return each.other_kind().empty();
  });
  RecordFile record = chosen.function().read();
  require_step(record, request.step, request.file.string());
  chosen.warn_of_choice(record.warnings);
  return record;
}

hybrid::Contents read_universal_density(const RecordRequest &request) {
  const ChosenFunction chosen(request, "a power spectral density", &UniversalFunction::is_density);
  hybrid::Contents contents = chosen.function().read_density();
  chosen.warn_of_choice(contents.warnings);
  return contents;
}

} // namespace kickbeam::io
