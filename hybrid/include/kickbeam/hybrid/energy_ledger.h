#pragma once

#include <kickbeam/hybrid/trajectory.h>

namespace kickbeam::hybrid {

/// The terms of ΔE = W_f − W_d + spring jumps + truncation, each computed on its own. E includes
/// what the attachments store.
struct EnergyLedger {
  double initial_energy = 0.0;
  double final_energy = 0.0;
  /// W_f = ∫f v dt, of the kick, of all other loads, and of surfaces that move.
  double input = 0.0;
  /// W_d = ∫q̇ᵀC q̇ dt, plus what contact and friction take.
  double dissipated = 0.0;
  /// +k d²/8 for each entry into the zone and −k d²/8 for each exit.
  double spring_jumps = 0.0;
  /// What the changes of basis add to the energy of the fields, from the states on both sides. It
  /// is round-off unless the two supports have different truncated bases.
  double truncation = 0.0;
  /// The parts of W_d that go into the dampers and the impacts of stops, and into friction.
  double contact = 0.0;
  double friction = 0.0;
  /// The largest E at the end of a segment.
  double largest_energy = 0.0;
  /// The largest size of residual() there. An energy that is wrong in one state alone cancels from
  /// a record that ends in the state that it began in.
  double largest_residual = 0.0;
  /// The part of W_f that comes from surfaces which move.
  double surfaces = 0.0;
  /// What the residual is measured against if rigid laws leave next to no motion.
  double least_scale = 0.0;

  /// ΔE less the terms that should explain it.
  double residual() const;

  /// The residual's size, at its worst, over the largest of the energies and works.
  double relative_residual() const;
};

/// The works and energies of a whole record, each computed on its own.
EnergyLedger energy_ledger(const Trajectory &trajectory);

} // namespace kickbeam::hybrid
