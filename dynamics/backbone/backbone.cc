#include "mode_map.h"
#include "orbits/newton.h"
#include "orbits/trace.h"

#include <kickbeam/general/budget.h>
#include <kickbeam/hybrid/system.h>

#include <boost/math/tools/toms748_solve.hpp>
#include <fmt/core.h>

#include <cmath>
#include <numbers>
#include <utility>

namespace kickbeam::dynamics {
namespace {

constexpr double backbone_budget = 30 * Budget::second;

/// The curve begins at this share of its last amplitude, or lower if it is not yet linear there.
constexpr double first_share = 0.01;

/// In radians after the greatest deflection. Few events happen there.
constexpr double calm_angle = 1.0;

FreeGuess guess_from(const BackbonePoint &point) {
  return {point.state, point.frequency, point.damping_ratio * point.frequency};
}

/// A linear mode, whose shape deflects the output point by 1.
struct LinearMode {
  Eigen::VectorXd shape;
  double frequency = 0.0;
};

LinearMode linear_mode(const FreeStructure &structure, int number) {
  hybrid::UndampedModes modes = structure.modes();
  const bool is_held = number > modes.frequencies.size();
  if (is_held)
    modes = structure.modes(true);
  if (number < 1 || number > modes.frequencies.size())
    throw InputError(fmt::format("the mode must be from 1 to {} in this model, but is {}",
                                 modes.frequencies.size(), number));
  const hybrid::Model &model = structure.model();
  const Eigen::VectorXd seen =
      modes.shapes.transpose() * model.system().ports().col(model.layout().output);
  // Modes of one frequency may be mixed at will. This is the mixture that the output point sees.
  constexpr double round_off = 1e-9;
  const double frequency = modes.frequencies[number - 1];
  const Eigen::VectorXd mixture =
      ((modes.frequencies.array() - frequency).abs() <= round_off * frequency).select(seen, 0.0);
  if (!(mixture.norm() > round_off * seen.norm()))
    throw InputError(fmt::format("the output point stands still in mode {}, so that has no "
                                 "amplitude there. Choose another point with output.at",
                                 number));
  return {modes.shapes * mixture / mixture.squaredNorm(), is_held ? 0.0 : frequency};
}

FreeGuess linear_guess(const FreeStructure &structure, const LinearMode &mode, double amplitude) {
  const hybrid::Equations &equations = structure.model().system().equations();
  FreeGuess guess{structure.rest(), mode.frequency,
                  mode.shape.dot(equations.damping() * mode.shape) /
                      (2 * mode.shape.dot(equations.mass * mode.shape))};
  guess.state.motion.position += amplitude * std::cos(calm_angle) * mode.shape;
  guess.state.motion.velocity = -amplitude * mode.frequency * std::sin(calm_angle) * mode.shape;
  return guess;
}

/// From the first cycle after the structure is let go in the shape of a mode. None if it has none.
std::optional<FreeGuess> released_guess(const FreeStructure &structure, const LinearMode &mode,
                                        double deflection) {
  const hybrid::Model &model = structure.model();
  Eigen::VectorXd reader = model.system().equations().mass * mode.shape;
  reader /= deflection * reader.dot(mode.shape);
  hybrid::State start = structure.rest();
  start.motion.position += deflection * mode.shape;
  start.attachments.clear();
  // The period is unknown, so the times rise by a per cent from far below the structure's own.
  constexpr double growth = 1.01, widest_ratio = 1e4;
  hybrid::Simulator simulator(model, start);
  bool has_turned = false;
  try {
    for (int step = 0; std::pow(growth, step) < widest_ratio * widest_ratio; ++step) {
      const double time = std::pow(growth, step) * model.slow_period() / widest_ratio;
      while (simulator.next_event(time))
        continue;
      const hybrid::Motion motion = simulator.state().motion;
      const bool rises = reader.dot(motion.velocity) > 0.0;
      const double height = reader.dot(motion.position - structure.rest().motion.position);
      if (has_turned && !rises && height > 0.0)
        return FreeGuess{
            hybrid::simulate(model, start, calm_angle * time / (2 * std::numbers::pi)).last_state,
            2 * std::numbers::pi / time, -std::log(height) / time};
      has_turned = has_turned || rises;
    }
  } catch (const ComputationError &) {
    // It escapes.
  }
  return std::nullopt;
}

/// Notices a curve that crawls, as along a slider that only just slips.
class Headway {
public:
  bool is_made(const Eigen::VectorXd &place) {
    constexpr double stride = 0.05;
    if (landmark_.size() == 0 || (place - landmark_).norm() > stride) {
      landmark_ = place;
      steps_ = 0;
    }
    ++steps_;
    return !is_stuck();
  }

