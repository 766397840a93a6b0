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
    return multiplier.imag() == 0.0 && multiplier.real() * side > 1.0;
  };
  return std::count_if(solution.multipliers.begin(), solution.multipliers.end(), is_beyond) % 2 ==
         1;
}

/// The solution between two at which the multiplier of that @p index has modulus 1.
std::optional<Solution> locate_unit_modulus(MapRange &maps, const Solution &first,
                                            const Solution &second, std::size_t index) {
  const Eigen::VectorXd chord = second.place - first.place;
  const auto excess = [index](const Solution &solution) { return solution.modulus(index) - 1.0; };
  Solution best = std::abs(excess(first)) < std::abs(excess(second)) ? first : second;
  // The root finder stops at a zero, which therefore also stands for a failure.
  const auto excess_at = [&](double share) {
    auto trial = correct(maps, first.itinerary, first.place + share * chord, chord.normalized());
    const double found = trial ? excess(*trial) : 0.0;
    if (trial && std::abs(found) < std::abs(excess(best)))
      best = std::move(*trial);
    return std::abs(found) < 1e-11 ? 0.0 : found;
  };
  std::uintmax_t evaluations = 30;
  boost::math::tools::toms748_solve(
      excess_at, 0.0, 1.0, excess(first), excess(second),
      [](double a, double b) { return b - a < 1e-10; }, evaluations);
  if (std::abs(excess(best)) > 1e-6)
    return std::nullopt;
  return best;
}

/// The eigenvector of the multiplier nearest to −1, as a direction in (z, u).
std::optional<Eigen::VectorXd> flip_direction(MapRange &maps, const Solution &flip) {
  const auto map = maps.at(flip.coordinate());
  const auto jacobian = map ? map->jacobian(flip.itinerary, flip.point()) : std::nullopt;
  if (!jacobian)
    return std::nullopt;
  const dense::Eigenpairs pairs = dense::eigenpairs(jacobian->matrix);
  Eigen::Index nearest = 0;
  for (Eigen::Index j = 1; j < pairs.values.size(); ++j)
    if (std::abs(pairs.values(j) + 1.0) < std::abs(pairs.values(nearest) + 1.0))
      nearest = j;
  Eigen::VectorXd direction = Eigen::VectorXd::Zero(flip.place.size());
  for (Eigen::Index j = 0; j < pairs.values.size(); ++j)
    direction.head(direction.size() - 1) +=
        pairs.vectors(j, nearest).real() * jacobian->basis.col(j);
  return direction.normalized();
}

} // namespace

std::optional<std::vector<Solution>> locate_crossing(MapRange &maps, const Solution &first,
                                                     const Solution &second) {
  const bool folds = has_odd_count_beyond(first, 1.0) != has_odd_count_beyond(second, 1.0);
  const bool flips = has_odd_count_beyond(first, -1.0) != has_odd_count_beyond(second, -1.0);
  const bool turns = (first.slope() > 0.0) != (second.slope() > 0.0);
  const std::size_t index = std::min(first.unstable_count(), second.unstable_count());
  const std::size_t crossed = std::max(first.unstable_count(), second.unstable_count()) - index;
  if (folds != turns || (folds && flips) || crossed > 2)
    return std::nullopt;
  if (crossed == 0 && !folds && !flips)
    return std::vector<Solution>{};
  if ((crossed == 1) != (folds || flips))
    return std::nullopt;

  std::optional<Solution> found = locate_unit_modulus(maps, first, second, index);
  if (!found || (found->multipliers[index].imag() != 0.0) != (crossed == 2))
    return std::nullopt;
  if (crossed == 2)
    found->bifurcation = BifurcationKind::torus;
  else if (folds)
    found->bifurcation = BifurcationKind::fold;
  else
    found->bifurcation = found->itinerary.is_half() ? BifurcationKind::symmetry_breaking
                                                    : BifurcationKind::period_doubling;
  return std::vector<Solution>{std::move(*found)};
}

bool is_flip(const Solution &solution) {
  return solution.bifurcation == BifurcationKind::symmetry_breaking ||
         solution.bifurcation == BifurcationKind::period_doubling;
}

// The new branch leaves along the eigenvector. Its critical multiplier departs from 1 with the
// square of the distance, so while it is near 1 no bifurcation has been passed.
std::optional<Solution> switch_branch(MapRange &maps, const Solution &flip) {
  const std::optional<Eigen::VectorXd> direction = flip_direction(maps, flip);
  if (!direction)
    return std::nullopt;
  for (int attempt = 0; attempt < 8; ++attempt) {
    const double distance = 2e-3 * std::pow(0.25, attempt) * flip.size();
    auto child =
        correct(maps, flip.itinerary.doubled(), flip.place + distance * *direction, *direction);
    if (child && child->multiplier_distance(1.0) < 0.01 && maps.contains(child->coordinate()) &&
        child->tangent.dot(*direction) > 0.9)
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
  if (!found || found->empty() || !is_flip(found->front()))
    return std::nullopt;
  return Junction{std::move(found->front()), std::move(*near)};
}

} // namespace kickbeam::dynamics
