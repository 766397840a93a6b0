#pragma once

// The errors of what a simulation gives. All are absolute, and NaN where there is no estimate.

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/transient.h>
#include <kickbeam/verification/accuracy.h>

namespace kickbeam::verification {

/// The size of a @p motion at all ports together, as the amplitude of a vibration of this
/// @p period. An output point that stands still has only the round-off of that.
double swing_of_ports(const hybrid::Model &model, const hybrid::Motion &motion, double period);

struct WorkErrors {
  double input = 0.0;
  double dissipated = 0.0;
  double contact = 0.0;
  double friction = 0.0;
};

/// The main values are the output point's motion on the section, a cycle's time and its extremes;
/// at rest, its position, or the kicks' work of the paper's oscillator, which always ends at zero.
struct SteadyAccuracy : Accuracy {
  /// Whether it holds for single returns from the same state, as no two models stay together in an
  /// aperiodic motion. Otherwise a cycle is settled again from its own state, and any other motion
  /// is repeated from its start.
  bool is_short_time = false;
  hybrid::PointMotion point{};
  double cycle_time = 0.0;
  /// Without its statistical error.
  double lyapunov = 0.0;
  /// Of one cycle, one return or the whole decay.
  WorkErrors works{};
  dynamics::Extremes extremes{};
  /// Of the same stretch as the works.
  dynamics::Readings readings{};
};

/// Those of a record that results show. The paper's oscillator alone has none without a probe.
dynamics::Readings shown_readings(const hybrid::Trajectory &record, bool comes_to_rest = false);

/// The same @p error for each number of some @p readings.
dynamics::Readings same_errors(dynamics::Readings readings, double error);

/// The largest error of a probe's extremes and RMS, over its peak.
double relative_error(const dynamics::ProbeReading &reading, const dynamics::ProbeReading &error);

/// For the @p steady state that dynamics::settle() gave with these @p options, and from this @p
/// start if it was given a state.
SteadyAccuracy steady_accuracy(ErrorEstimator &estimator, const dynamics::SteadyState &steady,
                               const dynamics::SettleOptions &options,
                               const std::optional<hybrid::State> &start = {});

/// The extremes of an aperiodic motion are those of a sample, and grow with its length.
struct Outlook {
  /// How many returns the record has, and what so many more may reach.
  long returns = 0;
  long later_returns = 0;
  dynamics::Extremes extremes{};
};

/// Widens the errors of the extremes and the works of an aperiodic motion by their scatter from one
/// record to the next, which it follows for 256 more returns to find. None for any other motion.
std::optional<Outlook> include_scatter(SteadyAccuracy &accuracy,
                                       const dynamics::SteadyState &steady);

/// For the user: what that is the error of, as in "the cycle"; and "periodic, period 1, symmetric".
std::string subject_of(const SteadyAccuracy &accuracy, const dynamics::SteadyState &steady);
std::string describe_regime(const dynamics::SteadyState &steady);

/// The main values are the output's position and velocity at the end, the extremes, and the events'
/// times over the slow period. The velocity of a point that has just been struck rings with modes
/// that nothing else feels. So it counts only in the paper's case, whose section it is.
struct TransientAccuracy : Accuracy {
  hybrid::PointMotion final{};
  WorkErrors works{};
  dynamics::Extremes extremes{};
  dynamics::Readings readings{};
  /// Those of the time and the tip of each of the first events; NaN from where another model has
  /// other events.
  std::vector<hybrid::Event> events{};
  /// The time of the first event or mark whose errors are unknown or exceed tolerated_error.
  std::optional<double> first_doubtful_time{};
  /// Whether another model ends in quite another motion. Only statistics are then left, and their
  /// errors include what chance does to a record of this length.
  bool has_parted = false;
};

/// Whether a @p transient took so long that its estimate should be sparing.
bool is_long(const dynamics::Transient &transient);

/// For a @p transient from the given @p start, or else from its own first state. The @p progress
/// is that of each other model's run.
TransientAccuracy transient_accuracy(ErrorEstimator &estimator,
                                     const dynamics::Transient &transient,
                                     const std::optional<hybrid::PointMotion> &start,
                                     const Progress &progress = {});

} // namespace kickbeam::verification
