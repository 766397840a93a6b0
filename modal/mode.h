#pragma once

#include "series_shape.h"
#include "wavenumber.h"

#include <optional>
#include <vector>

namespace kickbeam::modal {

/// One normal mode of the dimensionless beam, with ∫φ² + m φ(1)² = 1 and φ''(0) > 0:
///
///     φ(x) ∝ σ sin βx − cos βx + (1 + σ)/2 · exp(−βx) + τ exp(−β(1 − x)).
///
/// No term exceeds the result by much, whereas cosh and sinh would cancel from mode 12 on.
class Mode {
public:
  Mode(const Wavenumber &wavenumber, double tip_mass);

  const Wavenumber &wavenumber() const { return wavenumber_; }

  /// φ(1), to full relative accuracy even where the tip is almost a node.
  double tip() const { return amplitude_ * unscaled_tip_; }

  /// φ or its first or second @p derivative.
  double operator()(double x, int derivative) const;

  /// ∫φψ + m φ(1)ψ(1) with a mode of the same number, however close their wavenumbers are.
  double inner_product(const Mode &other, double tip_mass) const;

private:
  double unscaled_overlap(const Mode &other) const;
  double trigonometric_overlap(const Mode &other) const;
  double exponential_overlap(const Mode &other) const;
  double mixed_overlap(const Mode &exponential) const;
  double clamp_layer() const { return (1 + sigma_) / 2; }

  Wavenumber wavenumber_;
  /// Replaces the formula above if β is small.
  std::optional<SeriesShape> series_;
  double sigma_ = 0.0;
  double tau_ = 0.0;
  double unscaled_tip_ = 0.0;
  double amplitude_ = 1.0;
};

std::vector<Mode> lowest_modes(const TipLoad &load, int count);

} // namespace kickbeam::modal
