#pragma once

// The names and units of a record's columns or datasets.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::io {

/// Trimmed, with "g" for each spelling of gravity, and empty for "NONE" and "-".
std::string record_unit(std::string_view text);

/// None if it is no unit of time.
std::optional<double> seconds_in(std::string_view unit);

/// Whether the @p text is in brackets, or is a unit that the columns of a load's file may have.
bool is_record_unit(std::string_view text);

/// What a header says: "acc (g)", "Force [kN]", "time_ms", "a in m/s²".
struct RecordLabel {
  explicit RecordLabel(std::string_view header);

  std::string text;
  /// Without the unit.
  std::string name;
  std::string unit;
};

/// The index of the one of the @p labels that is @p wanted, by its number from 1 or by its text,
/// with or without its unit, in any case of letters. The @p noun is "column" or "dataset".
std::size_t find_record_label(const std::vector<RecordLabel> &labels, std::string_view wanted,
                              std::string_view noun, const std::string &source);

/// For a message: "column 2 ('acc')".
std::string describe_record_label(const std::vector<RecordLabel> &labels, std::size_t index,
                                  std::string_view noun);

} // namespace kickbeam::io
