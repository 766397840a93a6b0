#include "trace.h"

#include "borders.h"
#include "newton.h"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace kickbeam::dynamics {
namespace {

/// The largest change from one solution to the next, over what a step may bring. Above 1 the step
/// may have passed a pair of bifurcations, or have jumped to another branch.
double step_strain(const Solution &last, const Solution &next) {
  constexpr double max_turn = 0.25;
  const Eigen::VectorXd chord = (next.place - last.place).normalized();
  double strain =
      std::max((next.tangent - last.tangent).norm(), (chord - last.tangent).norm()) / max_turn;

  // Multipliers approach the unit circle slowly, so that none crosses it and comes back unseen.
  for (std::size_t index = 0; index < last.multipliers.size(); ++index) {
    const double before = last.modulus(index);
    const double allowed = std::max(0.05, 0.4 * std::abs(before - 1.0));
    strain = std::max(strain, std::abs(next.modulus(index) - before) / allowed);
  }

  if (last.itinerary.is_timed())
    return strain;
  // An event that jumps in time is another event, though it has the same name.
  const double allowed_shift = 0.2 * last.duration() / static_cast<double>(last.events.size());
  double shift_before = 0.0;
  for (std::size_t index = 0; index < last.events.size(); ++index) {
    const double shift = next.events[index].time - last.events[index].time;
    strain = std::max(strain, std::abs(shift - shift_before) / allowed_shift);
    shift_before = shift;
  }
  return strain;
}

class BranchTracer {
public:
  BranchTracer(MapRange &maps, const Solution &start)
      : maps_(maps), offset_(half_way_offset(maps, start)), step_(1e-3 * start.size()) {
    trace_.solutions.push_back(start);
  }

  Trace run(double max_multiplier) {
    constexpr int max_attempts = 4000;
    constexpr double shortest_step = 1e-10;
    std::optional<BranchEnd> end;
    for (int attempt = 0; attempt < max_attempts && !end; ++attempt) {
      if (last().coordinate() == bound_ahead())
        end = BranchEnd::range;
      else if (last().modulus(0) > max_multiplier)
        end = border_or(BranchEnd::too_unstable);
      else if (step_ < shortest_step * last().size())
        end = border_or(BranchEnd::no_convergence);
      else
        end = attempt_step();
    }
    trace_.end = end.value_or(BranchEnd::step_limit);
    return std::move(trace_);
  }

private:
  const Solution &last() const { return trace_.solutions.back(); }
  double bound_ahead() const { return last().slope() > 0.0 ? maps_.upper() : maps_.lower(); }

  BranchEnd border_or(BranchEnd otherwise) {
    const std::optional<BifurcationKind> kind = border_ahead(maps_, last());
    trace_.solutions.back().bifurcation = kind;
    return kind ? BranchEnd::event_sequence : otherwise;
  }

  /// Neither the state nor the parameter changes by more than a few percent.
  double longest_step() const {
    const double range = maps_.span();
    const double change =
        std::clamp(0.05 * std::abs(last().coordinate()), range / 500.0, range / 40.0);
    const double state_slope = last().tangent.head(last().tangent.size() - 1).norm();
    return 1.0 / std::max(std::abs(last().slope()) / change, state_slope / (0.05 * last().size()));
  }

  std::optional<Solution> predict_and_correct() {
    const Solution &from = last();
    const Eigen::Index size = from.place.size() - 1;
    const double to_bound = std::abs((bound_ahead() - from.coordinate()) / from.slope());
    const bool reaches_bound = to_bound <= step_;
    step_ = std::min(step_, to_bound);
    const Eigen::VectorXd guess = from.place + step_ * from.tangent;
    // Away from folds a fixed parameter serves as well, and saves rebuilding the model.
    if (reaches_bound || (maps_.parameter().is_structural && std::abs(from.slope()) > 0.3))
      return correct_at(maps_, from.itinerary, guess.head(size),
                        reaches_bound ? bound_ahead() : guess(size), from.slope());
    return correct(maps_, from.itinerary, guess, from.tangent);
  }

  /// Past its parent the branch would go on as its own twin, with the offset reversed.
  bool has_passed_parent(const std::optional<Eigen::VectorXd> &offset) const {
    return offset && offset_ && offset->dot(*offset_) < 1e-3 * offset_->squaredNorm();
  }

  bool join_parent() {
    if (offset_ && last().multiplier_distance(1.0) < 0.01)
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
    auto again = correct_between(maps_, last(), next, start.coordinate());
    return again && is_same_orbit(*again, start) ? again : std::nullopt;
  }

  std::optional<BranchEnd> shorten_step() {
    step_ *= 0.5;
    may_grow_ = false;
    return std::nullopt;
  }

  /// A timed orbit goes on where its events change, or pass through the section. The branch and its
  /// multipliers may have a corner there, which ever shorter steps locate.
  bool is_at_corner() const { return last().itinerary.is_timed() && step_ < 1e-8 * last().size(); }

  std::optional<BranchEnd> pass_corner(Solution next, std::optional<Eigen::VectorXd> offset) {
    if (next.events.size() != last().events.size())
      next.bifurcation = BifurcationKind::grazing;
    trace_.solutions.push_back(std::move(next));
    offset_ = std::move(offset);
    step_ = 1e-5 * last().size();
    return std::nullopt;
  }

  std::optional<BranchEnd> attempt_step() {
    step_ = std::min(step_, longest_step());
    std::optional<Solution> next = predict_and_correct();
    if (!next || !maps_.contains(next->coordinate()))
      return shorten_step();
    std::optional<Eigen::VectorXd> offset = half_way_offset(maps_, *next);
    if (has_passed_parent(offset))
      return join_parent() ? BranchEnd::parent : shorten_step();
    const double strain = step_strain(last(), *next);
    const bool grazes = next->events.size() != last().events.size();
    if (strain > 1.0 || grazes)
      return is_at_corner() ? pass_corner(std::move(*next), std::move(offset)) : shorten_step();

    const std::optional<Solution> closing = closure(*next);
    if (closing)
      next = closing;
    const auto crossing = locate_crossing(maps_, last(), *next);
    // A step round a fold may have left the range and come back.
    if (!crossing || (!crossing->empty() && !maps_.contains(crossing->front().coordinate())))
      return is_at_corner() ? pass_corner(std::move(*next), std::move(offset)) : shorten_step();
    trace_.solutions.insert(trace_.solutions.end(), crossing->begin(), crossing->end());
    trace_.solutions.push_back(std::move(*next));
    offset_ = std::move(offset);
    step_ *= std::min(may_grow_ ? 2.0 : 1.0, 0.7 / strain);
    may_grow_ = true;
    return closing ? std::optional(BranchEnd::closed) : std::nullopt;
  }

  MapRange &maps_;
  Trace trace_;
  /// half_way_offset() of the last solution.
  std::optional<Eigen::VectorXd> offset_;
  double step_;
  bool may_grow_ = true;
};

} // namespace

Trace trace_branch(MapRange &maps, const Solution &start, double max_multiplier) {
  return BranchTracer(maps, start).run(max_multiplier);
}

} // namespace kickbeam::dynamics
