#pragma once

#include <kickbeam/hybrid/oscillator.h>

#include <cstddef>

namespace kickbeam::hybrid {

/// A phase goes on while a signal, a linear function of one port's motion, stays above a level.
struct Guard {
  /// The signal's weights, which are not all zero.
  double position = 0.0;
  double velocity = 0.0;
  double level = 0.0;
  std::size_t port = 0;
  /// A law's guard may also weigh the law's own force, and the normal force that presses it.
  double force = 0.0;
  double pressure = 0.0;
  /// If it is not negative, the signal is the position's weight times this SmoothLaw::Output of the
  /// law's state.
  int output = -1;

  bool is_on_force() const { return force != 0.0 || pressure != 0.0; }

  /// Without those two.
  double gap(const PointMotion &point) const {
    return position * point.position + velocity * point.velocity - level;
  }
};

} // namespace kickbeam::hybrid
