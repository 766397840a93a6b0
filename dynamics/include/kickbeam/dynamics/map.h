#pragma once

#include <kickbeam/dynamics/attractor.h>

#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace kickbeam::dynamics {

inline constexpr std::size_t max_map_cells = std::size_t{2048} * 2048;

/// Equally spaced values, both ends included.
struct MapAxis {
  /// A number of the case, "start.position" or "start.velocity".
  std::string name{};
  double from = 0.0;
  double to = 0.0;
  std::size_t count = 0;

  /// Between ends with few decimals, the values have few too: 0.1, not 0.09999999999999998.
  double value(std::size_t index) const;

  bool is_start() const;
};

struct MapOptions {
  MapAxis x{};
  MapAxis y{};
  /// Where every cell starts, unless an axis says otherwise. Without it, a lone start axis begins
  /// from no velocity, or from no deflection or else the zone's edge; with no such axis either,
  /// each cell starts as settle() does.
  std::optional<hybrid::PointMotion> start{};
  Effort effort = survey_effort;

  std::size_t cells() const { return x.count * y.count; }
  double x_value(std::size_t cell) const { return x.value(cell % x.count); }
  double y_value(std::size_t cell) const { return y.value(cell / x.count); }

  /// The case of a cell, where the axes leave the numbers of @p base.
  Case case_at(std::size_t cell, Case base) const;

  /// For a cell with this case. None if it starts as settle() does.
  std::optional<hybrid::PointMotion> start_at(std::size_t cell, const Case &description) const;
};

/// Throws InputError for an unknown name, an empty range, a value out of range or too many cells.
void validate(const MapOptions &options, const Case &description);

/// The attractor at one pair of values. It depends on those alone, so cells can be computed in any
/// order, anywhere.
struct MapCell {
  /// Row after row, with x running fastest.
  std::size_t index = 0;
  Regime regime = Regime::unsettled;
  int period = 0;
  Estimate lyapunov{};
  /// The least section velocity of a cycle, which tells mirror twins apart. NaN unless the motion
  /// is periodic and meets the section.
  double velocity = std::numeric_limits<double>::quiet_NaN();
  /// Whether the motion could not be followed, as in endless switching. It is then unsettled.
  bool has_failed = false;
};

} // namespace kickbeam::dynamics
