#include "trace.h"

#include "borders.h"
#include "newton.h"
#include "step_control.h"

#include <kickbeam/general/budget.h>

#include <algorithm>
#include <cmath>
#include <iterator>

namespace kickbeam::dynamics {
namespace {

/// What lies within this share of the motion's size is one point of a branch.
constexpr double corner_size = 2e-9;

/// Of the motion's size too. It is short, since nothing is known yet of the branch's curvature.
constexpr double first_step = 1e-3;

class BranchTracer {
public:
  BranchTracer(MapRange &maps, const TraceLimits &limits) : maps_(maps), limits_(limits) {}

  Trace run(const Solution &start) {
    if (!within_share(1.0, [&] { trace_.end = follow(start); }))
      trace_.end = BranchEnd::budget;
    return std::move(trace_);
  }

private:
  BranchEnd follow(const Solution &start) {
    step_ = first_step * start.size();
    go_to(start);
    // A motion that has grown so much is resonating without damping. Multipliers are huge within
    // the second share of a grazing.
    constexpr double unbounded_growth = 1e6;
    constexpr double grazing_reach = 1e-4;
    std::optional<BranchEnd> end;
    for (int attempt = 0; attempt < limits_.max_attempts && !end; ++attempt) {
      if (limits_.on_step)
        limits_.on_step();
      const bool is_new = std::exchange(shown_, trace_.solutions.size()) != trace_.solutions.size();
      if ((limits_.goes_on && is_new && !limits_.goes_on(last())) ||
          last().coordinate() == bound_ahead())
        end = BranchEnd::range;
      else if (last().size() > unbounded_growth * std::max(1.0, trace_.solutions.front().size()))
        end = BranchEnd::unbounded;
      else if (step_ < corner_size * last().size())
        end = pass_corner(BranchEnd::no_convergence);
      else if (is_too_unstable())
        end = bracket_border(maps_, last(), grazing_reach * last().size(), 0)
                  ? pass_corner(BranchEnd::too_unstable)
                  : BranchEnd::too_unstable;
      else
        end = attempt_step();
      if (!end)
        end = cut_off_repetition();
    }
    return end.value_or(BranchEnd::step_limit);
  }

  const Solution &last() const { return trace_.solutions.back(); }
  double bound_ahead() const { return last().slope() > 0.0 ? maps_.upper() : maps_.lower(); }

  /// Beside a grazing a multiplier may be huge, and fall from there.
  bool is_too_unstable() const {
    return last().modulus(0) > limits_.max_multiplier && behind_ &&
           last().modulus(0) > behind_->modulus(0);
  }

  void go_to(Solution next) {
    Solution &kept = trace_.solutions.emplace_back(std::move(next));
    if (!kept.bifurcation && !kept.is_flip)
      if (std::optional<Solution> calm = with_calm_start(maps_, kept))
        kept = std::move(*calm);
    offset_ = half_way_offset(maps_, kept);
  }

  /// Neither the state nor the parameter changes by more than a few percent.
  double longest_step() const {
    // The second is for a search that need not locate bifurcations.
    constexpr double few_percent = 0.05;
    constexpr double scouting_change = 0.15;
    const double range = maps_.span();
    const double change =
        std::clamp(few_percent * std::abs(last().coordinate()), range / 500.0, range / 40.0);
    const double state_slope = last().tangent.head(last().tangent.size() - 1).norm();
    const double state_change = (limits_.locates ? few_percent : scouting_change) * last().size();
    return 1.0 / std::max(std::abs(last().slope()) / change, state_slope / state_change);
  }

  double distance_to_bound() const {
    return std::abs((bound_ahead() - last().coordinate()) / last().slope());
  }

  std::optional<Solution> predict_and_correct() {
    const Solution &from = last();
    const Eigen::Index size = from.place.size() - 1;
    const bool reaches_bound = distance_to_bound() <= step_;
    const Eigen::VectorXd guess = from.place + step_ * from.tangent;
    // Away from folds a fixed parameter serves as well, and saves rebuilding the model.
    constexpr double least_slope = 0.3;
    if (reaches_bound || ((maps_.parameter().is_structural || !from.itinerary.is_listed()) &&
                          std::abs(from.slope()) > least_slope))
      return correct_at(maps_, from.itinerary, guess.head(size),
                        reaches_bound ? bound_ahead() : guess(size), from.slope());
    return correct(maps_, from.itinerary, guess, from.tangent);
  }

