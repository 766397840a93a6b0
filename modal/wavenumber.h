#pragma once

#include <vector>

namespace kickbeam::modal {

/// What the tip of the dimensionless beam carries.
struct TipLoad {
  double mass = 0.0;
  double stiffness = 0.0;
};

/// β = √ω, held as an offset from the nearest wavenumber of the beam with a pinned tip. A heavy or
/// stiff tip drives the roots toward those; the offset keeps the digits that β itself would lose.
struct Wavenumber {
  /// A root of tan β = tanh β. Near the root 0 the members after the offset are not set.
  double pinned = 0.0;
  double offset = 0.0;
  double sine = 0.0;
  double cosine = 0.0;
  /// sin β − cos β tanh β, to which the tip's deflection is proportional, to full relative
  /// accuracy.
  double tip_factor = 0.0;

  double value() const { return pinned + offset; }

  /// Whether sines and exponentials would cancel, so that power series must be used.
  bool is_small() const { return pinned == 0.0; }
};

/// β₁ − β₂, to full relative accuracy if a pinned wavenumber lies between them.
double difference(const Wavenumber &first, const Wavenumber &second);

/// The lowest roots of β³ (cos β + sech β) + (k − m β⁴)(sin β − cos β tanh β) = 0, ascending.
std::vector<Wavenumber> wavenumbers(const TipLoad &load, int count);

} // namespace kickbeam::modal
