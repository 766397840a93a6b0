#include "import/matrices/formats.h"

#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace kickbeam::io {
namespace {

bool is_heading(const FieldReader &reader) {
  return std::ranges::none_of(
      reader.fields(), [](std::string_view field) { return parse_number(field).has_value(); });
}

void require_fields(const FieldReader &reader, std::size_t count) {
  if (reader.fields().size() != count)
    reader.refuse(fmt::format("this line has {} fields, where the first has {}{}",
                              reader.fields().size(), count,
                              reader.fields().size() < count ? ". The file may be truncated" : ""));
}

void read_named_entries(FieldReader &reader, MatrixEntries &matrix) {
  const auto row_at = [&](std::size_t field) {
    return matrix.row_named(reader.dof_name(reader.fields()[field], reader.fields()[field + 1]));
  };
  matrix.storage = MatrixEntries::Storage::symmetric;
  matrix.may_be_cut_short = true;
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

std::vector<hybrid::DofName> read_mapping_vector(FieldReader &reader) {
  if (!reader.next_record() || reader.fields().size() != 2 || reader.fields()[1] != "1")
    reader.refuse("a mapping vector must be one column, and this line must give its size");
  const long count = reader.integer(reader.fields()[0], "the size");
  std::vector<hybrid::DofName> nodes;
  while (std::ssize(nodes) <= std::min(count, max_matrix_rows) && reader.next_record()) {
    require_fields(reader, 1);
    nodes.push_back({reader.dof_name(reader.fields()[0], "1").node, any_direction});
    if (nodes.back().node < 1)
      reader.refuse(fmt::format(
          "{} is not the number of a node. Export the vector BACK, which has the node of each "
          "place in the matrices",
          nodes.back().node));
  }
  if (std::ssize(nodes) != count)
    reader.refuse(fmt::format("the mapping vector does not have the {} entries that it states. The "
                              "file may be truncated",
                              count));
  return nodes;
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
                              "Market, Harwell–Boeing, .mat, .npy, .npz, Nastran's DMIG and OP4, "
                              "and what CalculiX and Abaqus write",
                              quote(reader.text())));
}

std::vector<hybrid::DofName> parse_dof_names(LineReader lines) {
  FieldReader reader(std::move(lines));
  if (is_matrix_market(reader))
    return read_mapping_vector(reader);
  std::vector<hybrid::DofName> names;
  while (reader.next_record()) {
    const std::vector<std::string_view> &fields = reader.fields();
    const std::size_t point = fields[0].find('.');
    if (names.empty() && is_heading(reader))
      continue;
    if (fields.size() == 1 && point != std::string_view::npos)
      names.push_back(reader.dof_name(fields[0].substr(0, point), fields[0].substr(point + 1)));
    else if (fields.size() == 2 ||
             (fields.size() == 3 && parse_integer(fields[0]) == std::ssize(names) + 1))
      names.push_back(reader.dof_name(fields[fields.size() - 2], fields.back()));
    else
      reader.refuse(fmt::format("the name of row {} must be NODE.DIRECTION, but is {}",
                                names.size() + 1, quote(reader.text())));
    if (std::ssize(names) > max_matrix_rows)
      reader.refuse(fmt::format("there are more than the limit of {} rows", max_matrix_rows));
  }
  return names;
}

} // namespace kickbeam::io
