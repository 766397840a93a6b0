#pragma once

#include <kickbeam/verification/check.h>

namespace kickbeam::verification {

/// Errors on ever finer grids, and the order at which they should fall.
struct Convergence {
  std::string label{};
  double expected_order = 0.0;
  std::vector<double> counts{};
  std::vector<double> errors{};

  /// Fitted to the three finest grids.
  double order() const;
};

/// Each series with its fitted order in the legend, on logarithmic axes.
io::Panel convergence_panel(const std::vector<Convergence> &series, std::string counted,
                            std::string error);

/// The largest departure from an expected order, with the orders as its detail and quantities.
Measurement measure_orders(const std::vector<Convergence> &series);

inline constexpr double order_tolerance = 0.3;
inline constexpr const char *order_reason =
    "On these grids the next term of the error still bends the line by a few tenths at most, "
    "while a fault costs a whole order or more.";

} // namespace kickbeam::verification
