#include "crossings.h"

#include "newton.h"

#include <kickbeam/general/dense.h>

#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace kickbeam::dynamics {
namespace {

/// The sign of det(I − side · J): it changes when a real multiplier passes @p side.
bool has_odd_count_beyond(const Solution &solution, double side) {
  const auto is_beyond = [side](const std::complex<double> &multiplier) {
    return multiplier.imag() == 0.0 && multiplier.real() * side > 1.0 + neutral_margin;
  };
  return std::count_if(solution.multipliers.begin(), solution.multipliers.end(), is_beyond) % 2 ==
         1;
}

/// The solution between two at which the multiplier of that @p index has modulus 1.
std::optional<Solution> locate_unit_modulus(MapRange &maps, const Solution &first,
                                            const Solution &second, std::size_t index) {
  // One that has been on the circle all along is taken where it leaves the margin.
  const double unit =
      std::min(first.modulus(index), second.modulus(index)) < 1.0 ? 1.0 : 1.0 + neutral_margin;
  const auto excess = [&](const Solution &solution) { return solution.modulus(index) - unit; };
  Solution best = std::abs(excess(first)) < std::abs(excess(second)) ? first : second;
  // The noise of a multiplier, and the share of the chord that this resolves. A modulus that stays
  // further from 1 than the last has jumped at a corner.
  constexpr double modulus_noise = 1e-11;
  constexpr double narrowest = 1e-10;
  constexpr double jump = 1e-4;
  // The root finder stops at a zero, which therefore also stands for a failure.
  const auto excess_at = [&](double share) {
    auto trial = correct_on_chord(maps, first, second, share);
    const double found = trial ? excess(*trial) : 0.0;
    if (trial && std::abs(found) < std::abs(excess(best)))
      best = std::move(*trial);
    return std::abs(found) < modulus_noise ? 0.0 : found;
  };
  std::uintmax_t evaluations = 30;
  boost::math::tools::toms748_solve(
      excess_at, 0.0, 1.0, excess(first), excess(second),
      [](double a, double b) { return b - a < narrowest; }, evaluations);
  if (std::abs(excess(best)) > jump)
    return std::nullopt;
  return best;
}

/// The eigenvector of the multiplier nearest to this @p side, as a direction in (z, u).
std::optional<Eigen::VectorXd> critical_direction(MapRange &maps, const Solution &flip,
                                                  double side) {
  const auto map = maps.at(flip.coordinate());
  const auto image = map ? (*map)(flip.itinerary, flip.point()) : std::nullopt;
  const auto jacobian = image ? map->jacobian(flip.itinerary, flip.point(), *image) : std::nullopt;
  if (!jacobian)
    return std::nullopt;
  const dense::Eigenpairs pairs = dense::eigenpairs(with_held_sliders(*jacobian, *image));
  Eigen::Index nearest = 0;
  for (Eigen::Index j = 1; j < pairs.values.size(); ++j)
    if (std::abs(pairs.values(j) - side) < std::abs(pairs.values(nearest) - side))
      nearest = j;
  Eigen::VectorXd direction = Eigen::VectorXd::Zero(flip.place.size());
  for (Eigen::Index j = 0; j < pairs.values.size(); ++j)
    direction.head(direction.size() - 1) +=
        pairs.vectors(j, nearest).real() * jacobian->basis.col(j);
  return direction.normalized();
}

} // namespace

bool flips_between(const Solution &first, const Solution &second) {
  return has_odd_count_beyond(first, -1.0) != has_odd_count_beyond(second, -1.0);
}

// Two branches that only come near each other part sideways as the bisection closes in.
bool is_one_branch(MapRange &maps, Solution first, Solution second) {
  const Eigen::VectorXd direction = (second.place - first.place).normalized();
  // Closer branches cannot be told from a crossing. One branch turns by less than 18°.
  constexpr double shortest = 1e-5;
  constexpr double least_cosine = 0.95;
  while ((second.place - first.place).norm() > shortest * first.size()) {
    std::optional<Solution> middle = correct_on_chord(maps, first, second, 0.5);
    if (!middle)
      return false;
    (middle->orientation() == first.orientation() ? first : second) = std::move(*middle);
    if ((second.place - first.place).normalized().dot(direction) < least_cosine)
      return false;
  }
  return true;
}

