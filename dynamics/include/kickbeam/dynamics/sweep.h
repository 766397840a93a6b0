#pragma once

#include <kickbeam/dynamics/attractor.h>
#include <kickbeam/dynamics/vibration.h>
#include <kickbeam/general/progress.h>

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::dynamics {

inline constexpr long max_sweep_steps = 1'000'000;

/// The parameter and the values of sweep().
struct SweepOptions {
  /// Any number of the case, by a name that number_of() knows.
  std::string parameter = "kick";
  /// The ends, in either order, and the distance between values.
  double from = 0.0;
  double to = 0.0;
  double step = 0.0;
  /// Where each direction begins, and begins again after rest. Without it, as in settle().
  std::optional<hybrid::PointMotion> start{};
  Effort effort = survey_effort;
  Progress progress{};
  /// Whether each point gets its vibration.
  bool measures = false;

  /// Throws InputError for an unknown parameter, an empty range, or a step that gives no grid or
  /// one of more than max_sweep_steps.
  void validate(const Case &description = {.oscillator = hybrid::Oscillator{}}) const;
};

/// The values of a sweep, ascending. Throws as SweepOptions::validate() does.
std::vector<double> sweep_values(const SweepOptions &options, const Case &description);

/// A mirror point is the twin, under w → −w, of an asymmetric attractor met in either direction.
enum class Direction { up, down, mirror };

std::string_view name(Direction direction);

/// The attractor at one value.
struct SweepPoint {
  Direction direction = Direction::up;
  double value = 0.0;
  Regime regime = Regime::unsettled;
  int period = 0;
  /// Up to 16 section velocities; none at rest.
  std::vector<double> velocities{};
  Estimate lyapunov{};
  /// The positions that go with those velocities.
  std::vector<double> positions{};
  /// Over one cycle, or else 16 returns. Null at rest, and unless the sweep measures.
  std::shared_ptr<const Vibration> vibration{};
};

/// The oscillation that was being followed is there at one value and gone at the next.
struct Extinction {
  Direction direction = Direction::down;
  double last_alive = 0.0;
  double first_at_rest = 0.0;
};

/// A bifurcation diagram: the attractor at each value, swept up and down.
struct Diagram {
  std::string parameter{};
  /// The number of values in each direction.
  std::size_t values = 0;
  /// Up, then down, each in the order swept; then the mirror points.
  std::vector<SweepPoint> points{};
  std::vector<Extinction> extinctions{};
  /// Where and why the motion first could not be followed; empty if it always could.
  std::string first_failure{};
  /// Whether it is of the paper's oscillator alone, whose positions on the section are all the
  /// same.
  bool is_paper = true;
};

/// The bifurcation diagram in both directions, each value started from the last state of the one
/// before. It uses all threads, and the result does not depend on their number.
Diagram sweep(const hybrid::Model &model, const SweepOptions &options);

} // namespace kickbeam::dynamics
