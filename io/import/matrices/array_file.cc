#include "import/matrices/formats.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <array>
#include <istream>

namespace kickbeam::io {

FileAndVariable split_variable(const std::filesystem::path &given) {
  std::error_code ignored;
  const std::string name = given.filename().string();
  const std::size_t colon = name.rfind(':');
  if (colon == std::string::npos || std::filesystem::exists(given, ignored))
    return {given};
  return {given.parent_path() / name.substr(0, colon), std::string(trim(name.substr(colon + 1)))};
}

std::string first_bytes(std::istream &stream) {
  std::string start(128, '\0');
  stream.read(start.data(), std::ssize(start));
  start.resize(stream.gcount());
  stream.clear();
  stream.seekg(0);
  return start;
}

void refuse_foreign_format(std::string_view start, const std::string &name) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 4> advice{
      {{"\x1F\x8B", "it is compressed. Unpack it with gunzip"},
       {"\x89HDF", "it is an HDF5 file, but not one of MATLAB's. In Octave, use save -v7"},
       {"# Created by Octave", "it is in Octave's own format. Use save -v7"},
       {"Octave-1-", "it is in Octave's own format. Use save -v7"}}};
  for (const auto &[signature, text] : advice)
    if (start.starts_with(signature))
      throw InputError(fmt::format("{}: {}", name, text));
}

std::string Array::place(Eigen::Index row, Eigen::Index column) const {
  const std::size_t line = row < 0 ? header_line : lines.empty() ? row + 1 : lines.at(row);
  return fmt::format("{}, row {}, column {}", source, line, column + 1);
}

Array read_array(const std::filesystem::path &given, FaultyCells faulty) {
  constexpr std::size_t max_bytes = 4096 * mebibyte;
  const auto [file, variable] = split_variable(given);
  // A pipe cannot be looked into first, and is taken for text.
  if (std::error_code ignored; !std::filesystem::is_regular_file(file, ignored))
    return parse_table(LineReader(file, max_bytes), faulty);
  std::unique_ptr<std::istream> stream = open_for_reading(file, max_bytes);
  const std::string start = first_bytes(*stream);
  if (is_mat_file(start))
    return read_mat_array(file, variable);
  if (start.starts_with(zip_signature))
    return read_npz_array(file, variable);
  if (!variable.empty())
    throw InputError(fmt::format("{}: it is no MATLAB file, and so has no variable {}",
                                 file.string(), quote(variable)));
  if (start.starts_with(npy_signature))
    return read_npy(*stream, file.string());
  // Octave's text has one table, if one variable was saved.
  if (!start.starts_with("# Created by Octave"))
    refuse_foreign_format(start, file.string());
  return parse_table(LineReader(std::move(stream), file.string(), max_bytes), faulty);
}

} // namespace kickbeam::io