  /// Past its parent the branch would go on as its own twin, with the offset reversed.
  bool has_passed_parent(const Solution &next) {
    // An offset that has shrunk to this share in one step is the parent itself.
    constexpr double vanished = 1e-3;
    const auto offset = offset_ ? half_way_offset(maps_, next) : std::nullopt;
    return offset && offset_ && offset->dot(*offset_) < vanished * offset_->squaredNorm();
  }

  bool join_parent() {
    // Near its parent the branch has a multiplier near 1.
    constexpr double near_unit = 0.01;
    if (offset_ && last().multiplier_distance(1.0) < near_unit)
      trace_.junction = locate_junction(maps_, last(), *offset_);
    if (trace_.junction && !maps_.contains(trace_.junction->flip.coordinate()))
      trace_.junction.reset();
    if (trace_.junction)
      trace_.solutions.push_back(doubled(trace_.junction->flip));
    return trace_.junction.has_value();
  }

  /// The start, if the branch comes back to it on the way to @p next.
  std::optional<Solution> closure(const Solution &next) {
    const Solution &start = trace_.solutions.front();
    if (trace_.solutions.size() < 3)
      return std::nullopt;
    return orbit_between(maps_, last(), next, start);
  }

  /// Where branches cross, this one may have turned onto another, or onto its own mirror image. One
  /// known point may be shared, but two in a row are a known way.
  std::optional<BranchEnd> cut_off_repetition() {
    std::vector<Solution> &solutions = trace_.solutions;
    for (; checked_ < solutions.size(); ++checked_) {
      const auto is_same = [&here = solutions[checked_]](const Solution &other) {
        return other.bifurcation && is_same_orbit(other, here, same_orbit_share / 10);
      };
      if (!solutions[checked_].bifurcation || (latest_ && is_same(solutions[*latest_])))
        continue;
      const bool is_own = std::ranges::any_of(std::span(solutions).first(checked_), is_same);
      const bool is_known = is_own || std::ranges::any_of(limits_.landmarks, is_same);
      if (is_known && latest_ && is_latest_known_) {
        solutions.erase(solutions.begin() + static_cast<std::ptrdiff_t>(*latest_) + 1,
                        solutions.end());
        return is_own ? BranchEnd::closed : BranchEnd::parent;
      }
      latest_ = checked_;
      is_latest_known_ = is_known;
    }
    checked_ = solutions.size() - 1;
    return std::nullopt;
  }

  std::optional<BranchEnd> shorten_step() {
    step_ *= 0.5;
    may_grow_ = false;
    is_near_border_ = true;
    return std::nullopt;
  }

  /// On whichever reaches further: the corner, or the @p next solution beyond it.
  void mark_fold(Solution &next) {
    const bool is_at_corner = (next.coordinate() - last().coordinate()) * last().slope() < 0.0;
    if (is_at_corner && last().bifurcation)
      trace_.solutions.push_back(last());
    (is_at_corner ? trace_.solutions.back() : next).bifurcation = BifurcationKind::fold;
  }

  /// Beyond two borders close together, the only orbit near a corner may be one that was passed.
  bool is_way_back(const Solution &next) const {
    if (has_same_events(next.events, last().events))
      return false;
    const std::vector<Solution> &passed = trace_.solutions;
    for (std::size_t i = 0; i < passed.size(); ++i)
      if (has_same_events(passed[i].events, next.events) &&
          passed[i].has_positive_determinant == next.has_positive_determinant &&
          passed[i].orientation() != next.orientation() &&
          (is_same_orbit(passed[i], next) ||
           (i > 0 && orbit_between(maps_, passed[i - 1], passed[i], next))))
        return true;
    return false;
  }

