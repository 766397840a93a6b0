#pragma once

#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/state.h>

#include <limits>
#include <string_view>
#include <vector>

namespace kickbeam::dynamics {

/// The kind of motion that a start ends in.
enum class Regime {
  /// The returns repeat, and the orbit is stable.
  periodic,
  /// They do not, and the largest Lyapunov exponent is positive beyond its error.
  chaotic,
  /// They do not, the exponent is zero within its error, and they neither spread nor shrink.
  quasiperiodic,
  /// No attachment ever switches again, and there is no forcing.
  rest,
  /// None of these could be shown within the returns allowed.
  unsettled
};

std::string_view name(Regime regime);

/// A mean and its standard error; NaN where there is none.
struct Estimate {
  double value = std::numeric_limits<double>::quiet_NaN();
  double error = std::numeric_limits<double>::quiet_NaN();
};

/// How hard to look. A return is one trip from the section back to it: see hybrid::Crossing.
struct Effort {
  /// The distance from a periodic orbit, relative to the motion on the section, at which it is
  /// reached.
  double tolerance = 1e-12;
  /// Chaos is not declared before this many returns, since it may be a transient.
  long min_chaotic_returns = 4096;
  long max_returns = 200'000;
  int max_period = 64;
};

/// The effort spent on each value of a sweep and each cell of a map.
inline constexpr Effort survey_effort{
    .tolerance = 1e-9, .min_chaotic_returns = 160, .max_returns = 4096, .max_period = 64};

/// How many returns stand for a motion that is not periodic.
inline constexpr int aperiodic_returns = 16;

/// Where a motion ends up.
struct Attractor {
  Regime regime = Regime::unsettled;
  /// Returns per cycle; 0 unless periodic.
  int period = 0;
  /// The time of one cycle; NaN unless periodic.
  double cycle_time = std::numeric_limits<double>::quiet_NaN();
  /// The output point's velocity on the section, in the order of time: one cycle, or else the last
  /// 16 returns.
  std::vector<double> section_velocities{};
  /// The same for the image of this motion under w → −w; none if the case has no such symmetry.
  std::vector<double> mirror_velocities{};
  /// Whether that image is the same attractor. If not, it is its twin.
  bool is_symmetric = true;
  /// The motion stays below the zone and never meets the section, so all here describes its twin.
  bool is_mirrored = false;
  /// The largest Lyapunov exponent per unit time, without the zero along the flow.
  Estimate lyapunov{};
  /// The last state; on the section, in the basis of the free support, unless at rest.
  hybrid::State state{};
  /// How many returns were computed.
  long returns = 0;
  /// The positions that go with the section and the mirror velocities.
  std::vector<double> section_positions{};
  std::vector<double> mirror_positions{};
};

/// Follows the motion from @p start until its regime is known. It leaves an orbit that is unstable,
/// even from a start exactly on it. The result depends on the arguments alone, and memory does not
/// grow with the number of returns. Throws NoSteadyState if the motion grows without bound.
Attractor find_attractor(const hybrid::Model &model, const hybrid::State &start,
                         const Effort &effort = {});

} // namespace kickbeam::dynamics
