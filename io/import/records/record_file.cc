#include "import/records/record_formats.h"

#include <kickbeam/general/errors.h>

#include <fmt/core.h>

#include <cmath>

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

} // namespace kickbeam::io
