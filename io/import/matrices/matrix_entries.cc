#include "import/matrices/formats.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <istream>
#include <span>

namespace kickbeam::io {
namespace {

/// Numbers that have come from a text keep its digits in any format, however many that may show.
void notice_short_decimals(MatrixEntries &matrix) {
  // One with fewer digits than the second may have been typed, and be exact.
  constexpr int digits_of_calculix = 14, typed_digits = 11;
  // So many show it, and each has to be printed.
  constexpr std::size_t sampled = 1000;
  const std::size_t count = std::min(matrix.entries.size(), sampled);
  const auto is_short = [](const Eigen::Triplet<double> &entry) {
    const auto has_digits = [value = entry.value()](int digits) {
      return parse_number(fmt::format("{:.{}e}", value, digits - 1)) == value;
    };
    return has_digits(digits_of_calculix) && !has_digits(typed_digits) &&
           entry.value() != std::round(entry.value());
  };
  if (2 * static_cast<std::size_t>(
              std::ranges::count_if(std::span(matrix.entries).first(count), is_short)) >
      count)
    matrix.digits = std::min(matrix.digits, digits_of_calculix);
}

void refuse_variable(const std::string &variable, const MatrixEntries &matrix) {
  if (!variable.empty())
    matrix.refuse(0, fmt::format("it is no MATLAB file or other file of several matrices, and so "
                                 "has no variable {}",
                                 quote(variable)));
}

} // namespace

double BinaryType::value_of(const char *first) const {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < bytes; ++i)
    bits = bits << 8U | static_cast<unsigned char>(first[is_big_endian ? i : bytes - 1 - i]);
  if (kind == 'f')
    return bytes == 8 ? std::bit_cast<double>(bits)
                      : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  const std::size_t unused = 64 - 8 * bytes;
  return kind == 'u' ? static_cast<double>(bits)
                     : static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
}

bool is_wanted(const std::string &wanted, std::string_view name,
               const std::vector<std::string> &found) {
  const auto is_it = [&](std::string_view each) { return lower_case(each) == lower_case(wanted); };
  return wanted.empty() ? found.empty() : is_it(name) && std::ranges::none_of(found, is_it);
}

std::string it_has(std::vector<std::string> names) {
  // More would bury the message.
  constexpr std::size_t most_listed = 40;
  names.resize(std::min(names.size(), most_listed));
  return names.empty() ? "It has none" : fmt::format("It has {}", fmt::join(names, ", "));
}

void require_matrix_named(const std::string &wanted, const std::vector<std::string> &found,
                          MatrixEntries &matrix) {
  std::vector<std::string> listed;
  for (const std::string &name : found) {
    if (wanted.empty() ? found.size() == 1 : lower_case(name) == lower_case(wanted)) {
      matrix.source += ':' + name;
      return;
    }
    listed.push_back(quote(name));
  }
  matrix.refuse(0, fmt::format("{}. {}",
                               wanted.empty() ? "name a matrix, as in \"FILE:NAME\""
                                              : "there is no matrix " + quote(wanted),
                               it_has(listed)));
}

long MatrixEntries::row_named(const hybrid::DofName &name) {
  const auto [place, is_new] = rows_by_name.try_emplace(
      (greatest_direction + 1) * name.node + name.direction, names.size() + 1);
  if (is_new)
    names.push_back(name);
  return place->second;
}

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

MatrixEntries entries_of(const Array &array) {
  MatrixEntries matrix{.source = array.source,
                       .storage = MatrixEntries::Storage::general,
                       .digits = array.is_single_precision ? single_digits : double_digits};
  matrix.state_size(array.rows(), array.columns());
  for (long row = 0; row < matrix.size; ++row)
    for (long column = 0; column < matrix.size; ++column)
      matrix.add(row + 1, column + 1, array(row, column));
  return matrix;
}

MatrixEntries parse_matrix(std::unique_ptr<std::istream> stream, const std::string &name,
                           const std::string &variable, std::string_view role) {
  MatrixEntries matrix{name};
  const std::string start = first_bytes(*stream);
  refuse_foreign_format(start, name);
  if (start.starts_with(npy_signature)) {
    refuse_variable(variable, matrix);
    return entries_of(read_npy(*stream, name));
  }
  if (is_op4_binary(start)) {
    read_op4_binary(*stream, variable, matrix);
    return matrix;
  }
  FieldReader reader(LineReader(std::move(stream), name, max_matrix_bytes));
  if (is_user_element(reader)) {
    read_user_elements(reader, variable.empty() ? std::string(role) : variable, matrix);
  } else if (is_op4_text(reader)) {
    read_op4_text(reader, variable, matrix);
  } else if (!is_harwell_boeing(reader) && is_bulk_data(reader)) {
    read_dmig(reader, variable, matrix);
  } else {
    if (!start.empty())
      refuse_variable(variable, matrix);
    if (is_matrix_market(reader))
      read_matrix_market(reader, matrix);
    else if (is_harwell_boeing(reader))
      read_harwell_boeing(reader, matrix);
    else
      read_entry_list(reader, matrix);
  }
  // Numbers with few digits were typed, and are exact.
  constexpr int least_printed_digits = 6;
  matrix.digits = reader.digits() < least_printed_digits ? double_digits
                                                         : std::min(reader.digits(), double_digits);
  return matrix;
}

MatrixEntries read_matrix(const std::filesystem::path &file, const std::string &variable,
                          std::string_view role) {
  std::unique_ptr<std::istream> stream = open_for_reading(file, max_matrix_bytes);
  const std::string start = first_bytes(*stream);
  MatrixEntries matrix = start.starts_with(zip_signature) ? read_npz_matrix(file, variable)
                         : !is_op4_binary(start) && is_mat_file(start)
                             ? read_mat_file(file, variable)
                             : parse_matrix(std::move(stream), file.string(), variable, role);
  notice_short_decimals(matrix);
  return matrix;
}

} // namespace kickbeam::io
