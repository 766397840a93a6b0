#pragma once

#include <kickbeam/hybrid/trajectory.h>

#include <cstddef>
#include <vector>

namespace kickbeam::dynamics {

/// One-sided, and scaled so that each power sums to the signal's mean square.
struct PowerSpectrum {
  /// In cycles per unit time: 0, 1/T, 2/T, ... for a record of duration T.
  std::vector<double> frequencies{};
  std::vector<double> displacement{};
  std::vector<double> velocity{};
};

/// Whole cycles of a periodic motion need no window; any other record leaks without one.
enum class Window { none, hann };

/// The power of the tip's motion, from evenly spaced @p samples of the whole record.
PowerSpectrum tip_spectrum(const hybrid::Trajectory &trajectory, std::size_t samples,
                           Window window = Window::none);

} // namespace kickbeam::dynamics
