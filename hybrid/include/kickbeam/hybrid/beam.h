#pragma once

#include <functional>
#include <vector>

namespace kickbeam::hybrid {

/// The length and the properties of a beam, in the units of its case.
class Beam {
public:
  /// A property as a function of the distance from the clamp. It must be safe to call from several
  /// threads. At a step either side's value may be returned.
  using Profile = std::function<double(double)>;

  /// The dimensionless beam: L = EI = ρA = 1.
  Beam();

  /// A uniform beam. Throws InputError unless all three are positive and finite.
  Beam(double length, double bending_stiffness, double mass_per_length);

  /// A beam whose properties are smooth between the @p steps, which lie strictly inside it.
  Beam(double length, Profile bending_stiffness, Profile mass_per_length,
       std::vector<double> steps);

  double length() const { return length_; }
  double bending_stiffness(double x) const { return bending_stiffness_(x); }
  double mass_per_length(double x) const { return mass_per_length_(x); }
  bool is_uniform() const { return is_uniform_; }

  /// In ascending order.
  const std::vector<double> &steps() const { return steps_; }

  /// L² √(ρA/EI) at the clamp: the unit of time of the dimensionless problem.
  double time_scale() const;

private:
  double length_;
  Profile bending_stiffness_;
  Profile mass_per_length_;
  std::vector<double> steps_;
  bool is_uniform_ = false;
};

} // namespace kickbeam::hybrid
