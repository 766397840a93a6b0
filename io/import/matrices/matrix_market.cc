#include "import/matrices/formats.h"

#include <kickbeam/io/text.h>

#include <fmt/core.h>

namespace kickbeam::io {
namespace {

[[noreturn]] void refuse_entry_count(const FieldReader &reader, long found, long stated) {
  reader.refuse(
      found < stated
          ? fmt::format("the file is truncated: it ends after {} of its {} entries", found, stated)
          : fmt::format("there are more entries than the {} that the header states", stated));
}

void read_coordinates(FieldReader &reader, MatrixEntries &matrix, long count) {
  long found = 0;
  for (; reader.next_record(); ++found) {
    const std::vector<std::string_view> &fields = reader.fields();
    if (found >= count)
      refuse_entry_count(reader, found + 1, count);
    if (fields.size() != 3)
      reader.refuse(fmt::format("an entry is a row, a column and a value, but this is {}{}",
                                quote(reader.text()),
                                fields.size() < 3 ? ". The file may be truncated" : ""));
    matrix.add(reader.integer(fields[0], "a row"), reader.integer(fields[1], "a column"),
               reader.entry(fields[2]), reader.line());
  }
  if (found != count)
    refuse_entry_count(reader, found, count);
}

/// Column by column, and from the diagonal down if it is symmetric.
void read_array(FieldReader &reader, MatrixEntries &matrix) {
  const bool is_triangle = matrix.storage == MatrixEntries::Storage::symmetric;
  const long count = is_triangle ? matrix.size * (matrix.size + 1) / 2 : matrix.size * matrix.size;
  long found = 0;
  for (long row = 1, column = 1; reader.next_record();)
    for (const std::string_view field : reader.fields()) {
      if (++found > count)
        refuse_entry_count(reader, found, count);
      matrix.add(row, column, reader.entry(field), reader.line());
      if (++row > matrix.size) {
        ++column;
        row = is_triangle ? column : 1;
      }
    }
  if (found != count)
    refuse_entry_count(reader, found, count);
}

} // namespace

bool is_matrix_market(FieldReader &reader) {
  const std::string line = lower_case(reader.peek_past_blanks());
  return line.starts_with("%%matrixmarket") || line.starts_with("%matrixmarket");
}

void read_matrix_market(FieldReader &reader, MatrixEntries &matrix) {
  while (reader.next_line() && reader.fields().empty())
    continue;
  std::vector<std::string> words;
  for (const std::string_view field : reader.fields())
    words.push_back(lower_case(field));
  if (words.size() < 5 || words[1] != "matrix" || (words[2] != "coordinate" && words[2] != "array"))
    reader.refuse("the header must be like '%%MatrixMarket matrix coordinate real symmetric'");
  if (words[3] != "real" && words[3] != "double" && words[3] != "integer" &&
      words[3] != "unsigned-integer")
    reader.refuse(fmt::format("the entries must be real, but are {}", quote(words[3])));
  if (words[4] != "general" && words[4] != "symmetric" && words[4] != "hermitian")
    reader.refuse(fmt::format("the matrix must be symmetric, but is {}", quote(words[4])));
  matrix.storage =
      words[4] == "general" ? MatrixEntries::Storage::general : MatrixEntries::Storage::symmetric;

  const bool is_array = words[2] == "array";
  if (!reader.next_record())
    reader.refuse("the file is truncated: it ends before the size");
  const std::vector<std::string_view> &sizes = reader.fields();
  if (sizes.size() != (is_array ? 2U : 3U))
    reader.refuse(fmt::format("this line must give the numbers of {}, but is {}",
                              is_array ? "rows and columns" : "rows, columns and entries",
                              quote(reader.text())));
  matrix.state_size(reader.integer(sizes[0], "the size"), reader.integer(sizes[1], "the size"),
                    reader.line());
  if (is_array)
    read_array(reader, matrix);
  else
    read_coordinates(reader, matrix, reader.integer(sizes[2], "the number of entries"));
}

} // namespace kickbeam::io
