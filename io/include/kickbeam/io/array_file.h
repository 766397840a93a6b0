#pragma once

// Rectangular arrays of numbers, as text, .npy or .mat. Formats are told apart by their content,
// and every failure is an InputError with the file, the place and the cause.

#include <kickbeam/io/text_file.h>

#include <Eigen/Core>

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace kickbeam::io {

inline constexpr Eigen::Index max_array_values = 101'000'000;

/// What becomes of a text's cells that are no numbers. Who needs only some columns keeps them.
enum class FaultyCells { refuse, keep_as_nan };

struct Array {
  struct Fault {
    Eigen::Index row = 0;
    std::string cause{};
  };

  Eigen::Index rows() const { return is_by_rows ? stored.cols() : stored.rows(); }
  Eigen::Index columns() const { return is_by_rows ? stored.rows() : stored.cols(); }

  double operator()(Eigen::Index row, Eigen::Index column) const {
    return is_by_rows ? stored(column, row) : stored(row, column);
  }

  /// "file, row 3, column 2", counting the file's lines and columns from 1. The header is row −1.
  std::string place(Eigen::Index row, Eigen::Index column) const;

  /// The file, and the variable if it has several.
  std::string source{};
  /// In the order of the file, so that reading takes no copy.
  Eigen::MatrixXd stored{};
  bool is_by_rows = true;
  bool is_single_precision = false;

  /// Only a text has the rest: for each column, or for none, a label and a unit.
  std::vector<std::string> labels{};
  std::vector<std::string> units{};
  /// That of the first row, if it is no plain number.
  std::string row_label{};
  /// What a line above the header says, as COMSOL's does.
  std::string length_unit{};
  std::size_t header_line = 0;
  std::vector<std::uint32_t> lines{};
  char separator = '\0';
  /// The lines above the rows that have a cell for each column, as they are written.
  std::vector<std::vector<std::string>> header_rows{};

  /// If faulty cells are kept: the first of each column that has any.
  std::map<Eigen::Index, Fault> faults{};
  /// And then the last line that begins with a number but was taken for preamble, or 0.
  std::size_t doubtful_line = 0;
};

/// The @p given name may end in ":VARIABLE". The numbers need not be finite.
Array read_array(const std::filesystem::path &given, FaultyCells faulty = FaultyCells::refuse);

/// A table as loggers, spreadsheets and other programs save it: separated by commas, semicolons,
/// tabs or blanks, with either decimal mark, quotes, a preamble, a header, a row of units, comments
/// after # or % or in a last column, and empty rows.
Array parse_table(LineReader lines, FaultyCells faulty = FaultyCells::refuse);

} // namespace kickbeam::io
