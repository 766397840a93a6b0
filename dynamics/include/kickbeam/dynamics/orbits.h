#pragma once

#include <kickbeam/general/progress.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/state.h>

#include <array>
#include <complex>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::dynamics {

/// A multiplier within this of the unit circle may be on it, as those of rigid motions and of
/// undamped modes are: a double one has the root of the round-off.
inline constexpr double neutral_margin = 1e-7;

/// A periodic orbit, stable or not.
struct PeriodicOrbit {
  /// Returns per cycle.
  int period = 0;
  double cycle_time = 0.0;
  /// Whether it is its own image under w → −w. If not, that image is its twin.
  bool is_symmetric = false;
  /// The output point's velocity on the section over one cycle, in the order of time.
  std::vector<double> section_velocities{};
  /// The same for its image under w → −w, if the case has that symmetry.
  std::vector<double> mirror_velocities{};
  /// The Floquet multipliers of one cycle by falling modulus, without the 1 along the flow and
  /// without those that vanish to round-off.
  std::vector<std::complex<double>> multipliers{};
  /// On the section.
  hybrid::State state{};

  double spectral_radius() const { return std::abs(multipliers.front()); }

  /// The largest Lyapunov exponent per unit time.
  double lyapunov() const;

  bool is_stable() const { return spectral_radius() <= 1.0 + neutral_margin; }
};

/// The orbit of at most @p returns returns near a state on the section, by Newton's method. Throws
/// ComputationError if that does not converge, and InputError if the model's flow is not exact.
PeriodicOrbit find_orbit(const hybrid::Model &model, const hybrid::State &guess, int returns);

/// What happens at a located point of a branch.
enum class BifurcationKind {
  /// A symmetric orbit's half cycle, followed by the mirror, has the multiplier −1. Or a
  /// multiplier is +1 and another branch crosses, as in a structure of equal parts.
  symmetry_breaking,
  /// An asymmetric orbit has the multiplier −1.
  period_doubling,
  /// A multiplier is +1, and the branch turns back.
  fold,
  /// A complex pair of multipliers crosses the unit circle.
  torus,
  /// An event appears or vanishes, as where a point touches a stop or the zone's edge with zero
  /// speed.
  grazing,
  /// The speed at an entry, or during a kick, equals the critical speed.
  kick_threshold
};

std::string_view name(BifurcationKind kind);

/// One orbit of a branch, at its value of the parameter.
struct BranchPoint {
  double value = 0.0;
  PeriodicOrbit orbit{};
  std::optional<BifurcationKind> bifurcation{};
};

/// Whether its orbit is stable, and not on the verge of losing that.
bool is_stable(const BranchPoint &point);

/// Whether the orbits between two successive points of a branch are stable.
bool is_stable_between(const BranchPoint &first, const BranchPoint &second);

/// Why a branch goes no further.
enum class BranchEnd {
  /// It has reached an end of the range.
  range,
  /// It meets the branch that it splits from, at a symmetry breaking or a period doubling.
  parent,
  /// It is a closed loop.
  closed,
  /// Its events change, at a grazing or a kick threshold, and no orbit lies next to it beyond.
  event_sequence,
  /// A multiplier has grown beyond OrbitOptions::max_multiplier.
  too_unstable,
  /// Newton's method fails even with the shortest step.
  no_convergence,
  step_limit,
  /// The motion has grown a millionfold, as at a resonance without damping.
  unbounded,
  /// The budget of work is spent.
  budget
};

std::string_view name(BranchEnd end);

/// A curve of orbits, which also stands for its mirror twin. Without forcing, a grazing may change
/// their period.
struct Branch {
  /// The events of its first cycle, from the section to the section.
  std::vector<hybrid::EventKind> events{};
  std::vector<BranchPoint> points{};
  /// At the first and at the last point.
  std::array<BranchEnd, 2> ends{};

  int period() const { return points.front().orbit.period; }
  bool is_symmetric() const { return points.front().orbit.is_symmetric; }
};

/// A located point, and where it lies among the branches.
struct Bifurcation {
  BifurcationKind kind = BifurcationKind::fold;
  double value = 0.0;
  /// That of the orbit whose stability or event sequence changes.
  int period = 0;
  /// Indices into OrbitDiagram::branches and that branch's points.
  std::size_t branch = 0;
  std::size_t point = 0;
};

/// A guess at an orbit of so many returns: a state on the section, at a value of the parameter.
struct OrbitSeed {
  double value = 0.0;
  int period = 1;
  hybrid::State state{};
};

/// The parameter and the range of continue_orbits().
struct OrbitOptions {
  std::string parameter = "kick";
  /// The ends of the range, in either order.
  double from = 0.0;
  double to = 0.0;
  /// No orbit of more returns is followed.
  int max_period = 8;
  /// A branch is given up where a multiplier grows beyond this. Past 1e4, Newton's method needs
  /// such good guesses that a branch takes thousands of steps.
  double max_multiplier = 1e4;
  /// A start to try besides the search for sustained oscillations.
  std::optional<hybrid::PointMotion> start{};
  Progress progress{};
  /// Whether to seek the branches that the usual starts do not lead to: by following each branch
  /// beyond the range, and by strong starts or, for the paper's oscillator, scans of the section.
  bool is_thorough = true;
  /// In the place of max_multiplier, for orbits of more than one return.
  std::optional<double> max_subharmonic_multiplier{};
  /// If there are any, they take the place of all searches for orbits.
  std::vector<OrbitSeed> seeds{};
  /// A factor on the budget of work, which by default takes about half a minute.
  double effort = 1.0;
  /// If not, branches are followed in longer steps, and no bifurcation is located.
  bool locates = true;
};

/// All branches over a range, with their located points.
struct OrbitDiagram {
  std::string parameter{};
  std::vector<Branch> branches{};
  /// By falling value. Mirror twins share one entry.
  std::vector<Bifurcation> bifurcations{};
  /// For the user: each branch that could not go on, and anything else that was left undone.
  std::vector<std::string> warnings{};
  /// Whether the budget of work was spent before the search had ended.
  bool is_cut_short = false;
};

/// Finds attractors across the range, and follows their periodic orbits by pseudo-arclength
/// continuation, with all branches that split from them or that they split from. Throws InputError
/// for a bad option, or if the model's flow is not exact.
OrbitDiagram continue_orbits(const hybrid::Model &model, const OrbitOptions &options);

} // namespace kickbeam::dynamics
