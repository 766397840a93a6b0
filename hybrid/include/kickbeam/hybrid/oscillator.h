#pragma once

#include <span>
#include <string_view>

namespace kickbeam::hybrid {

/// All that defines the problem except the beam, in any consistent units. The defaults are the
/// dimensionless case of Bhattacharyya and Cusumano (2025).
struct Oscillator {
  double tip_mass = 1.0;
  double tip_stiffness = 1000.0;
  double viscous_damping = 4.5;
  double material_damping = 3e-4;
  double zone_width = 0.2;
  double critical_speed = 0.05;
  double kick = 12.95;

  bool operator==(const Oscillator &) const = default;
};

/// The declaration of one member of Oscillator, from which readers, writers and help are made.
struct Parameter {
  std::string_view name;
  double Oscillator::*member;
  std::string_view unit;
  std::string_view help;
  /// No parameter may be negative; some may not be zero either.
  bool may_be_zero;
  /// Whether it enters the mass, damping or stiffness matrix.
  bool is_structural;

  /// Throws InputError unless @p value is in range.
  void validate(double value) const;
};

/// All seven of an Oscillator.
std::span<const Parameter> parameters();

/// Throws InputError, with the nearest name, if there is no such parameter.
const Parameter &parameter(std::string_view name);

/// Throws InputError for the first member that is out of range.
void validate(const Oscillator &oscillator);

/// The position y and the velocity v of a point.
struct PointMotion {
  double position = 0.0;
  double velocity = 0.0;
};

/// Its first name.
using Tip = PointMotion;

} // namespace kickbeam::hybrid
