#pragma once

#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::io {

/// Writes CSV with commas and LF. Numbers read back exactly, and NaN is "nan". Text is quoted where
/// needed, and gets an apostrophe in front if a spreadsheet would take it for a formula.
class CsvWriter {
public:
  CsvWriter(std::ostream &stream, const std::vector<std::string> &header);

  /// Whole numbers, up to 2⁵³, are written without a point.
  void add(double value);
  void add(std::string_view text);
  void end_row();

  template <typename... Cells>
  void cells(const Cells &...values) {
    (add(values), ...);
  }

  template <typename... Cells>
  void row(const Cells &...values) {
    cells(values...);
    end_row();
  }

private:
  void separate();

  std::ostream &stream_;
  std::string row_;
  bool is_row_begun_ = false;
};

} // namespace kickbeam::io
