// PEER's strong-motion records: three lines of text, one with the count and the step, and values.

#include "import/records/fortran_line.h"
#include "import/records/record_formats.h"
#include "import/records/record_labels.h"
#include "import/records/record_times.h"
#include "import/snapshots/cells.h"
#include "import/snapshots/label.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <cmath>
#include <regex>

namespace kickbeam::io {
namespace {

bool names_count_and_step(std::string_view text) {
  static const std::regex names(R"(\bNPTS\b.*\bDT\b)", std::regex::icase);
  text = trim(text);
  return text.size() < longest_pattern_text && !is_comment_line(text) &&
         std::regex_search(text.begin(), text.end(), names);
}

/// Reads up to the values, and gives their count.
std::size_t read_peer_header(LineReader &lines, RecordFile &record) {
  static const std::regex unit(R"(UNITS\s+OF\s+([^\s,;.]+))", std::regex::icase);
  static const std::regex names_first(
      R"(NPTS\s*=\s*([^\s,;]+)[\s,;]*DT\s*=\s*([-+.,\d]*\d(?:[ED][-+]?\d+)?)\.?\s*([A-Z]*))",
      std::regex::icase);
  static const std::regex numbers_first(R"(^([^\s,;]+)[\s,;]+([^\s;]*\d)\.?[\s,;]+NPTS())",
                                        std::regex::icase);
  std::string line;
  std::smatch match;
  while (lines.read(line) && !names_count_and_step(line))
    if (line = trim(line);
        line.size() < longest_pattern_text && std::regex_search(line, match, unit))
      record.unit = record_unit(match.str(1));

  line = trim(line);
  const std::string place = fmt::format("{}, line {}", lines.name(), lines.line_number());
  long count = -1;
  if (std::regex_search(line, match, names_first) ||
      std::regex_search(line, match, numbers_first)) {
    count = parse_integer(match.str(1)).value_or(-1);
    record.step = cell_value(match.str(2)).value_or(0.0);
  }
  if (count < 0 || !std::isfinite(record.step) || record.step <= 0.0)
    throw InputError(fmt::format("{}: a PEER header needs a count and a positive step, as in "
                                 "'NPTS= 4000, DT= .01 SEC', but this is {}",
                                 place, quote(line)));
  require_two_samples(count, place);
  if (seconds_in(match.str(3)))
    warn_of_time_unit(record, match.str(3), place);
  return count;
}

/// From its decimal point on, which is the same for all numbers of one format.
std::size_t width_of_last_number(std::string_view line) {
  line = trim(line);
  const std::size_t point = line.rfind('.');
  return point == std::string_view::npos ? 0 : line.size() - point;
}

} // namespace

bool is_peer_record(FieldReader &reader) {
  // The header has four lines, but users add to it.
  constexpr std::size_t most_header_lines = 12;
  for (std::size_t ahead = 0; ahead < most_header_lines; ++ahead)
    if (names_count_and_step(reader.peek(ahead)))
      return true;
  return false;
}

RecordFile read_peer_record(const RecordRequest &request) {
  LineReader lines(request.file, max_record_bytes);
  const std::string &name = lines.name();
  if (request.column && parse_integer(*request.column) != 1)
    throw InputError(
        fmt::format("{}: a PEER file has one history, and so no column {}. Leave `column` out",
                    name, quote(*request.column)));
  RecordFile record;
  const std::size_t count = read_peer_header(lines, record);
  require_step(record, request.step, name);

  std::size_t width_before = 0;
  for (std::string line; lines.read(line);) {
    if (trim(line).empty() || is_comment_line(line))
      continue;
    append_fortran_numbers(line, record.values, name, lines.line_number());
    if (record.values.size() > count)
      throw InputError(
          fmt::format("{}, line {}: there are more values than the {} of the header's NPTS", name,
                      lines.line_number(), count));
    // What is left of .1234E-02 is still a number, but a hundred times too large.
    constexpr std::size_t programs_width = 8;
    const std::size_t width = width_of_last_number(line);
    if (!lines.has_line_end() && width_before >= programs_width && width < width_before &&
        record.values.size() == count)
      throw InputError(fmt::format("{}, line {}: the file is truncated: it ends within its last "
                                   "number. If that is whole, end its line",
                                   name, lines.line_number()));
    width_before = width;
  }
  if (record.values.size() < count)
    throw InputError(
        fmt::format("{}, line {}: the file ends after {} values, but the header's NPTS is {}", name,
                    lines.line_number(), record.values.size(), count));
  return record;
}

} // namespace kickbeam::io
