#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/law.h>

#include <algorithm>

namespace kickbeam::hybrid {

double LawState::energy_at(double stretch) const {
  const double extension = stretch - rest;
  return energy + extension * (stiffness * extension / 2 - (role == Role::stored ? force : 0.0));
}

const Transition &LawState::transition(std::size_t guard, const Tip &stretch) const {
  for (const Transition &candidate : transitions)
    if (candidate.guard == guard &&
        (!candidate.condition || candidate.condition->gap(stretch) > 0.0))
      return candidate;
  throw ComputationError("a law has no transition for a guard that was reached");
}

bool Law::has_slider() const {
  return std::ranges::any_of(states, [](const LawState &state) { return state.held.has_value(); });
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
  return std::ranges::max_element(states, {}, &LawState::stiffness)->stiffness;
}

} // namespace kickbeam::hybrid
