#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace kickbeam::io {

/// With either decimal mark.
std::optional<double> cell_value(std::string_view cell);

/// The usual spelling of a unit of length, time, speed, force or voltage, which may be in brackets.
std::optional<std::string> known_unit(std::string_view text);

enum class Quantity { unknown, time, position };

/// What a cell of a header says: "Time (s)", "0.25", "x=0.25 mm", "w(0.25)", "w (m) @ t=0.001".
struct Label {
  explicit Label(std::string_view text);

  /// What its number is; without one, what its column holds.
  Quantity quantity = Quantity::unknown;
  std::optional<double> number;
  /// Whether the number only ends a name, as in "w_0.25" or "ch3", and so may count channels.
  bool is_suffix = false;
  std::string number_unit;
  /// That of its column.
  std::string unit;
  /// In lower case, without that unit.
  std::string name;
};

} // namespace kickbeam::io
