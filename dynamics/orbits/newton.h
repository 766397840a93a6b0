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

/// The solution at which a branch of this @p orientation leaves the sphere of this @p radius about
/// a @p corner. Each iterate is where the line of the linearised solutions leaves it, so the branch
/// may turn by any angle within.
std::optional<Solution> correct_beyond(MapRange &maps, const Itinerary &itinerary,
                                       Eigen::VectorXd guess, const Solution &corner, double radius,
                                       bool orientation);

/// The solution across this @p share of the chord between two neighbours on a branch.
std::optional<Solution> correct_on_chord(MapRange &maps, const Solution &first,
                                         const Solution &second, double share);

/// The orbit between two neighbours on a branch that is the same as @p sought, if there is one.
std::optional<Solution> orbit_between(MapRange &maps, const Solution &first, const Solution &second,
                                      const Solution &sought);

/// The same timed orbit from a phase of the forcing that is far from its events, since the state
/// changes abruptly along a branch when one of them passes the start. None if it has such a start.
std::optional<Solution> with_calm_start(MapRange &maps, const Solution &solution);

/// How far the first half of the itinerary moves the solution: zero where it is an orbit of half
/// the length, taken twice. None unless the itinerary has two like halves.
std::optional<Eigen::VectorXd> half_way_offset(MapRange &maps, const Solution &solution);

/// The same orbit along the shortest itinerary that closes.
Solution shortened(MapRange &maps, Solution solution);

} // namespace kickbeam::dynamics
