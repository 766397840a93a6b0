#include "link_validation.h"

#include <kickbeam/general/spelling.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

namespace kickbeam::hybrid {
namespace {

constexpr double ground = -1.0;

void check_presser(const Case &description, const Attachment &friction, const std::string &name) {
  std::vector<std::string> stops;
  for (std::size_t index = 0; index < description.attachments.size(); ++index)
    if (description.attachments[index].kind == "stop")
      stops.push_back(label_of(description, index));
  const std::optional<std::size_t> found = find_attachment(description, name);
  if (!found || description.attachments[*found].kind != "stop")
    throw KeyError("pressed_by",
                   fmt::format("pressed_by = '{:.80}' names no stop. {}", name,
                               stops.empty() ? "The case has none" : suggest(name, stops)));
  const Attachment &stop = description.attachments[*found];
  const auto points = [&description](const Attachment &each) {
    const Port port = ports_of(description, each).at(0);
    return std::pair(port.plane, std::set{port.at, port.against.value_or(ground)});
  };
  if (stop.has("restitution") && points(stop) == points(friction))
    throw KeyError(
        "pressed_by",
        fmt::format("it contradicts the rigid stop {}, which holds the very deflection "
                    "that it would slide in. Give the friction the direction along the stop",
                    label_of(description, *found)));
}

/// A point mass gives it some.
void require_mass(const Case &description, const char *key, double point) {
  const ImportedMatrices *const imported = imported_of(description);
  if (imported == nullptr ||
      std::ranges::any_of(description.attachments, [&](const Attachment &each) {
        return each.kind == "mass" && each.number("mass") > 0.0 &&
               imported->dofs().rows_at(each.number("at")) == imported->dofs().rows_at(point);
      }))
    return;
  for (const Eigen::Index row : imported->dofs().rows_at(point))
    if (imported->dofs().masses()[row] == 0.0)
      throw KeyError(key, fmt::format("a rigid law needs mass at its point, but {} has none. Give "
                                      "the law a stiffness, or add a [[mass]] there",
                                      imported->dofs().label(row)));
}

/// The same number for all names of a @p point.
double node_of(const Case &description, double point, int plane) {
  if (const ImportedMatrices *const imported = imported_of(description))
    return static_cast<double>(imported->dofs().rows_at(point).front());
  if (description.matrices)
    return point;
  const Ends &ends = description.beam.ends;
  const double end = far_end(description);
  return (point == 0.0 && holds_deflection(ends[0])) || (point >= end && holds_deflection(ends[1]))
             ? ground
             : std::min(point, end) + 2 * plane * end;
}

/// The @p walls bound y(lower) − y(upper) of a @p new_wall by their shortest chain between its
/// points. Bellman and Ford's method finds that.
void require_room(const Case &description, const std::vector<Wall> &walls, const Wall &new_wall) {
  struct Chain {
    double gap = 0.0;
    double size = 0.0;
    std::vector<std::string> names{};
  };
  std::map<double, Chain> chains{{new_wall.upper, {new_wall.gap, std::abs(new_wall.gap)}}};
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    for (const Wall &wall : walls) {
      if (!chains.contains(wall.lower))
        continue;
      Chain longer = chains[wall.lower];
      longer.gap += wall.gap;
      longer.size += std::abs(wall.gap);
      longer.names.push_back(label_of(description, wall.attachment));
      if (chains.contains(wall.upper) && chains[wall.upper].gap <= longer.gap)
        continue;
      chains[wall.upper] = std::move(longer);
      has_changed = true;
    }
  }
  // Less room than this share of the gaps is their rounding.
  constexpr double least_room = 1e-12;
  const auto closed = chains.find(new_wall.lower);
  if (closed == chains.end() || closed->second.gap > least_room * closed->second.size)
    return;
  if (closed->second.names.empty() && new_wall.gap == 0.0)
    return;
  throw KeyError(
      "gap",
      closed->second.names.empty()
          ? "its point cannot move, and lies beyond the rigid stop"
          : fmt::format("it contradicts the rigid stop {}: together they leave a play of {:g}. "
                        "Widen a gap, or give one of them a stiffness",
                        fmt::join(closed->second.names, " and "), closed->second.gap + 0.0));
}

} // namespace

void check_links(const Case &description, std::size_t index, const Law &law,
                 std::vector<Wall> &walls) {
  if (!law.pressed_by.empty())
    check_presser(description, description.attachments[index], law.pressed_by);
  if (!law.is_rigid())
    return;
  const Attachment &attachment = description.attachments[index];
  for (const char *key : {"at", "against"})
    if (attachment.has(key))
      require_mass(description, key, attachment.number(key));
  const Port port = ports_of(description, attachment).at(0);
  const double at = node_of(description, port.at, port.plane);
  const double against = port.against ? node_of(description, *port.against, port.plane) : ground;
  for (const Transition &transition : law.states[0].transitions)
    if (const Guard &guard = law.states[0].guards[transition.guard]; transition.restitution) {
      const bool is_above = guard.position < 0.0;
      const Wall wall{is_above ? at : against, is_above ? against : at, -guard.level, index};
      require_room(description, walls, wall);
      walls.push_back(wall);
    }
}

} // namespace kickbeam::hybrid
