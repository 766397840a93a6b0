#pragma once

#include <kickbeam/dynamics/readings.h>
#include <kickbeam/hybrid/trajectory.h>

#include <vector>

namespace kickbeam::dynamics {

/// The size of a steady motion of the output point.
struct Vibration {
  /// Half the distance from the least to the greatest deflection.
  double amplitude = 0.0;
  /// About zero, not about the mean.
  double rms = 0.0;
  double least = 0.0;
  double greatest = 0.0;
  /// Of each attachment that switches.
  std::vector<double> peak_forces{};
  /// In the mean over a forcing period.
  double events_per_period = 0.0;
  /// In degrees above −180 and up to 180: the part at the forcing's frequency is sin(ωt + phase).
  double phase = 0.0;
  std::vector<ProbeReading> probes{};
};

/// Over so many forcing @p periods from a @p state.
Vibration vibration_of(const hybrid::Model &model, const hybrid::State &state, int periods);

/// The same over a @p record of so many @p returns. Without forcing, its phase means nothing.
Vibration vibration_of(const hybrid::Trajectory &record, int returns);

} // namespace kickbeam::dynamics
