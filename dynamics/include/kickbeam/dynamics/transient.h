#pragma once

#include <kickbeam/dynamics/meter.h>
#include <kickbeam/general/progress.h>

#include <Eigen/Core>

#include <optional>
#include <vector>

namespace kickbeam::dynamics {

/// What is kept of a motion of any length.
struct Transient {
  /// So many of its first events are kept, and its ports are marked at so many even times.
  static constexpr std::size_t most_events = 4096;
  static constexpr Eigen::Index mark_count = 256;

  hybrid::Model model;
  hybrid::State first_state{};
  double duration = 0.0;
  hybrid::State last_state{};

  Readings readings{};
  Extremes extremes{};
  hybrid::EnergyLedger ledger{};

  long event_count = 0;
  std::vector<hybrid::Event> first_events{};
  /// The positions of the first few ports, with a column for each time. They show until when two
  /// motions stay together.
  Eigen::MatrixXd marks{};
  /// Meter::panels()
  long panels = 0;

  double time_of_mark(Eigen::Index mark) const {
    return duration * static_cast<double>(mark + 1) / mark_count;
  }
};

/// Who else sees a transient. All must outlast the run.
struct Witnesses {
  std::vector<hybrid::Observer *> observers{};
  std::vector<Listener *> listeners{};
  Progress progress{};
};

/// Follows the motion from a @p start, in memory that does not grow with the @p duration. A start
/// without a time is at the time 0 of the signals.
Transient run_transient(const hybrid::Model &model, hybrid::State start, double duration,
                        const Witnesses &witnesses = {});

/// How long a transient from this @p time lasts if the user does not say: to the end of the last
/// signal, and through the free vibration after it. None if no signal ends.
std::optional<double> default_duration(const hybrid::Model &model, double time = 0.0);

/// Whether a change of its state in the tenth digit grows into another motion before its end. No
/// model then follows it for long.
bool is_chaotic(const Transient &transient);

} // namespace kickbeam::dynamics
