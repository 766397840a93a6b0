#pragma once

#include <kickbeam/dynamics/attractor.h>
#include <kickbeam/hybrid/trajectory.h>

#include <optional>
#include <string>

namespace kickbeam::dynamics {

struct SettleOptions {
  /// Without one, a sustained oscillation is searched for.
  std::optional<hybrid::Tip> start{};
  /// Discard exactly this many returns instead of waiting until the motion has settled. The regime
  /// is then that of the motion from there on, and unsettled if it is still on its way.
  std::optional<long> transient{};
  /// How many returns to record. The default is one cycle, or 16 returns of an aperiodic motion.
  std::optional<long> returns{};
  Effort effort{};
};

/// An attractor with a record of the motion on it. The section velocities are those of the record.
struct SteadyState : Attractor {
  /// From the section to the section; at rest, the decay from the start.
  hybrid::Trajectory trajectory;
  /// For the user: how the motion was started or found.
  std::string origin{};
};

SteadyState settle(const hybrid::Model &model, const SettleOptions &options = {});

/// The same from a whole state. The start in @p options is not used.
SteadyState settle(const hybrid::Model &model, const hybrid::State &start,
                   const SettleOptions &options = {});

/// The motion over the given number of returns from a state on the section, or until rest.
hybrid::Trajectory record_returns(const hybrid::Model &model, const hybrid::State &start,
                                  long returns);

} // namespace kickbeam::dynamics
