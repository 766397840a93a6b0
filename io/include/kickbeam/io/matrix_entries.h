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
#include <vector>

namespace kickbeam::io {

inline constexpr long max_matrix_rows = 10'000'000;
inline constexpr std::size_t max_matrix_bytes = 65'536 * mebibyte;

/// A square matrix as a file lists it. Its memory grows with what is there, never with a header.
struct MatrixEntries {
  /// What the format says of the triangles.
  enum class Storage { unknown, general, symmetric };

  /// Throws unless it is square and within the limit.
  void state_size(long rows, long columns, std::size_t line = 0);

  /// With indices from 1. Throws unless they are in range and the value is finite.
  void add(long row, long column, double value, std::size_t line = 0);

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
  int digits = 16;
  /// Those of the rows, if the format has them.
  std::vector<hybrid::DofName> names{};
};

/// In any format. A @p variable is that of a MATLAB file, or a field as in "model.K".
MatrixEntries read_matrix(const std::filesystem::path &file, const std::string &variable = "");

/// The same from a @p stream that can seek, in any format but MATLAB's.
MatrixEntries parse_matrix(std::unique_ptr<std::istream> stream, const std::string &name);

/// With repeated entries summed and a single triangle mirrored, each of which may add one of the
/// @p warnings. Throws unless it is symmetric, and semidefinite in every pair of rows.
SparseMatrix symmetric_matrix(const MatrixEntries &given, std::vector<std::string> &warnings);

/// A line for each row: "7.3" as from CalculiX, "7 3", or "21 7 UZ" as in ANSYS's mapping file.
std::vector<hybrid::DofName> parse_dof_names(LineReader lines);

} // namespace kickbeam::io
