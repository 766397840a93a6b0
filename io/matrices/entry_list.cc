#include "matrices/formats.h"

#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <limits>
#include <unordered_map>

namespace kickbeam::io {
namespace {

bool is_heading(const FieldReader &reader) {
  return std::ranges::none_of(
      reader.fields(), [](std::string_view field) { return parse_number(field).has_value(); });
}

hybrid::DofName dof_name(const FieldReader &reader, std::string_view node,
                         std::string_view direction) {
  constexpr std::array<std::string_view, 6> labels{"ux", "uy", "uz", "rotx", "roty", "rotz"};
  const auto *const label =
      direction.size() > 1 ? std::ranges::find(labels, lower_case(direction)) : labels.end();
  const long way =
      label != labels.end() ? label - labels.begin() + 1 : reader.integer(direction, "a direction");
  const long number = reader.integer(node, "a node");
  if (way < 1 || way > 99)
    reader.refuse(fmt::format("the direction {} is out of range: they are counted from 1", way));
  if (number < -std::numeric_limits<int>::max() || number > std::numeric_limits<int>::max())
    reader.refuse(fmt::format("the node {} is out of range", number));
  return {static_cast<int>(number), static_cast<int>(way)};
}

void require_fields(const FieldReader &reader, std::size_t count) {
  if (reader.fields().size() != count)
    reader.refuse(fmt::format("this line has {} fields, where the first has {}{}",
                              reader.fields().size(), count,
                              reader.fields().size() < count ? ". The file may be truncated" : ""));
}

/// Its rows are numbered as they are met.
void read_named_entries(FieldReader &reader, MatrixEntries &matrix) {
  std::unordered_map<long, long> rows;
  const auto row_at = [&](std::size_t field) {
    const hybrid::DofName name =
        dof_name(reader, reader.fields()[field], reader.fields()[field + 1]);
    const auto [place, is_new] =
        rows.try_emplace(100L * name.node + name.direction, rows.size() + 1);
    if (is_new)
      matrix.names.push_back(name);
    return place->second;
  };
  matrix.storage = MatrixEntries::Storage::symmetric;
  do {
    require_fields(reader, 5);
    const long row = row_at(0);
    matrix.add(row, row_at(2), reader.entry(reader.fields()[4]), reader.line());
  } while (reader.next_record());
}

void read_numbered_entries(FieldReader &reader, MatrixEntries &matrix) {
  const std::size_t first_line = reader.line();
  long count = 0;
  do {
    require_fields(reader, 3);
    const std::vector<std::string_view> &fields = reader.fields();
    matrix.add(reader.integer(fields[0], "a row"), reader.integer(fields[1], "a column"),
               reader.entry(fields[2]), reader.line());
    ++count;
  } while (reader.next_record());

  if (count > 2 && !matrix.entries.empty() && matrix.lines[0] == first_line)
    if (const Eigen::Triplet<double> &first = matrix.entries[0];
        first.row() + 1 == matrix.size && first.col() == first.row() &&
        first.value() == static_cast<double>(count - 1))
      matrix.refuse(first_line, "this looks like the size in a Matrix Market file. Put its header "
                                "above it, or remove it");
}

} // namespace

void read_entry_list(FieldReader &reader, MatrixEntries &matrix) {
  if (!reader.next_record())
    matrix.refuse(0, "the file is empty");
  if (reader.fields()[0].starts_with('*'))
    reader.refuse("this is a keyword of an input deck, and no entry of a matrix. From Abaqus, use "
                  "*MATRIX GENERATE and *MATRIX OUTPUT");
  if (reader.fields().size() == 3 && is_heading(reader) && !reader.next_record())
    matrix.refuse(0, "the file has no entries");
  if (reader.fields().size() == 3 && !is_heading(reader))
    read_numbered_entries(reader, matrix);
  else if (reader.fields().size() == 5 && !is_heading(reader))
    read_named_entries(reader, matrix);
  else
    reader.refuse(fmt::format("the format is not known: it begins with {}. These are read: Matrix "
                              "Market, Harwell–Boeing, "
                              ".mat, .npy, and lists of entries as from CalculiX and Abaqus",
                              quote(reader.text())));
}

std::vector<hybrid::DofName> parse_dof_names(LineReader lines) {
  FieldReader reader(std::move(lines));
  std::vector<hybrid::DofName> names;
  while (reader.next_record()) {
    const std::vector<std::string_view> &fields = reader.fields();
    const std::size_t point = fields[0].find('.');
    if (names.empty() && is_heading(reader))
      continue;
    if (fields.size() == 1 && point != std::string_view::npos)
      names.push_back(dof_name(reader, fields[0].substr(0, point), fields[0].substr(point + 1)));
    else if (fields.size() == 2 ||
             (fields.size() == 3 && parse_integer(fields[0]) == std::ssize(names) + 1))
      names.push_back(dof_name(reader, fields[fields.size() - 2], fields.back()));
    else
      reader.refuse(fmt::format("the name of row {} must be NODE.DIRECTION, but is {}",
                                names.size() + 1, quote(reader.text())));
    if (std::ssize(names) > max_matrix_rows)
      reader.refuse(fmt::format("there are more than the limit of {} rows", max_matrix_rows));
  }
  return names;
}

} // namespace kickbeam::io
