#pragma once

#include <kickbeam/hybrid/trajectory.h>

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace kickbeam::dynamics {

/// What one probe has shown over a motion. The extremes are located, and not read off samples.
struct ProbeReading {
  std::string name{};
  double least = 0.0;
  double greatest = 0.0;
  /// When its size was first greatest, since the motion's start.
  double time_of_peak = 0.0;
  /// About zero, not about the mean.
  double rms = 0.0;
  double final = 0.0;

  double peak() const { return std::max(-least, greatest); }
  double amplitude() const { return (greatest - least) / 2; }
};

/// The same for an attachment that switches.
struct ContactReading {
  std::string name{};
  /// How often a stop has closed or been struck, a slider has begun to slip, or another law has
  /// switched on.
  double count = 0.0;
  double peak_force = 0.0;
  /// That in which it has exerted a force. Friction does unless it is lifted.
  double time_in_contact = 0.0;
  double dissipated = 0.0;
  /// For friction, the mean of the normal force times the sliding speed, as in Archard's wear law.
  std::optional<double> work_rate{};
  /// For a rigid stop. Its peak force is only that with which it has carried the resting port.
  std::optional<double> peak_impulse{};
};

/// In the order of the case's probes, and of Model::attachment_names().
struct Readings {
  std::vector<ProbeReading> probes{};
  std::vector<ContactReading> contacts{};
};

/// Over a whole record. If it @p comes_to_rest, the final values are those where it stands still.
Readings readings_of(const hybrid::Trajectory &trajectory, bool comes_to_rest = false);

} // namespace kickbeam::dynamics
