#include "import/records/record_formats.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <cmath>
#include <regex>

namespace kickbeam::io {
namespace {

/// Whether it can be looked into, as a pipe cannot, and has none of the binary arrays' signatures.
bool may_begin_with_text(const std::filesystem::path &file) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(file, ignored))
    return false;
  const std::string start = first_bytes(*open_for_reading(file, max_record_bytes));
  if (is_mat_file(start) || start.starts_with(npy_signature) || start.starts_with(zip_signature) ||
      start.starts_with("# Created by Octave"))
    return false;
  refuse_foreign_format(start, file.string());
  return true;
}

} // namespace

RecordFile read_record(const RecordRequest &request) {
  if (request.step && !(std::isfinite(*request.step) && *request.step > 0.0))
    throw InputError(fmt::format("{}: `step` must be a positive number, but is {}",
                                 request.file.string(), *request.step));
  if (may_begin_with_text(request.file)) {
    FieldReader reader(LineReader(request.file, max_record_bytes));
    if (is_universal_file(reader))
      return read_universal_record(request);
    if (is_peer_record(reader))
      return read_peer_record(request);
  }
  return read_table_record(request);
}

hybrid::Contents read_density(const RecordRequest &request) {
  if (may_begin_with_text(request.file)) {
    FieldReader reader(LineReader(request.file, max_record_bytes));
    if (is_universal_file(reader))
      return read_universal_density(request);
    if (is_peer_record(reader))
      throw InputError(fmt::format(
          R"({} is a history in time, not a spectral density. To follow it, leave out shape = "random")",
          request.file.string()));
  }
  return read_table_density(request);
}

void note_density_units(hybrid::Contents &contents, const std::string &source,
                        std::string_view of_frequencies, std::string_view of_densities) {
  const auto has = [](std::string_view text, const char *pattern) {
    return std::regex_search(lower_case(text.substr(0, longest_pattern_text)), std::regex(pattern));
  };
  if (has(of_densities, "(^|[^a-z])db([^a-z]|$)|sqrt|√|rt ?hz"))
    throw InputError(
        fmt::format("{}: the values are {}, but a density must be in squared units per hertz",
                    source, quote(of_densities)));
  if (has(of_frequencies, "khz|rad|rpm|cpm|omega|ω"))
    contents.warnings.push_back(fmt::format("{}: the frequencies are {}, and no unit is converted. "
                                            "They are taken as cycles per unit of the case's time",
                                            source, quote(of_frequencies)));
  if (has(of_densities, R"((^|[^a-z])gn?s? ?\)?(\^|\*\*)?(2|²)|(^|[^a-z])g\*g)"))
    contents.unit = "g";
}

} // namespace kickbeam::io
