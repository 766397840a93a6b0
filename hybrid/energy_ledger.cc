#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/flow.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::hybrid {
namespace {

void book_transfer(const Model &model, const Motion &before, const Motion &after,
                   EnergyLedger &ledger) {
  const Oscillator &oscillator = model.oscillator();
  const double spring = (after.support == Support::sprung ? 1.0 : -1.0) * oscillator.tip_stiffness;
  // The jump is booked at the edge and the truncation at the tip's true place, so an event that is
  // off the edge shows in the residual.
  const double position = model.tip(before).position;
  ledger.spring_jumps += spring * oscillator.zone_width * oscillator.zone_width / 8;
  ledger.truncation +=
      model.energy(after) - (model.energy(before) + spring * position * position / 2);
}

} // namespace

double EnergyLedger::residual() const {
  return final_energy - initial_energy - (input - dissipated + spring_jumps + truncation);
}

double EnergyLedger::relative_residual() const {
  const double scale = std::max({initial_energy, final_energy, std::abs(input), dissipated});
  return residual() == 0.0 ? 0.0 : std::abs(residual()) / scale;
}

EnergyLedger energy_ledger(const Trajectory &trajectory) {
  const Model &model = trajectory.model;
  EnergyLedger ledger{.initial_energy = model.energy(trajectory.first_state.motion),
                      .final_energy = model.energy(trajectory.last_state.motion)};
  Motion before = trajectory.first_state.motion;
  for (const Segment &segment : trajectory.segments) {
    const Motion first = segment.motion(0.0);
    if (first.support != before.support)
      book_transfer(model, before, first, ledger);
    before = segment.motion(segment.duration);
    ledger.input += segment.tip_force * (model.tip(before).position - model.tip(first).position);
    ledger.dissipated += segment.arc->dissipated_work();
  }
  return ledger;
}

} // namespace kickbeam::hybrid
