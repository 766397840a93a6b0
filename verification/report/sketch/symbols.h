#pragma once

#include <kickbeam/hybrid/case.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace kickbeam::verification::drawing {

/// From the structure to a symbol's far end.
inline constexpr double symbol_length = 36.0;

/// One attachment, on one side of the structure.
struct Symbol {
  std::string kind{};
  double at = 0.0;
  std::optional<double> against{};
  bool is_above = false;
  /// SVG path data, from the origin upward. It is filled if it ends by closing.
  std::string shape{};
  const char *color = "";
  /// A held one ends on the ground, or on the point that it acts against. A mark lies on the
  /// structure, and takes no room beside it.
  enum class Mount { held, loose, mark } mount = Mount::held;
  /// Its name and its main number; empty for the second side of a stop.
  std::string title{};
  std::string note{};
  /// Where a load per length begins and ends.
  std::optional<std::array<double, 2>> extent{};
};

/// Those of the attachments, of the paper's oscillator, of the output point and of a few probes.
std::vector<Symbol> symbols_of(const Case &description);

/// Where those are on matrices, ascending.
std::vector<double> marked_points(const Case &description);

/// A line for each of the first few bases and load vectors, which have no point to be drawn at.
std::vector<std::string> load_lines(const Case &description);

/// Empty unless some probes have no symbol.
std::string probes_line(const Case &description);

} // namespace kickbeam::verification::drawing
