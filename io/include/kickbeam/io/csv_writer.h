#pragma once

#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::io {

/// Takes a table row by row.
class TableWriter {
public:
  virtual ~TableWriter() = default;

  virtual void begin(const std::vector<std::string> &header) = 0;
  virtual void add(double value) = 0;
  virtual void add(std::string_view text) = 0;
  virtual void end_row() = 0;

  template <typename... Cells>
  void cells(const Cells &...values) {
    (add(values), ...);
  }

  template <typename... Cells>
  void row(const Cells &...values) {
    cells(values...);
    end_row();
  }
};

/// Writes CSV with commas and LF. Numbers read back exactly, and NaN is "nan". Text is quoted where
/// needed, and gets an apostrophe in front if a spreadsheet would take it for a formula.
class CsvWriter final : public TableWriter {
public:
  explicit CsvWriter(std::ostream &stream) : stream_(stream) {}
  CsvWriter(std::ostream &stream, const std::vector<std::string> &header) : stream_(stream) {
    begin(header);
  }

  void begin(const std::vector<std::string> &header) override;

  /// Whole numbers, up to 2⁵³, are written without a point.
  void add(double value) override;
  void add(std::string_view text) override;
  void end_row() override;

private:
  void separate();

  std::ostream &stream_;
  std::string row_;
  bool is_row_begun_ = false;
};

} // namespace kickbeam::io
