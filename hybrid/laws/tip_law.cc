#include <kickbeam/hybrid/kinds.h>

namespace kickbeam::hybrid {
namespace {

int state_of(TipPhase phase) {
  return static_cast<int>(phase);
}

/// side · y stays above @p level.
Guard beyond(double side, double level) {
  return {.position = side, .level = level};
}

/// The tip, on the given side, moves toward the centre faster than the critical speed.
Guard fast_inward(const Oscillator &oscillator, double side) {
  return {.velocity = -side, .level = oscillator.critical_speed};
}

TipPhase starting_phase(const Oscillator &oscillator, const PointMotion &tip) {
  const bool is_above = tip.position > 0.0;
  const double side = is_above ? 1.0 : -1.0;
  const double outside = beyond(side, oscillator.zone_width / 2).gap(tip);
  if (outside > 0.0 || (outside == 0.0 && side * tip.velocity > 0.0))
    return is_above ? TipPhase::free_above : TipPhase::free_below;
  if (tip.position != 0.0 && fast_inward(oscillator, side).gap(tip) > 0.0)
    return is_above ? TipPhase::kick_above : TipPhase::kick_below;
  return TipPhase::spring;
}

} // namespace

Law tip_law(const Oscillator &oscillator) {
  const double edge = oscillator.zone_width / 2;
  const int inside = state_of(TipPhase::spring);
  const auto free = [&](double side, TipPhase kick, Mark mark) {
    return LawState{.guards = {beyond(side, edge)},
                    .transitions = {{0, EventKind::enter_kicked, state_of(kick), mark,
                                     Jump::switched, fast_inward(oscillator, side)},
                                    {0, EventKind::enter_unkicked, inside, mark, Jump::switched}}};
  };
  const auto kick = [&](double side) {
    return LawState{
        .stiffness = oscillator.tip_stiffness,
        .force = -side * oscillator.kick,
        .role = Role::input,
        .guards = {beyond(side, 0.0), fast_inward(oscillator, side)},
        .transitions = {{0, EventKind::kick_end, inside}, {1, EventKind::kick_stall, inside}}};
  };
  const auto exit_to = [](std::size_t guard, TipPhase outside) {
    return Transition{guard, EventKind::exit, state_of(outside), Mark::none, Jump::switched};
  };

  Law law{.states = {free(1.0, TipPhase::kick_above, Mark::section),
                     free(-1.0, TipPhase::kick_below, Mark::mirror),
                     kick(1.0),
                     kick(-1.0),
                     {.stiffness = oscillator.tip_stiffness,
                      .guards = {beyond(-1.0, -edge), beyond(1.0, -edge)},
                      .transitions = {exit_to(0, TipPhase::free_above),
                                      exit_to(1, TipPhase::free_below)}}},
          .enter =
              [oscillator](const PointMotion &tip) {
                return Law::Entry{state_of(starting_phase(oscillator, tip)), tip.position};
              },
          .is_symmetric = true,
          .is_latched = true};
  for (int state = 0; state <= inside; ++state) {
    law.states[state].name = name(static_cast<TipPhase>(state));
    law.states[state].mirror = state_of(mirror(static_cast<TipPhase>(state)));
  }
  return law;
}

} // namespace kickbeam::hybrid
