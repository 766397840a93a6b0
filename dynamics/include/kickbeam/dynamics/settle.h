#pragma once

#include <kickbeam/dynamics/attractor.h>
#include <kickbeam/hybrid/trajectory.h>

#include <optional>
#include <string>

namespace kickbeam::dynamics {

/// A record holds all its phases in memory.
inline constexpr long max_recorded_returns = 100'000;

/// Where settle() starts, and how much it discards and records.
struct SettleOptions {
  /// Without one the motion starts from rest, or the paper's oscillator is searched for an
  /// oscillation.
  std::optional<hybrid::PointMotion> start{};
  /// Discard the motion up to exactly this many crossings of the section instead of waiting until
  /// it has settled. The regime is unsettled if the record is not yet on an attractor.
  std::optional<long> transient{};
  /// How many returns to record. The default is one cycle, or 16 returns of an aperiodic motion.
  std::optional<long> returns{};
  Effort effort{};
};

/// An attractor with a record of the motion on it. The section velocities are those at the end of
/// each recorded return.
struct SteadyState : Attractor {
  /// From the section to the section; at rest, the decay from the start.
  hybrid::Trajectory trajectory;
  /// For the user: how the motion was started or found.
  std::string origin{};
  /// How far the record of a periodic motion may still be from its cycle, as a share of its size.
  double distance_to_cycle = 0.0;
};

/// Follows the motion until its regime is known, and records it. Throws NoSteadyState if it grows
/// without bound.
SteadyState settle(const hybrid::Model &model, const SettleOptions &options = {});

/// The same from a whole state. The start in @p options is not used.
SteadyState settle(const hybrid::Model &model, const hybrid::State &start,
                   const SettleOptions &options = {});

/// The one with the widest swing, of those that the usual start and a few strong ones lead to.
/// Where a forced case has several, this is most often the top of its response curve.
SteadyState settle_on_largest(const hybrid::Model &model, const SettleOptions &options = {});

/// The motion over the given number of returns from a state on the section, or until rest.
hybrid::Trajectory record_returns(const hybrid::Model &model, const hybrid::State &start,
                                  long returns);

} // namespace kickbeam::dynamics
