#include "matrices/formats.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <cmath>
#include <istream>

namespace kickbeam::io {

void MatrixEntries::refuse(std::size_t line, std::string_view cause) const {
  throw InputError(line > 0 ? fmt::format("{}, line {}: {}", source, line, cause)
                            : fmt::format("{}: {}", source, cause));
}

void MatrixEntries::state_size(long rows, long columns, std::size_t line) {
  if (rows > max_matrix_rows || columns > max_matrix_rows)
    refuse(line, fmt::format("the size {} × {} is too large: the limit is {} rows", rows, columns,
                             max_matrix_rows));
  if (rows != columns || rows < 1)
    refuse(line,
           fmt::format("the matrix must be square and not empty, but is {} × {}", rows, columns));
  size = rows;
  is_size_stated = true;
}

void MatrixEntries::add(long row, long column, double value, std::size_t line) {
  const long last = is_size_stated ? size : max_matrix_rows;
  if (row == 0 || column == 0)
    refuse(line, "an index is 0, but rows and columns are counted from 1. Add 1 to all of them");
  if (row < 0 || column < 0 || row > last || column > last)
    refuse(line, fmt::format("the index ({}, {}) is out of range: {} {} rows", row, column,
                             is_size_stated ? "the matrix has" : "the limit is", last));
  if (!std::isfinite(value))
    refuse(line, fmt::format("the entry ({}, {}) is {}, and must be finite", row, column, value));
  size = std::max({size, row, column});
  if (value == 0.0)
    return;
  // Mirrored, they must still be counted by an int.
  if (constexpr std::size_t most = 1'000'000'000; entries.size() == most)
    refuse(line, fmt::format("the matrix has more than the limit of {} entries", most));
  entries.emplace_back(static_cast<int>(row - 1), static_cast<int>(column - 1), value);
  lines.push_back(static_cast<std::uint32_t>(line));
}

MatrixEntries parse_matrix(std::unique_ptr<std::istream> stream, const std::string &name) {
  MatrixEntries matrix{name};
  const std::string start = first_bytes(*stream);
  refuse_foreign_format(start, name);
  if (start.starts_with(npy_signature)) {
    const Array array = read_npy(*stream, name);
    matrix.state_size(array.rows(), array.columns());
    matrix.storage = MatrixEntries::Storage::general;
    matrix.digits = array.is_single_precision ? 7 : 16;
    for (long row = 0; row < matrix.size; ++row)
      for (long column = 0; column < matrix.size; ++column)
        matrix.add(row + 1, column + 1, array(row, column));
    return matrix;
  }
  FieldReader reader(LineReader(std::move(stream), name, max_matrix_bytes));
  if (is_matrix_market(reader))
    read_matrix_market(reader, matrix);
  else if (is_harwell_boeing(reader))
    read_harwell_boeing(reader, matrix);
  else
    read_entry_list(reader, matrix);
  // Numbers with few digits were typed, and are exact.
  matrix.digits = reader.digits() < 6 ? 16 : std::min(reader.digits(), 16);
  return matrix;
}

MatrixEntries read_matrix(const std::filesystem::path &file, const std::string &variable) {
  std::unique_ptr<std::istream> stream = open_for_reading(file, max_matrix_bytes);
  if (is_mat_file(first_bytes(*stream)))
    return read_mat_file(file, variable);
  MatrixEntries matrix = parse_matrix(std::move(stream), file.string());
  if (!variable.empty())
    matrix.refuse(0,
                  fmt::format("it is no MATLAB file, and so has no variable {}", quote(variable)));
  return matrix;
}

} // namespace kickbeam::io
