#pragma once

#include <kickbeam/io/array_file.h>
#include <kickbeam/io/matrix_entries.h>

#include <deque>
#include <optional>
#include <string_view>

namespace kickbeam::io {

/// Abaqus's degrees of freedom have two digits at most.
inline constexpr long greatest_direction = 99;

/// A file's count is kept below this before it is made an integer, which could overflow.
inline constexpr double greatest_count = 1e15;

/// The lines of a text of numbers, as fields between blanks, commas or semicolons.
class FieldReader {
public:
  explicit FieldReader(LineReader lines) : lines_(std::move(lines)) {}

  /// The line that is so far beyond the next; empty beyond the end.
  std::string_view peek(std::size_t ahead);

  /// The first line ahead that is not blank, trimmed.
  std::string_view peek_past_blanks();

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

  /// Throws unless the @p node and the @p direction, a number or ANSYS's label, are in range.
  hybrid::DofName dof_name(std::string_view node, std::string_view direction,
                           int least_direction = 1) const;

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

/// What Abaqus writes of a substructure or of single elements, which are then assembled.
bool is_user_element(FieldReader &reader);
void read_user_elements(FieldReader &reader, const std::string &wanted, MatrixEntries &matrix);

/// The DMIG cards of Nastran's punch files and bulk data.
bool is_bulk_data(FieldReader &reader);
void read_dmig(FieldReader &reader, const std::string &wanted, MatrixEntries &matrix);

/// Nastran's OUTPUT4.
bool is_op4_text(FieldReader &reader);
void read_op4_text(FieldReader &reader, const std::string &wanted, MatrixEntries &matrix);
bool is_op4_binary(std::string_view start);
void read_op4_binary(std::istream &stream, const std::string &wanted, MatrixEntries &matrix);

/// Throws unless the @p wanted matrix is among those @p found in a file, in any case of letters, or
/// none is named and there is only one. Its name then joins the source of the @p matrix.
void require_matrix_named(const std::string &wanted, const std::vector<std::string> &found,
                          MatrixEntries &matrix);

/// For a message: "It has 'K', 'M'", with the first few of the @p names.
std::string it_has(std::vector<std::string> names);

/// Whether a matrix of this @p name is to be read, after those already @p found.
bool is_wanted(const std::string &wanted, std::string_view name,
               const std::vector<std::string> &found);

/// How a binary file stores a number: 'f' for floating point, 'i' or 'u' for integers.
struct BinaryType {
  bool is_big_endian = false;
  char kind = 'u';
  std::size_t bytes = 0;

  double value_of(const char *first) const;
};

inline constexpr std::string_view npy_signature = "\x93NUMPY";

/// If it @p joins_axes, an array with three has its last two as one.
Array read_npy(std::istream &stream, const std::string &name, bool joins_axes = false);

/// What scipy.sparse.save_npz writes, or one array of numpy.savez.
inline constexpr std::string_view zip_signature = "PK\x03\x04";
MatrixEntries read_npz_matrix(const std::filesystem::path &file, const std::string &variable);
Array read_npz_array(const std::filesystem::path &file, const std::string &variable);

MatrixEntries entries_of(const Array &array);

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
