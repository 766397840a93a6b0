#pragma once

namespace kickbeam::modal {

/// The solution of φ'''' = β⁴φ with φ(0) = φ'(0) = φ''(1) = 0 and φ''(0) = 1 as a power series, for
/// β up to about 3. At β = 0 it is the static deflection under a tip load.
class SeriesShape {
public:
  explicit SeriesShape(double fourth_power);

  /// φ or one of its first three derivatives.
  double operator()(double x, int derivative) const;

private:
  /// Krylov's function Vₙ(x) = Σⱼ β⁴ʲ x⁴ʲ⁺ⁿ/(4j + n)!, with Vₙ' = Vₙ₋₁ and V₋₁ = β⁴V₃.
  double krylov(int order, double x) const;

  double fourth_power_;
  double root_shear_;
};

} // namespace kickbeam::modal
