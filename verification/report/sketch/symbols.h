#pragma once

#include <kickbeam/hybrid/case.h>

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
};

/// Those of the attachments, of the paper's oscillator and of the output point.
std::vector<Symbol> symbols_of(const Case &description);

} // namespace kickbeam::verification::drawing
