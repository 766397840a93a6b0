#include "borders.h"

#include "newton.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace kickbeam::dynamics {
namespace {

/// Up to @p count events from a place near a @p solution.
std::optional<std::vector<hybrid::Event>> events_from(MapRange &maps, const Solution &solution,
                                                      const Eigen::VectorXd &place,
                                                      std::size_t count) {
  const Eigen::Index size = place.size() - 1;
  const auto map = maps.at(place(size));
  if (!map)
    return std::nullopt;
  return map->events(map->state(place.head(size), solution.itinerary), count);
}

double top_speed(const std::vector<hybrid::Event> &events) {
  double speed = 0.0;
  for (const hybrid::Event &event : events)
    speed = std::max(speed, std::abs(event.tip.velocity));
  return speed;
}

/// Whether the motion from a @p place near a @p solution has other events than that.
bool has_other_events(MapRange &maps, const Solution &solution, const Eigen::VectorXd &place) {
  const Eigen::Index size = place.size() - 1;
  const auto map = maps.at(place(size));
  const auto image = map ? map->trip(solution.itinerary, place.head(size)) : std::nullopt;
  return map && !(image && has_same_events(image->events, solution.events));
}

bool has_other_events(MapRange &maps, const Solution &solution, double distance) {
  return has_other_events(maps, solution, solution.place + distance * solution.tangent);
}

/// That of the motion from a @p place near a @p solution, until it closes as that does.
std::optional<Itinerary> itinerary_from(MapRange &maps, const Solution &solution,
                                        const Eigen::VectorXd &place) {
  if (!solution.itinerary.is_listed())
    return solution.itinerary;
  const auto events = events_from(maps, solution, place, 2 * solution.events.size() + 4);
  if (!events)
    return std::nullopt;
  const auto closing = std::ranges::min_element(*events, {}, [&](const hybrid::Event &event) {
    return event.from == solution.events.back().from ? std::abs(event.time / solution.duration - 1)
                                                     : 1.0;
  });
  // So near a solution, an event that comes this much earlier or later is another one.
  constexpr double period_change = 0.05;
  if (closing == events->end() || closing->from != solution.events.back().from ||
      std::abs(closing->time / solution.duration - 1) > period_change)
    return std::nullopt;
  return Itinerary({events->begin(), closing + 1},
                   maps.at(place(place.size() - 1))->model().layout().is_symmetric);
}

/// What the first difference between a solution's events and those of a @p probe close by shows.
std::optional<BifurcationKind> first_difference(const Solution &solution,
                                                const std::vector<hybrid::Event> &probe) {
  // Crossing speeds and times go with the square root of the distance from a grazing.
  constexpr double time_share = 1e-3;
  constexpr double speed_share = 1e-2;
  const double instant =
      time_share * solution.duration / static_cast<double>(solution.events.size());
  const double slow = speed_share * top_speed(solution.events);
  for (std::size_t index = 0; index < solution.events.size(); ++index) {
    const hybrid::Event &own = solution.events[index];
    const bool has_other = index < probe.size();
    const hybrid::Event &other = has_other ? probe[index] : own;
    const bool is_simultaneous = has_other && std::abs(other.time - own.time) < instant;
    if (is_simultaneous && other.kind == own.kind && other.to == own.to &&
        other.attachment == own.attachment)
      continue;

    // The earlier of the two is the one that has appeared or vanished.
    const hybrid::Event &earlier = other.time < own.time ? other : own;
    if (own.kind == hybrid::EventKind::kick_stall || other.kind == hybrid::EventKind::kick_stall ||
        (is_simultaneous && own.is_entry() && other.is_entry()))
      return BifurcationKind::kick_threshold;
    if (std::abs(earlier.tip.velocity) < slow)
      return BifurcationKind::grazing;
    break;
  }
  return std::nullopt;
}

} // namespace

std::optional<Bracket> bracket_border(MapRange &maps, const Solution &solution, double reach,
                                      int bisections) {
  if (!has_other_events(maps, solution, reach))
    return std::nullopt;
  Bracket bracket{0.0, reach};
  for (int i = 0; i < bisections; ++i) {
    const double middle = (bracket.before + bracket.beyond) / 2;
    (has_other_events(maps, solution, middle) ? bracket.beyond : bracket.before) = middle;
  }
  return bracket;
}

std::optional<BifurcationKind> border_ahead(MapRange &maps, const Solution &solution) {
  const auto map = maps.at(solution.coordinate());
  const bool has_kick = map && map->model().description().oscillator;
  // From the accuracy of Newton's method to well past the size of a corner.
  constexpr double nearest = 1e-11;
  for (int doubling = 0; doubling < 18; ++doubling) {
    const double distance = std::ldexp(nearest, doubling) * solution.size();
    if (has_kick)
      if (const auto probe = events_from(
              maps, solution, solution.place + distance * solution.tangent, solution.events.size()))
        if (const auto kind = first_difference(solution, *probe))
          return kind;
    if (!solution.itinerary.is_listed() && has_other_events(maps, solution, distance))
      return BifurcationKind::grazing;
  }
  return std::nullopt;
}

std::optional<Solution> turn_corner(MapRange &maps, const Solution &corner) {
  const auto leads_on = [&corner](const Solution &next) {
    return next.itinerary != corner.itinerary || !has_same_events(next.events, corner.events) ||
           (next.place - corner.place).dot(corner.tangent) > 0.0;
  };
  // Where two contacts appear together, as by a symmetry, branches with only one of them may leave
  // too. This one goes on with both, and may have its orientation reversed.
  std::optional<Solution> side_branch;
  // From just outside the corner to where the next border is usually still far.
  constexpr std::array radius_shares{3e-8, 3e-7, 3e-6, 3e-5, 3e-4};
  for (const bool orientation : {corner.orientation(), !corner.orientation()})
    for (const double share : radius_shares) {
      const double radius = share * corner.size();
      // Newton's method reaches a root from below only, so an untimed orbit starts on the border.
      const auto border =
          bracket_border(maps, corner, radius, corner.itinerary.is_listed() ? 16 : 0);
      const Eigen::VectorXd guess =
          corner.place + (border ? border->beyond : radius) * corner.tangent;
      const std::optional<Itinerary> itinerary = itinerary_from(maps, corner, guess);
      auto next = itinerary ? correct_beyond(maps, *itinerary, guess, corner, radius, orientation)
                            : std::nullopt;
      if (!next || !leads_on(*next) ||
          (orientation != corner.orientation() &&
           next->tangent.dot(next->place - corner.place) <= 0.0))
        continue;
      if (!has_other_events(maps, *next, guess))
        return next;
      if (!side_branch)
        side_branch = std::move(next);
      break;
    }
  return side_branch;
}

} // namespace kickbeam::dynamics
