#pragma once

#include <kickbeam/io/array_file.h>
#include <kickbeam/io/matrix_entries.h>

#include <deque>
#include <optional>
#include <string_view>

namespace kickbeam::io {

/// The lines of a text of numbers, as fields between blanks, commas or semicolons.
class FieldReader {
public:
  explicit FieldReader(LineReader lines) : lines_(std::move(lines)) {}

  /// The line that is so far beyond the next; empty beyond the end.
  std::string_view peek(std::size_t ahead);

  /// Moves to the next line. False at the end of the text.
  bool next_line();

  /// The same, past blank lines and those that begin with %, #, ! or **.
  bool next_record();

  const std::string &text() const { return current_.text; }
  const std::vector<std::string_view> &fields() const { return fields_; }
  std::size_t line() const { return current_.number; }
  const std::string &name() const { return lines_.name(); }

  /// Each throws unless the @p field is one. An entry may have Fortran's exponents, as in 1.5D+03
  /// and 1.5-103, and is refused if the end of the file seems to have cut it short.
  long integer(std::string_view field, std::string_view what) const;
  double entry(std::string_view field);

  /// MatrixEntries::digits
  int digits() const { return digits_; }

  [[noreturn]] void refuse(std::string_view cause) const;

private:
  struct Line {
    std::string text;
    std::size_t number = 0;
    bool has_end = true;
  };

  bool read(Line &line);

  LineReader lines_;
  std::deque<Line> ahead_;
  Line current_;
  std::vector<std::string_view> fields_;
  /// Of the entries in all earlier lines, without their signs.
  std::optional<std::size_t> least_width_;
  int digits_ = 0;
  long nonzero_entries_ = 0;
};

bool is_matrix_market(FieldReader &reader);
void read_matrix_market(FieldReader &reader, MatrixEntries &matrix);

bool is_harwell_boeing(FieldReader &reader);
void read_harwell_boeing(FieldReader &reader, MatrixEntries &matrix);

/// Lines of row, column and value, as from CalculiX; or of two nodes with their directions and a
/// value, as from Abaqus.
void read_entry_list(FieldReader &reader, MatrixEntries &matrix);

inline constexpr std::string_view npy_signature = "\x93NUMPY";
Array read_npy(std::istream &stream, const std::string &name);

/// By the first 128 bytes.
bool is_mat_file(std::string_view start);
MatrixEntries read_mat_file(const std::filesystem::path &file, const std::string &variable);
Array read_mat_array(const std::filesystem::path &file, const std::string &variable);

struct FileAndVariable {
  std::filesystem::path file;
  std::string variable{};
};

/// "model.mat:K", unless a file has that whole name.
FileAndVariable split_variable(const std::filesystem::path &given);

/// Those by which a format is known. The @p stream is left at its start.
std::string first_bytes(std::istream &stream);

/// Throws InputError for files that are easily taken for ones that can be read.
void refuse_foreign_format(std::string_view start, const std::string &name);

} // namespace kickbeam::io