  /// The way into a corner and out of it takes about half as many steps.
  bool is_stuck() const { return steps_ > 100; }

private:
  Eigen::VectorXd landmark_;
  int steps_ = 0;
};

class BackboneTracer {
public:
  BackboneTracer(const hybrid::Model &model, const BackboneOptions &options)
      : options_(options), structure_(model), mode_(linear_mode(structure_, options.mode)) {
    ReturnMap::require_orbits(structure_.model());
  }

  Backbone run() {
    Backbone curve{.mode = options_.mode};
    try {
      if (!within_share(1.0, [&] { curve.end = follow(); }))
        curve.end = BranchEnd::budget;
    } catch (const NoSteadyState &) {
      // Beside a separatrix, round-off lets a motion escape within one cycle.
      if (points_.empty())
        throw;
      curve.end = BranchEnd::too_unstable;
    }
    curve.points = std::move(points_);
    if (!gaps_.empty())
      curve.warnings.push_back(fmt::format(
          "the backbone of mode {} could not be followed through {} place{}, the first at the "
          "amplitude {:.6g}. It goes on from a motion with up to half as much energy again, which "
          "may lie on another branch",
          options_.mode, gaps_.size(), gaps_.size() > 1 ? "s" : "", gaps_.front()));
    if (curve.end != BranchEnd::range)
      curve.warnings.push_back(
          fmt::format("the backbone of mode {} ends at the amplitude {:.6g}: {}", options_.mode,
                      curve.points.empty() ? 0.0 : curve.points.back().vibration.amplitude,
                      reason_for(curve.end)));
    return curve;
  }

private:
  static std::string_view reason_for(BranchEnd end) {
    switch (end) {
    case BranchEnd::budget:
    case BranchEnd::step_limit:
      return "its budget of work is spent. Raise --effort. With little damping a curve winds "
             "through a resonance with every fast mode, which more damping or fewer --modes avoid";
    case BranchEnd::unbounded:
      return "its energy grows without bound, but the output point moves no further";
    case BranchEnd::too_unstable:
      return "the motions are too unstable to be followed, as near an escape";
    case BranchEnd::event_sequence:
      return "its events change, and no periodic motion was found next to it beyond";
    case BranchEnd::closed:
    case BranchEnd::parent:
      return "it meets itself, or a motion of half its period";
    default:
      return "no periodic motion was found next to the last one";
    }
  }

  std::optional<Solution> solve(const std::optional<FreeGuess> &guess) {
    return guess ? maps_.emplace(structure_, *guess).solve_guess() : std::nullopt;
  }

  /// The largest motion that is still about linear, if the structure has one.
  std::optional<Solution> small_motion() {
    constexpr double about_linear = 1e-3;
    for (int decade = 0; mode_.frequency > 0.0 && decade < 5; ++decade) {
      const double amplitude = first_share * options_.to * std::pow(0.1, decade);
      if (auto found = solve(linear_guess(structure_, mode_, amplitude));
          found &&
          std::abs(maps_.value().describe(*found).frequency / mode_.frequency - 1) < about_linear)
        return found;
    }
    return std::nullopt;
  }

  /// Linear motions differ only in their size, so the curve leaps to where the first event is near.
  Solution skip_linear_part(const Solution &first) {
    const double amplitude = points_.back().vibration.amplitude;
    double below = first.coordinate();
    double above = below + std::log(options_.to / amplitude);
    constexpr double nearest = 1e-4;
    while (above - below > nearest) {
      const double middle = (below + above) / 2;
      const auto image = maps_.value().range().at(middle)->trip(first.itinerary, first.point());
      (image && image->is_linear ? below : above) = middle;
    }
    return correct_at(maps_.value().range(), first.itinerary, first.point(), below).value_or(first);
  }

