#pragma once

#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/beam_description.h>

#include <Eigen/Core>

namespace kickbeam::rom {

/// Shapes that are a Legendre series on each piece of the beam. The polynomials are scaled so that
/// ∫φᵢφⱼ dx is the plain dot product of two columns of coefficients.
class PiecewisePolynomials final : public hybrid::Basis {
public:
  PiecewisePolynomials() = default;

  /// @p coefficients has a column for each shape, and degree + 1 rows for each piece in turn.
  PiecewisePolynomials(hybrid::Resolution resolution, Eigen::MatrixXd coefficients);

  Eigen::Index size() const override { return coefficients_.cols(); }

  /// At a break, the piece to its right.
  Eigen::MatrixXd evaluate(const Eigen::VectorXd &points, int derivative,
                           const Eigen::MatrixXd &coordinates) const override;

  hybrid::Resolution resolution() const override { return resolution_; }
  const Eigen::MatrixXd &coefficients() const { return coefficients_; }
  double length() const { return resolution_.breaks.back(); }

  /// The first @p count shapes.
  PiecewisePolynomials leading(Eigen::Index count) const;

  /// The fields that the columns of @p coordinates give, as shapes of their own.
  PiecewisePolynomials combined(const Eigen::MatrixXd &coordinates) const;

  /// The largest |∫φᵢφⱼ − δᵢⱼ|.
  double orthonormality_error() const;

  /// The largest value or slope that one of the @p ends holds, or jump in either at a break, on a
  /// beam scaled to unit length. It is zero for shapes that the weak form admits.
  double admissibility_error(const Ends &ends = cantilever_ends) const;

private:
  hybrid::Resolution resolution_;
  Eigen::MatrixXd coefficients_;
};

} // namespace kickbeam::rom
