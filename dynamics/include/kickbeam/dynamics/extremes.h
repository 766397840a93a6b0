#pragma once

#include <kickbeam/hybrid/trajectory.h>

#include <array>
#include <optional>
#include <vector>

namespace kickbeam::dynamics {

/// The largest deflections and forces of a recorded motion.
struct Extremes {
  /// Of the output point's deflection.
  double least = 0.0;
  double greatest = 0.0;
  /// The greatest size of the force of each attachment that switches.
  std::vector<double> peak_forces{};
};

/// Over a whole record. They are located between its samples, to round-off.
Extremes extremes_of(const hybrid::Trajectory &trajectory);

using hybrid::Extremum;

/// The least and the greatest deflection at one of the model's ports.
std::array<Extremum, 2> travel_of(const hybrid::Trajectory &trajectory, std::size_t port);

/// Where the output point ends if the motion goes on from a record at rest. None unless it stands
/// still within 10⁵ slow periods.
std::optional<double> rest_position(const hybrid::Trajectory &trajectory);

/// The whole state there.
std::optional<hybrid::State> rest_state(const hybrid::Trajectory &trajectory);

/// The least and the greatest force of one of the attachments that switch.
std::array<double, 2> range_of_force(const hybrid::Trajectory &trajectory, std::size_t attachment);

} // namespace kickbeam::dynamics
