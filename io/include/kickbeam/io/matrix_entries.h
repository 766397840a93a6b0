#pragma once

// Reading one matrix. Formats are told apart by their content, and every failure is an InputError
// with the file, the line if there is one, and the cause.

#include <kickbeam/general/sparse_matrix.h>
#include <kickbeam/hybrid/dof_table.h>
#include <kickbeam/io/text_file.h>

#include <cstdint>
#include <filesystem>
#include <iosfwd>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

namespace kickbeam::io {

inline constexpr long max_matrix_rows = 10'000'000;
inline constexpr std::size_t max_matrix_bytes = 65'536 * mebibyte;

/// The decimal digits of a number in single and in double precision.
inline constexpr int single_digits = 7;
inline constexpr int double_digits = 16;

/// A square matrix as a file lists it. Its memory grows with what is there, never with a header.
struct MatrixEntries {
  /// What the format says of the triangles.
  enum class Storage { unknown, general, symmetric };

  /// Throws unless it is square and within the limit.
  void state_size(long rows, long columns, std::size_t line = 0);

  /// With indices from 1. Throws unless they are in range and the value is finite.
  void add(long row, long column, double value, std::size_t line = 0);

  /// The index, from 1, of the row with this @p name. Rows are numbered as they are met.
  long row_named(const hybrid::DofName &name);

  [[noreturn]] void refuse(std::size_t line, std::string_view cause) const;

  /// The file, and the variable if it has several.
  std::string source{};
  Storage storage = Storage::unknown;
  /// The greatest index so far, unless it was stated.
  long size = 0;
  bool is_size_stated = false;
  /// Those that are not zero, with indices from 0, and the line of each; 0 in a binary file.
  std::vector<Eigen::Triplet<double>> entries{};
  std::vector<std::uint32_t> lines{};
  /// The most significant digits that any of its first entries has.
  int digits = double_digits;
  /// Those of the rows, if the format has them.
  std::vector<hybrid::DofName> names{};
  std::unordered_map<long, long> rows_by_name{};
  /// Whether nothing in the file shows that its last entries are there.
  bool may_be_cut_short = false;
};

/// In any format. A @p variable is the name of one of the matrices in a file, or a MATLAB field as
/// in "model.K". Without one, Abaqus's substructure gives the matrix of this @p role: "mass".
MatrixEntries read_matrix(const std::filesystem::path &file, const std::string &variable = "",
                          std::string_view role = "");

/// The same from a @p stream that can seek, in any format but MATLAB's and .npz.
MatrixEntries parse_matrix(std::unique_ptr<std::istream> stream, const std::string &name,
                           const std::string &variable = "", std::string_view role = "");

/// With repeated entries summed and a single triangle mirrored, each of which may add one of the
/// @p warnings. Throws unless it is symmetric, and semidefinite in every pair of rows. Nothing is
/// asked of a row that @p is_held.
SparseMatrix symmetric_matrix(const MatrixEntries &given, std::vector<std::string> &warnings,
                              const std::vector<bool> &is_held = {});

/// That of a name that stands for all the rows of a node.
inline constexpr int any_direction = -1;

/// A line for each row: "7.3" as from CalculiX, "7 3", or "21 7 UZ" as in the mapping file of
/// ANSYS's HBMAT. Or else ANSYS's mapping vector: a Matrix Market column with an entry for each
/// node.
std::vector<hybrid::DofName> parse_dof_names(LineReader lines);

} // namespace kickbeam::io
