#include "variants.h"

#include <kickbeam/general/errors.h>

#include <algorithm>

namespace kickbeam {
namespace hybrid {
namespace {

const std::vector<std::string> &side_names() {
  static const std::vector<std::string> names{"above", "below", "both"};
  return names;
}

Guard opposite(const Guard &guard) {
  return {-guard.position, -guard.velocity, -guard.level};
}

/// State 0 is open. Each wall adds one in which it touches, and one in which the point parts from
/// it faster than the damper lets the wall follow.
Action stop_action(const Attachment &stop) {
  const double gap = stop.number("gap");
  const double stiffness = stop.number("stiffness");
  const double damping = stop.number("damping");
  const std::vector<double> walls = walls_of(stop);

  Law law{.states = {{.name = "open"}}, .is_symmetric = walls.size() == 2};
  for (const double side : walls) {
    const int touching = static_cast<int>(law.states.size());
    const int parting = touching + 1;
    const Guard depth{.position = side, .level = gap};
    const Guard pressure{.position = side, .velocity = side * damping / stiffness, .level = gap};
    law.states[0].transitions.push_back(
        {law.states[0].guards.size(), EventKind::contact, touching, Mark::section});
    law.states[0].guards.push_back(opposite(depth));
    // What the spring holds at a release goes into its damper as the wall springs back.
    const Transition release =
        damping > 0.0 ? Transition{0, EventKind::release, parting, Mark::none, Jump::dissipated}
                      : Transition{0, EventKind::release, 0};
    law.states.push_back({.name = "touching",
                          .stiffness = stiffness,
                          .rest = side * gap,
                          .damping = damping,
                          .guards = {pressure},
                          .transitions = {release},
                          .mirror = 4 - touching,
                          .push = -side});
    law.states.push_back(
        {.name = "parting",
         .guards = {depth, opposite(pressure)},
         .transitions = {{0, std::nullopt, 0},
                         {1, EventKind::contact, touching, Mark::none, Jump::dissipated}},
         .mirror = 6 - parting});
  }
  law.enter = [states = law.states](const PointMotion &point) {
    for (int touching = 1; touching < std::ssize(states); touching += 2)
      if (states[touching + 1].guards[0].gap(point) > 0.0)
        return Law::Entry{touching + (states[touching].guards[0].gap(point) > 0.0 ? 0 : 1),
                          point.position};
    return Law::Entry{0, point.position};
  };
  return {.law = std::move(law)};
}

LawResponse stop_response(const Attachment &stop, const PointMotion &point) {
  LawResponse response{.stretch = point.position};
  for (const double side : walls_of(stop))
    if (const double depth = side * point.position - stop.number("gap"); depth > 0.0)
      response.force -= side * std::max(0.0, stop.number("stiffness") * depth +
                                                 stop.number("damping") * side * point.velocity);
  return response;
}

} // namespace

std::vector<double> walls_of(const Attachment &stop) {
  const std::string &side = stop.text("side");
  if (side == "both" && stop.number("gap") < 0.0)
    throw InputError("a stop on both sides cannot have a negative gap. For a preload, give a stop "
                     "above and one below");
  return side == "both" ? std::vector{1.0, -1.0} : std::vector{side == "above" ? 1.0 : -1.0};
}

Kind stop_kind() {
  return {"stop",
          true,
          {{.name = "side", .fallback = "above", .choices = side_names()},
           {"gap", "length"},
           optional_key({"stiffness", "force per length", Range::positive, {}, true}),
           {"damping", "force per speed", Range::not_negative, 0.0, true}},
          stop_action,
          stop_response};
}

} // namespace hybrid

Stop::operator Attachment() const {
  return hybrid::attachment_at("stop", name, at, against,
                               {{"side", hybrid::side_names().at(static_cast<std::size_t>(side))},
                                {"gap", gap},
                                {"stiffness", stiffness},
                                {"damping", damping}});
}

} // namespace kickbeam