  /// Adds the points from a @p start until the amplitude has passed this @p goal. The @p last
  /// solution is that of the last point so far.
  BranchEnd trace_to(const Solution &start, double goal, std::optional<Solution> last = {}) {
    // As for the main branch of a response curve.
    constexpr double greatest_multiplier = 1e8;
    ModeMaps &maps = maps_.value();
    Headway headway;
    bool has_arrived = false;
    const auto take = [&](const Solution &next) {
      BackbonePoint point = maps.describe(next);
      has_arrived =
          last && (point.vibration.amplitude > goal) != (points_.back().vibration.amplitude > goal);
      if (has_arrived)
        point = point_at(goal, *last, next, std::move(point));
      if (options_.progress)
        options_.progress(
            static_cast<std::size_t>(100 * std::min(point.vibration.amplitude / options_.to, 1.0)),
            100);
      if (points_.empty() || has_arrived || is_visible_step(points_.back(), point))
        points_.push_back(std::move(point));
      last = next;
      // Toward small amplitudes, friction may damp a mode ever more.
      constexpr double hardly_swings = 0.7;
      return !has_arrived && headway.is_made(next.place) &&
             (goal == options_.to || points_.back().damping_ratio < hardly_swings);
    };
    for (Solution from = start;;) {
      const Trace trace = trace_branch(maps.range(), from,
                                       {.max_multiplier = greatest_multiplier,
                                        .max_period = 1,
                                        .max_attempts = std::numeric_limits<int>::max(),
                                        .locates = false,
                                        .goes_on = take});
      if (trace.end == BranchEnd::range && !headway.is_stuck())
        return has_arrived ? BranchEnd::range : BranchEnd::unbounded;
      std::optional<Solution> beyond =
          trace.end != BranchEnd::budget
              ? leap_from(trace.solutions.back(), std::copysign(1.0, start.slope()),
                          headway.is_stuck())
              : std::nullopt;
      if (!beyond)
        return headway.is_stuck() ? BranchEnd::no_convergence : trace.end;
      headway = {};
      from = std::move(*beyond);
    }
  }

  /// At the first touch of a rigid stop the period goes with the root of the energy, and the curve
  /// has a cusp. A little further on in the energy, Newton's method finds it again. A curve that @p
  /// crawls needs a long leap.
  std::optional<Solution> leap_from(const Solution &corner, double sense, bool crawls) {
    constexpr double unseen = 1e-3;
    for (const double leap : crawls ? std::vector{0.05, 0.1, 0.2}
                                    : std::vector{1e-5, 1e-4, unseen, 1e-2, 0.05, 0.1, 0.2})
      if (auto found = correct_at(maps_.value().range(), corner.itinerary, corner.point(),
                                  corner.coordinate() + sense * leap, sense)) {
        if (leap > unseen)
          gaps_.push_back(points_.back().vibration.amplitude);
        return found;
      }
    return std::nullopt;
  }

  /// Points crowd about corners.
  static bool is_visible_step(const BackbonePoint &from, const BackbonePoint &to) {
    constexpr double least_change = 1e-4;
    return from.is_stable != to.is_stable ||
           std::max(std::abs(to.frequency / from.frequency - 1),
                    std::abs(to.energy / from.energy - 1)) > least_change;
  }

  /// The one of this @p amplitude between two neighbours, of which the second is described @p so.
  BackbonePoint point_at(double amplitude, const Solution &first, const Solution &second,
                         BackbonePoint so) {
    constexpr double noise = 1e-12;
    const auto miss = [&](const BackbonePoint &point) {
      return point.vibration.amplitude / amplitude - 1;
    };
    // The root finder stops at a zero, which therefore also stands for a failure.
    const auto miss_at = [&](double share) {
      const auto trial = correct_on_chord(maps_.value().range(), first, second, share);
      if (!trial)
        return 0.0;
      const BackbonePoint point = maps_.value().describe(*trial);
      if (std::abs(miss(point)) < std::abs(miss(so)))
        so = point;
      return std::abs(miss(point)) < noise ? 0.0 : miss(point);
    };
    const double before = miss(maps_.value().describe(first));
    if (std::uintmax_t evaluations = 20; before * miss(so) < 0.0)
      boost::math::tools::toms748_solve(
          miss_at, 0.0, 1.0, before, miss(so), [](double a, double b) { return b - a < noise; },
          evaluations);
    return so;
  }

