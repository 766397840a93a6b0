#pragma once

// The same problem in other units, where a quantity that is scaled wrongly shows.

#include <kickbeam/fem/beam_description.h>
#include <kickbeam/hybrid/oscillator.h>

namespace kickbeam::verification::other_units {

/// What the old units come to in the new ones.
inline constexpr double length = 0.3048;
inline constexpr double time = 0.017;
inline constexpr double mass = 0.071;
inline constexpr double force = mass * length / (time * time);

inline hybrid::Oscillator restated(const hybrid::Oscillator &own) {
  return {.tip_mass = own.tip_mass * mass,
          .tip_stiffness = own.tip_stiffness * force / length,
          .viscous_damping = own.viscous_damping * mass / (length * time),
          .material_damping = own.material_damping * time,
          .zone_width = own.zone_width * length,
          .critical_speed = own.critical_speed * length / time,
          .kick = own.kick * force};
}

/// The @p beam must be uniform.
inline fem::BeamDescription restated(const hybrid::Beam &beam) {
  return {.length = beam.length() * length,
          .bending_stiffness = {beam.bending_stiffness(0.0) * force * length * length},
          .mass_per_length = {beam.mass_per_length(0.0) * mass / length}};
}

} // namespace kickbeam::verification::other_units
