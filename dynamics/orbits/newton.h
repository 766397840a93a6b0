#pragma once

#include "map_range.h"
#include "solution.h"

#include <Eigen/Core>

#include <optional>

namespace kickbeam::dynamics {

/// Solves P(z, u) = z by Newton's method in the hyperplane through @p guess with the unit
/// @p normal, to whose side the solution's tangent points. None if it does not converge, or if an
/// iterate departs from the itinerary.
std::optional<Solution> correct(MapRange &maps, const Itinerary &itinerary, Eigen::VectorXd guess,
                                const Eigen::VectorXd &normal);

/// The same at a fixed @p coordinate of the parameter. The tangent points to the side of @p sense.
std::optional<Solution> correct_at(MapRange &maps, const Itinerary &itinerary,
                                   const Eigen::VectorXd &point, double coordinate,
                                   double sense = 1.0);

/// The solution at a @p coordinate between those of two neighbours on a branch. None if it does not
/// lie between them.
std::optional<Solution> correct_between(MapRange &maps, const Solution &first,
                                        const Solution &second, double coordinate);

/// How far the first half of the itinerary moves the solution: zero where it is an orbit of half
/// the length, taken twice. None unless the itinerary has two like halves.
std::optional<Eigen::VectorXd> half_way_offset(MapRange &maps, const Solution &solution);

/// The same orbit along the shortest itinerary that closes.
Solution shortened(MapRange &maps, Solution solution);

} // namespace kickbeam::dynamics
