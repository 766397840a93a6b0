#pragma once

#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/beam_description.h>

#include <Eigen/Core>

#include <array>
#include <vector>

namespace kickbeam::modal {

/// The ends of a part of a beam.
using Span = std::array<double, 2>;

/// Closed-form shapes of the uniform beam with any ends: its rigid motions, its lowest elastic
/// modes, and its static deflections under point forces and under even loads on some @p spans, in
/// that order. The first two kinds have ∫φ² = L.
class BareShapes final : public hybrid::Basis {
public:
  BareShapes(double length, const Ends &ends, int modes, const std::vector<double> &points,
             const std::vector<Span> &spans = {});

  Eigen::Index size() const override {
    return rigid_count() + std::ssize(waves_) + std::ssize(deflections_);
  }

  Eigen::MatrixXd evaluate(const Eigen::VectorXd &points, int derivative,
                           const Eigen::MatrixXd &coordinates) const override;

  hybrid::Resolution resolution() const override;

  Eigen::Index rigid_count() const { return std::ssize(rigid_); }

  /// ω of the dimensionless beam, for the first two kinds.
  Eigen::VectorXd frequencies() const;

private:
  /// A polynomial in x/L, and the fourth integral from 0 of a unit load on a span, or at a point.
  struct Spline {
    std::array<double, 6> coefficients{};
    Span span{2.0, 2.0};

    double operator()(double x, int derivative) const;
  };

  /// Amplitudes of cos βx, sin βx, exp(−βx) and exp(−β(1 − x)). No term exceeds the sum by much,
  /// whereas cosh and sinh would cancel.
  struct Wave {
    double wavenumber = 0.0;
    Eigen::Vector4d amplitudes{};
  };

  Spline deflection_under(const Span &span) const;

  double length_;
  Ends ends_;
  std::vector<Spline> rigid_;
  std::vector<Wave> waves_;
  std::vector<Spline> deflections_;
};

} // namespace kickbeam::modal
