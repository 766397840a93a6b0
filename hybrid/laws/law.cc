#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/law.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::hybrid {
namespace {

/// What is wrong with a @p state of a @p law, if anything.
std::string_view flaw_of(const LawState &state, const Law &law) {
  const auto is_state = [&law](int index) { return index >= 0 && index < std::ssize(law.states); };
  if (!std::isfinite(state.stiffness + state.rest + state.damping + state.force + state.energy +
                     state.held.value_or(0.0) + state.coefficient + state.compliance + law.speed))
    return "a number that is not finite";
  if (state.damping < 0.0 || state.stiffness < 0.0)
    return "a negative stiffness or damping";
  if (state.damping != 0.0 && law.speed != 0.0)
    return "a damper against a surface that moves";
  if (law.is_symmetric && !is_state(state.mirror))
    return "a mirror image that is no state";
  for (const Transition &transition : state.transitions)
    if (transition.guard >= state.guards.size() || !is_state(transition.next))
      return "a transition from a guard or to a state that does not exist";
  for (std::size_t i = 0; i < state.guards.size(); ++i) {
    const Guard &guard = state.guards[i];
    if (!std::isfinite(guard.gap({1.0, 1.0}) + guard.force + guard.pressure) ||
        (guard.position == 0.0 && guard.velocity == 0.0 && !guard.is_on_force()))
      return "a guard that has no weight, or is not finite";
    if (guard.output >= (state.smooth ? SmoothLaw::output_count : 0))
      return "a guard on an output that it does not have";
    if (std::ranges::count(state.transitions, i, &Transition::guard) == 0)
      return "a guard without a transition";
  }
  return {};
}

} // namespace

void validate(const Law &law) {
  if (law.states.empty() || !law.enter)
    throw InputError("its law needs states, and a function that says which one to enter");
  for (std::size_t state = 0; state < law.states.size(); ++state)
    if (const std::string_view flaw = flaw_of(law.states[state], law); !flaw.empty())
      throw InputError(fmt::format("state {} of its law has {}", state, flaw));
}

double LawState::energy_at(double stretch) const {
  if (compliance > 0.0)
    return stretch * stretch / (2 * compliance);
  const double extension = stretch - rest;
  return energy + extension * (stiffness * extension / 2 - (role == Role::stored ? force : 0.0));
}

const Transition &LawState::transition(std::size_t guard, const PointMotion &stretch,
                                       const SmoothLaw::Outputs &outputs) const {
  const auto holds = [&](const Guard &condition) {
    return condition.gap(condition.output < 0 ? stretch : PointMotion{outputs[condition.output]}) >
           0.0;
  };
  for (const Transition &candidate : transitions)
    if (candidate.guard == guard && (!candidate.condition || holds(*candidate.condition)))
      return candidate;
  throw ComputationError("a law has no transition for a guard that was reached");
}

bool Law::is_smooth() const {
  return std::ranges::any_of(states, [](const LawState &state) { return state.smooth != nullptr; });
}

bool Law::has_slider() const {
  return std::ranges::any_of(states, &LawState::moves_slider);
}

bool Law::has_impacts() const {
  return std::ranges::any_of(states[0].transitions,
                             [](const Transition &each) { return each.restitution.has_value(); });
}

bool Law::is_rigid() const {
  return std::ranges::any_of(states,
                             [](const LawState &state) { return state.hold != Hold::none; });
}

double Law::play() const {
  double least = 0.0;
  double greatest = 0.0;
  for (const LawState &state : states) {
    least = std::min(least, state.held.value_or(0.0));
    greatest = std::max(greatest, state.held.value_or(0.0));
  }
  return greatest - least;
}

double Law::greatest_stiffness() const {
  double greatest = 0.0;
  for (const LawState &state : states)
    greatest = std::max(greatest, state.smooth ? state.smooth->usual_stiffness : state.stiffness);
  return greatest;
}

} // namespace kickbeam::hybrid
