#include <kickbeam/general/errors.h>
#include <kickbeam/general/spelling.h>
#include <kickbeam/hybrid/kinds.h>
#include <kickbeam/hybrid/oscillator.h>

#include <fmt/core.h>

#include <array>

namespace kickbeam::hybrid {

void Parameter::validate(double value) const {
  require_in_range(name, value, may_be_zero ? Range::not_negative : Range::positive);
}

std::span<const Parameter> parameters() {
  static constexpr std::array<Parameter, 7> table{{
      {"tip_mass", &Oscillator::tip_mass, "mass", "the point mass m at the tip", true, true},
      {"tip_stiffness", &Oscillator::tip_stiffness, "force per length",
       "the spring k that acts inside the zone", true, true},
      {"viscous_damping", &Oscillator::viscous_damping, "force per length per speed",
       "the drag c_v along the beam", true, true},
      {"material_damping", &Oscillator::material_damping, "time",
       "the Kelvin-Voigt retardation time c_m", true, true},
      {"zone_width", &Oscillator::zone_width, "length", "the width d of the zone |y| < d/2", false,
       false},
      {"critical_speed", &Oscillator::critical_speed, "speed",
       "the entry speed v_cr above which the kick fires", true, false},
      {"kick", &Oscillator::kick, "force", "the force F toward the centre", true, false},
  }};
  return table;
}

const Parameter &parameter(std::string_view name) {
  std::vector<std::string> known;
  for (const Parameter &candidate : parameters()) {
    if (candidate.name == name)
      return candidate;
    known.emplace_back(candidate.name);
  }
  throw InputError(fmt::format("unknown parameter '{}'. {}", name, suggest(name, known)));
}

void validate(const Oscillator &oscillator) {
  for (const Parameter &declared : parameters())
    declared.validate(oscillator.*declared.member);
}

} // namespace kickbeam::hybrid