  BranchEnd follow() {
    if (std::optional<Solution> first = small_motion()) {
      points_.push_back(maps_.value().describe(*first));
      return trace_to(first->is_linear ? skip_linear_part(*first) : *first, options_.to, first);
    }
    // A mode that only its nonlinear laws hold, or that friction holds still, has no small motions.
    // Its curve is followed both ways from a large one.
    for (const double share : {1.0, -1.0, 0.3, -0.3, 3.0, -3.0}) {
      std::optional<Solution> start = solve(released_guess(structure_, mode_, share * options_.to));
      if (start && maps_.value().describe(*start).vibration.amplitude > options_.to) {
        const bool has_come_down = trace_to(reversed(*start), options_.to) == BranchEnd::range;
        const std::vector<BackbonePoint> above = std::exchange(points_, {});
        gaps_.clear();
        start = has_come_down ? solve(guess_from(above.back())) : std::nullopt;
      }
      if (!start)
        continue;
      within_share(0.5, [&] { trace_to(reversed(start.value()), first_share * options_.to); });
      std::ranges::reverse(points_);
      constexpr double same_amplitude = 1e-8;
      return !points_.empty() &&
                     points_.back().vibration.amplitude > (1 - same_amplitude) * options_.to
                 ? BranchEnd::range
                 : trace_to(*start, options_.to);
    }
    throw ComputationError(fmt::format(
        "no free periodic motion grows out of mode {}, up to the amplitude {:g}. It may be a rigid "
        "motion that nothing resists, or be overdamped, or friction may hold it still",
        options_.mode, options_.to));
  }

  const BackboneOptions &options_;
  FreeStructure structure_;
  LinearMode mode_;
  std::optional<ModeMaps> maps_;
  std::vector<BackbonePoint> points_;
  /// The amplitudes from which the curve has leapt.
  std::vector<double> gaps_;
};

} // namespace

Backbone follow_backbone(const hybrid::Model &model, const BackboneOptions &options) {
  if (!(options.to > 0.0 && std::isfinite(options.to)))
    throw InputError(fmt::format("the last amplitude must be above 0, but is {}", options.to));
  BackboneTracer tracer(model, options);
  const Budget budget(options.effort * backbone_budget);
  return tracer.run();
}

std::optional<BackbonePoint> find_free_motion(const hybrid::Model &model,
                                              const BackbonePoint &guess) {
  FreeStructure structure(model);
  ModeMaps maps(structure, guess_from(guess));
  const std::optional<Solution> found = maps.solve_guess();
  return found ? std::optional(maps.describe(*found)) : std::nullopt;
}

int dominant_mode(const hybrid::Model &model, const hybrid::State &state, double frequency) {
  const FreeStructure structure(model);
  hybrid::UndampedModes modes = structure.modes();
  if (modes.frequencies.size() == 0)
    modes = structure.modes(true);
  const hybrid::Motion motion = structure.model().nearest_state(model, state).motion;
  const auto shares = [&](const Eigen::VectorXd &field) -> Eigen::VectorXd {
    return (modes.shapes.transpose() * (structure.model().system().equations().mass * field))
        .cwiseAbs2();
  };
  Eigen::Index index = 0;
  (shares(frequency * (motion.position - structure.rest().motion.position)) +
   shares(motion.velocity))
      .maxCoeff(&index);
  return static_cast<int>(index) + 1;
}

Eigen::VectorXd frequencies_at_rest(const hybrid::Model &model) {
  return FreeStructure(model).modes().frequencies;
}

} // namespace kickbeam::dynamics
