#include "borders.h"

#include "newton.h"

#include <algorithm>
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
  return map->events(map->state(place.head(size), solution.state.phase), count);
}

double top_speed(const std::vector<hybrid::Event> &events) {
  double speed = 0.0;
  for (const hybrid::Event &event : events)
    speed = std::max(speed, std::abs(event.tip.velocity));
  return speed;
}

/// Whether a timed orbit has other events at a @p place near it.
bool has_other_events(MapRange &maps, const Solution &solution, const Eigen::VectorXd &place) {
  const Eigen::Index size = place.size() - 1;
  const auto map = maps.at(place(size));
  const auto image = map ? (*map)(solution.itinerary, place.head(size)) : std::nullopt;
  return image && image->events.size() != solution.events.size();
}

/// A neighbour with the @p itinerary. Its branch may go on in the parameter, or turn back.
std::optional<Solution> neighbour_at(MapRange &maps, const Itinerary &itinerary,
                                     const Solution &border, const Eigen::VectorXd &place) {
  const Eigen::Index size = place.size() - 1;
  if (auto onward = correct_at(maps, itinerary, place.head(size), place(size)))
    return onward;
  Eigen::VectorXd across = border.tangent;
  across(size) = 0.0;
  return correct(maps, itinerary, place, across.normalized());
}

/// What the first difference between a solution's events and those of a @p probe close by shows.
std::optional<BifurcationKind> first_difference(const Solution &solution,
                                                const std::vector<hybrid::Event> &probe) {
  // Crossing speeds and times go with the square root of the distance from a grazing.
  const double instant = 1e-3 * solution.duration() / static_cast<double>(solution.events.size());
  const double slow = 1e-2 * top_speed(solution.events);
  for (std::size_t index = 0; index < solution.events.size(); ++index) {
    const hybrid::Event &own = solution.events[index];
    const bool has_other = index < probe.size();
    const hybrid::Event &other = has_other ? probe[index] : own;
    const bool is_simultaneous = has_other && std::abs(other.time - own.time) < instant;
    if (is_simultaneous && solution.itinerary.expects(index, other))
      continue;

    // The earlier of the two is the one that has appeared or vanished.
    const hybrid::Event &earlier = other.time < own.time ? other : own;
    if (own.kind == hybrid::EventKind::kick_stall || other.kind == hybrid::EventKind::kick_stall ||
        (is_simultaneous && own.is_entry()))
      return BifurcationKind::kick_threshold;
    if (std::abs(earlier.tip.velocity) < slow)
      return BifurcationKind::grazing;
    break;
  }
  return std::nullopt;
}

} // namespace

std::optional<BifurcationKind> border_ahead(MapRange &maps, const Solution &solution) {
  for (int doubling = 0; doubling < 18; ++doubling) {
    const double distance = std::ldexp(1e-11, doubling) * solution.size();
    const Eigen::VectorXd place = solution.place + distance * solution.tangent;
    if (solution.itinerary.is_timed()) {
      if (has_other_events(maps, solution, place))
        return BifurcationKind::grazing;
    } else if (const auto probe = events_from(maps, solution, place, solution.events.size())) {
      if (const auto kind = first_difference(solution, *probe))
        return kind;
    }
  }
  return std::nullopt;
}

std::optional<Solution> cross_border(MapRange &maps, const Solution &border) {
  const Eigen::VectorXd place = border.place + 1e-5 * border.size() * border.tangent;
  if (border.itinerary.is_timed()) {
    std::optional<Solution> beyond = neighbour_at(maps, border.itinerary, border, place);
    return beyond && beyond->events.size() != border.events.size() ? beyond : std::nullopt;
  }
  auto events = events_from(maps, border, place, 2 * border.events.size() + 4);
  if (!events)
    return std::nullopt;
  const auto closing =
      std::find_if(events->begin(), events->end(), [&](const hybrid::Event &event) {
        return event.from == border.events.back().from &&
               std::abs(event.time / border.duration() - 1.0) < 1e-2;
      });
  if (closing == events->end())
    return std::nullopt;
  return neighbour_at(maps,
                      Itinerary({events->begin(), closing + 1},
                                maps.at(place(place.size() - 1))->model().layout().is_symmetric),
                      border, place);
}

} // namespace kickbeam::dynamics
