// What the smooth laws have in common.

#pragma once

#include <kickbeam/hybrid/kinds.h>

#include <unsupported/Eigen/AutoDiff>

#include <cmath>

namespace kickbeam::hybrid {

/// A smooth law whose formulas are written once, for any type of number, in a member
/// `outputs(inputs)`. Automatic differentiation gives the slopes.
template <typename Formulas>
class DifferentiatedLaw : public SmoothLaw {
public:
  template <typename Number>
  using InputsOf = std::array<Number, input_count>;
  template <typename Number>
  using OutputsOf = std::array<Number, output_count>;

  Outputs values(const Inputs &inputs) const final {
    return static_cast<const Formulas &>(*this).outputs(inputs);
  }

  Slopes slopes(const Inputs &inputs, const Inputs &) const final {
    using Dual = Eigen::AutoDiffScalar<Eigen::Matrix<double, input_count, 1, Eigen::DontAlign>>;
    InputsOf<Dual> seeded;
    for (int i = 0; i < input_count; ++i)
      seeded[i] = Dual(inputs[i], input_count, i);
    const OutputsOf<Dual> results = static_cast<const Formulas &>(*this).outputs(seeded);
    Slopes all;
    for (int i = 0; i < output_count; ++i)
      all.row(i) = results[i].derivatives();
    return all;
  }

protected:
  template <typename Number>
  static OutputsOf<Number> zeros() {
    OutputsOf<Number> all;
    all.fill(Number(0.0));
    return all;
  }
};

/// Hertz's contact with Hunt and Crossley's damping: N = k δᵖ (1 + χ δ̇) + c δ̇.
struct NormalContact {
  /// Throws KeyError if the exponent is out of range.
  explicit NormalContact(const Attachment &contact);

  /// The keys that it has beyond those of a linear stop.
  static std::vector<Key> keys();

  template <typename Number>
  Number elastic_force(const Number &depth) const {
    using std::pow, std::sqrt;
    if (exponent == 1.0)
      return stiffness * depth;
    if (depth <= 0.0)
      return Number(0.0);
    if (exponent == 1.5)
      return stiffness * depth * sqrt(depth);
    return stiffness * pow(depth, exponent);
  }

  template <typename Number>
  Number force(const Number &depth, const Number &rate) const {
    return elastic_force(depth) * (1.0 + hunt_crossley * rate) + damping * rate;
  }

  /// It has the sign of the @p force, but does not vanish with the depth unless that does.
  template <typename Number>
  Number pressure(const Number &force, const Number &rate) const {
    return damping > 0.0 ? force : Number(1.0 + hunt_crossley * rate);
  }

  double energy(double depth) const { return elastic_force(depth) * depth / (exponent + 1); }
  bool is_damped() const { return damping > 0.0 || hunt_crossley > 0.0; }

  /// That at a depth of a tenth of the gap.
  double usual_stiffness() const {
    return exponent * stiffness * std::pow(std::abs(gap) / 10, exponent - 1);
  }

  /// The same once more, as the plain formula that checks hold the states against.
  static double plain_force(const Attachment &contact, double depth, double rate);

  double gap, stiffness, damping, exponent, hunt_crossley;
};

} // namespace kickbeam::hybrid
