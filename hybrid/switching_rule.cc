#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/switching_rule.h>

#include <cmath>

namespace kickbeam::hybrid {
namespace {

/// side · y stays above @p level.
Guard beyond(double side, double level) {
  return {Guard::Quantity::position, side, side * level};
}

/// The tip, on the given side, moves toward the centre faster than the critical speed.
Guard fast_inward(const Oscillator &oscillator, double side) {
  return {Guard::Quantity::velocity, -side, -side * oscillator.critical_speed};
}

} // namespace

const Transition &PhaseRule::transition(std::size_t guard, const Tip &tip) const {
  for (const Transition &candidate : transitions)
    if (candidate.guard == guard && (!candidate.condition || candidate.condition->gap(tip) > 0.0))
      return candidate;
  throw ComputationError("the switching rule has no transition for a guard that was reached");
}

SwitchingRule switching_rule(const Oscillator &oscillator) {
  const double edge = oscillator.zone_width / 2;
  const auto free = [&](double side, Phase kick) {
    return PhaseRule{
        .load = {Support::free, 0.0},
        .guards = {beyond(side, edge)},
        .transitions = {{0, EventKind::enter_kicked, kick, fast_inward(oscillator, side)},
                        {0, EventKind::enter_unkicked, Phase::spring}}};
  };
  const auto kick = [&](double side) {
    return PhaseRule{.load = {Support::sprung, -side * oscillator.kick},
                     .guards = {beyond(side, 0.0), fast_inward(oscillator, side)},
                     .transitions = {{0, EventKind::kick_end, Phase::spring},
                                     {1, EventKind::kick_stall, Phase::spring}}};
  };
  SwitchingRule rule{std::vector<PhaseRule>(5)};
  rule[Phase::free_above] = free(1.0, Phase::kick_above);
  rule[Phase::free_below] = free(-1.0, Phase::kick_below);
  rule[Phase::kick_above] = kick(1.0);
  rule[Phase::kick_below] = kick(-1.0);
  rule[Phase::spring] = {.load = {Support::sprung, 0.0},
                         .guards = {beyond(-1.0, -edge), beyond(1.0, -edge)},
                         .transitions = {{0, EventKind::exit, Phase::free_above},
                                         {1, EventKind::exit, Phase::free_below}}};
  return rule;
}

Phase starting_phase(const Oscillator &oscillator, const Tip &tip) {
  const bool is_above = tip.position > 0.0;
  const double side = is_above ? 1.0 : -1.0;
  const double outside = beyond(side, oscillator.zone_width / 2).gap(tip);
  if (outside > 0.0 || (outside == 0.0 && side * tip.velocity > 0.0))
    return is_above ? Phase::free_above : Phase::free_below;
  if (tip.position != 0.0 && fast_inward(oscillator, side).gap(tip) > 0.0)
    return is_above ? Phase::kick_above : Phase::kick_below;
  return Phase::spring;
}

} // namespace kickbeam::hybrid
