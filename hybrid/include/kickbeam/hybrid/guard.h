#pragma once

#include <kickbeam/hybrid/oscillator.h>

#include <cstddef>

namespace kickbeam::hybrid {

/// A phase goes on while a signal, a linear function of one port's motion, stays above a level.
struct Guard {
  /// The signal's weights, which are not both zero.
  double position = 0.0;
  double velocity = 0.0;
  double level = 0.0;
  std::size_t port = 0;

  double gap(const PointMotion &point) const {
    return position * point.position + velocity * point.velocity - level;
  }
};

} // namespace kickbeam::hybrid