  /// The branch and its multipliers may have a corner where the events change.
  std::optional<BranchEnd> pass_corner(BranchEnd otherwise) {
    if (offset_ && offset_->norm() < same_orbit_share * last().size()) {
      trace_.junction = Junction{last(), shortened(maps_, last())};
      return BranchEnd::parent;
    }
    std::optional<BifurcationKind> kind = border_ahead(maps_, last());
    std::optional<Solution> next = turn_corner(maps_, last());
    if (!next || next->itinerary.period() > limits_.max_period || is_way_back(*next)) {
      trace_.solutions.back().bifurcation = kind;
      return kind || next ? BranchEnd::event_sequence : otherwise;
    }
    if (!maps_.contains(next->coordinate()))
      return BranchEnd::range;
    if (!has_same_events(next->events, last().events)) {
      trace_.solutions.back().bifurcation = kind.value_or(BifurcationKind::grazing);
      if (!last().is_linear || last().multiplier_distance(-1.0) > neutral_margin)
        next->is_flip = flips_between(last(), *next);
    }
    if ((next->slope() > 0.0) != (last().slope() > 0.0))
      mark_fold(*next);
    step_ = 4 * (next->place - last().place).norm();
    behind_.reset();
    is_near_border_ = false;
    may_grow_ = true;
    go_to(std::move(*next));
    return std::nullopt;
  }

  /// Whether the step to @p next, which has the same events, may have left the branch or passed a
  /// pair of bifurcations.
  bool is_suspect(const Solution &next) const {
    // Over a shorter step the tests below see only noise.
    constexpr double shortest_tested = 1e-5;
    if (step_ < shortest_tested * last().size())
      return false;
    if (next.orientation() != last().orientation() && !is_one_branch(maps_, last(), next))
      return true;
    return limits_.locates && !next.is_linear &&
           (may_hide_two_folds(last(), next) ||
            (behind_ && may_hide_a_pair(*behind_, step_behind_, last(), step_, next)));
  }

  std::optional<BranchEnd> attempt_step() {
    step_ = std::min({step_, longest_step(), distance_to_bound()});
    double left_to_border = 0.0;
    if (const auto border =
            is_near_border_ ? bracket_border(maps_, last(), step_, 7) : std::nullopt) {
      step_ = border->before > 0.0 ? border->before : border->beyond;
      if (border->before == 0.0)
        return std::nullopt;
      left_to_border = border->beyond - border->before;
    }
    is_near_border_ = left_to_border > 0.0;

    std::optional<Solution> next = predict_and_correct();
    if (!next || !maps_.contains(next->coordinate()))
      return shorten_step();
    if (has_passed_parent(*next))
      return join_parent() ? BranchEnd::parent : shorten_step();
    const double strain = step_strain(last(), *next, limits_.locates);
    const bool grazes = !has_same_events(next->events, last().events);
    if (strain > 1.0 || (grazes && limits_.locates) || is_suspect(*next))
      return shorten_step();

    const std::optional<Solution> closing = closure(*next);
    if (closing)
      next = closing;
    const auto crossing =
        limits_.locates ? locate_crossing(maps_, last(), *next) : std::vector<Solution>{};
    // A step round a fold may have left the range and come back.
    if (!crossing || (!crossing->empty() && !maps_.contains(crossing->front().coordinate())))
      return shorten_step();
    behind_ = last();
    step_behind_ = step_;
    trace_.solutions.insert(trace_.solutions.end(), crossing->begin(), crossing->end());
    go_to(std::move(*next));
    // The next step aims below the strain that is allowed, and leaps where there is hardly any.
    constexpr double slack = 0.05;
    constexpr double aimed_strain = 0.7;
    step_ = is_near_border_ ? 2 * left_to_border
                            : step_ * std::min(may_grow_ ? (strain < slack ? 8.0 : 2.0) : 1.0,
                                               aimed_strain / strain);
    may_grow_ = true;
    return closing ? std::optional(BranchEnd::closed) : std::nullopt;
  }

  MapRange &maps_;
  const TraceLimits &limits_;
  Trace trace_;
  /// half_way_offset() of the last solution.
  std::optional<Eigen::VectorXd> offset_;
  /// The end of the step before the last, unless a corner lies between.
  std::optional<Solution> behind_;
  double step_behind_ = 0.0;
  double step_ = 0.0;
  std::size_t shown_ = 0;
  bool may_grow_ = true;
  bool is_near_border_ = false;
  /// Indices of the first solution that may be a new bifurcation, and of the latest that was one.
  std::size_t checked_ = 0;
  std::optional<std::size_t> latest_;
  bool is_latest_known_ = false;
};

} // namespace

Trace trace_branch(MapRange &maps, const Solution &start, const TraceLimits &limits) {
  return BranchTracer(maps, limits).run(start);
}

} // namespace kickbeam::dynamics