std::optional<std::vector<Solution>> locate_crossing(MapRange &maps, const Solution &first,
                                                     const Solution &second) {
  if (first.is_linear && second.is_linear)
    return std::vector<Solution>{};
  const bool folds = has_odd_count_beyond(first, 1.0) != has_odd_count_beyond(second, 1.0);
  const bool flips = flips_between(first, second);
  const std::size_t index = std::min(first.unstable_count(), second.unstable_count());
  const std::size_t crossed = std::max(first.unstable_count(), second.unstable_count()) - index;
  if ((folds && flips) || crossed > 2 || (crossed == 1) != (folds || flips))
    return std::nullopt;
  if (crossed == 0)
    return std::vector<Solution>{};

  std::optional<Solution> found = locate_unit_modulus(maps, first, second, index);
  if (!found || (found->multipliers[index].imag() != 0.0) != (crossed == 2))
    return std::nullopt;
  found->is_flip = flips;
  // Where a branch crosses this one, a symmetry of the structure itself breaks.
  if (crossed == 2)
    found->bifurcation = BifurcationKind::torus;
  else if (flips ? found->itinerary.is_half() : first.orientation() != second.orientation())
    found->bifurcation = BifurcationKind::symmetry_breaking;
  else
    found->bifurcation = flips ? BifurcationKind::period_doubling : BifurcationKind::fold;
  return std::vector<Solution>{std::move(*found)};
}

// The new branch leaves along the eigenvector. Its critical multiplier departs from 1 with the
// square of the distance, so while it is near 1 no bifurcation has been passed. From a corner it
// leaves in a direction of its own.
std::optional<Solution> switch_branch(MapRange &maps, const Solution &flip) {
  const double side = flip.is_flip ? -1.0 : 1.0;
  const Solution parent = flip.is_flip ? doubled(flip) : flip;
  const std::optional<Eigen::VectorXd> direction = critical_direction(maps, flip, side);
  if (!direction)
    return std::nullopt;
  // At a corner the multiplier jumps past −1. The first distances are shares of the motion, and a
  // child has a multiplier near 1, leaves along the eigenvector, and is not its parent.
  constexpr double jump = 1e-3;
  constexpr double smooth_start = 2e-3;
  constexpr double corner_start = 1e-6;
  constexpr double near_unit = 0.01;
  constexpr double least_cosine = 0.9;
  constexpr double least_offset = 0.1;
  const bool is_smooth = flip.multiplier_distance(side) < jump;
  for (int attempt = 0; attempt < 10; ++attempt) {
    const double distance = (is_smooth ? smooth_start * std::pow(0.25, attempt)
                                       : -corner_start * std::pow(-2.0, attempt)) *
                            flip.size();
    const Eigen::VectorXd away = std::copysign(1.0, distance) * *direction;
    auto child = correct(maps, parent.itinerary, flip.place + distance * *direction, away);
    if (!child || !maps.contains(child->coordinate()))
      continue;
    const auto offset = half_way_offset(maps, *child);
    if (is_smooth ? child->multiplier_distance(1.0) < near_unit &&
                        child->tangent.dot(away) > least_cosine &&
                        has_same_events(child->events, parent.events)
                  : offset && offset->norm() > least_offset * std::abs(distance))
      return child;
  }
  return std::nullopt;
}

std::optional<Junction> locate_junction(MapRange &maps, const Solution &solution,
                                        const Eigen::VectorXd &offset) {
  const Itinerary half = solution.itinerary.halved().value();
  const Eigen::VectorXd middle = solution.point() + 0.5 * offset;
  // The branch is a parabola with its vertex at a distance of half the offset, so this is well
  // past.
  const double beyond = solution.coordinate() + 2.0 * solution.slope() * offset.norm();
  auto near = correct_at(maps, half, middle, solution.coordinate());
  const auto far = correct_at(maps, half, middle, beyond);
  if (!near || !far)
    return std::nullopt;
  auto found = beyond > solution.coordinate() ? locate_crossing(maps, *near, *far)
                                              : locate_crossing(maps, *far, *near);
  if (!found || found->empty() || !found->front().is_flip)
    return std::nullopt;
  return Junction{std::move(found->front()), std::move(*near)};
}

} // namespace kickbeam::dynamics
