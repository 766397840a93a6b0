#include "stress/solid_element.h"

#include <kickbeam/general/dense.h>

#include <Eigen/LU>

#include <algorithm>
#include <cmath>

namespace kickbeam::io {
namespace {

/// ∂xⱼ/∂ξᵢ. The places are taken from the first, so that a far origin costs no digits.
Eigen::Matrix3d solid_jacobian(const Eigen::Matrix3Xd &derivatives,
                               const Eigen::Matrix3Xd &places) {
  return derivatives * (places.colwise() - places.col(0)).transpose();
}

/// σ = λ tr(ε) I + 2μ ε, for shear strains that are angles.
Eigen::Matrix<double, 6, 6> isotropic_elasticity(const ElementKind &kind) {
  const double ratio = kind.poissons_ratio;
  const double shear_modulus = kind.youngs_modulus / (2 * (1 + ratio));
  Eigen::Matrix<double, 6, 6> elasticity = Eigen::Matrix<double, 6, 6>::Zero();
  elasticity.topLeftCorner<3, 3>().setConstant(2 * shear_modulus * ratio / (1 - 2 * ratio));
  elasticity.diagonal().head<3>().array() += 2 * shear_modulus;
  elasticity.diagonal().tail<3>().setConstant(shear_modulus);
  return elasticity;
}

/// B in ε = B u, from the @p gradients of the shape functions, end to end.
Eigen::MatrixXd strain_matrix(const Eigen::VectorXd &gradients) {
  Eigen::MatrixXd strain = Eigen::MatrixXd::Zero(6, gradients.size());
  for (Eigen::Index first = 0; first < gradients.size(); first += 3)
    for (int axis = 0; axis < 3; ++axis) {
      const int next = (axis + 1) % 3;
      strain(axis, first + axis) = gradients[first + axis];
      strain(3 + axis, first + axis) = gradients[first + next];
      strain(3 + axis, first + next) = gradients[first + axis];
    }
  return strain;
}

} // namespace

bool is_untangled(const IntegrationRule &rule, const Eigen::Matrix3Xd &places) {
  // Of the product of the lengths of its rows. Round-off leaves about 10⁻¹⁶ in a flat element.
  constexpr double least_share = 1e-12;
  // VTK's linear wedge is left-handed.
  const double sign = std::copysign(1.0, solid_jacobian(rule.derivatives[0], places).determinant());
  return std::ranges::all_of(rule.derivatives, [&](const Eigen::Matrix3Xd &derivatives) {
    const Eigen::Matrix3d jacobian = solid_jacobian(derivatives, places);
    return sign * jacobian.determinant() > least_share * jacobian.rowwise().norm().prod();
  });
}

SolidElement::SolidElement(const IntegrationRule &rule, const Eigen::Matrix3Xd &places,
                           const ElementKind &kind)
    : rule_(rule), elasticity_(isotropic_elasticity(kind)),
      gradients_(places.size(), rule.points.cols()) {
  // Only bricks of eight points use them, and those points have equal weights.
  Eigen::VectorXd volumes(rule.points.cols());
  for (Eigen::Index point = 0; point < volumes.size(); ++point) {
    const Eigen::Matrix3d jacobian = solid_jacobian(rule.derivatives[point], places);
    Eigen::Matrix3Xd::Map(gradients_.col(point).data(), 3, places.cols()) =
        jacobian.inverse() * rule.derivatives[point];
    volumes[point] = std::abs(jacobian.determinant());
  }
  if (rule.strain == IntegrationRule::Strain::uniform)
    gradients_.colwise() = Eigen::VectorXd(gradients_ * volumes / volumes.sum());
  if (rule.strain == IntegrationRule::Strain::enhanced)
    condense_modes(places, volumes);
}

/// No force acts on a mode, so Kₐₐ a + Kₐᵤ u = 0. The modes are differentiated with the Jacobian at
/// the centre, which is the mean of those at the points. As in CalculiX, they are not scaled by the
/// ratio of the determinants, so only a parallelepiped passes the patch test.
void SolidElement::condense_modes(const Eigen::Matrix3Xd &places, const Eigen::VectorXd &volumes) {
  constexpr Eigen::Index count = 9;
  Eigen::Matrix3d central = Eigen::Matrix3d::Zero();
  for (const Eigen::Matrix3Xd &derivatives : rule_.derivatives)
    central += solid_jacobian(derivatives, places) / static_cast<double>(volumes.size());
  const Eigen::Matrix3d inverse = central.inverse();
  gradients_.conservativeResize(places.size() + count, Eigen::NoChange);
  Eigen::MatrixXd stiffness = Eigen::MatrixXd::Zero(count, gradients_.rows());
  for (Eigen::Index point = 0; point < volumes.size(); ++point) {
    const Eigen::Vector3d slopes = 0.5 - rule_.points.col(point).array();
    Eigen::Matrix3d::Map(gradients_.col(point).tail(count).data()) = inverse * slopes.asDiagonal();
    const Eigen::MatrixXd strain = strain_matrix(gradients_.col(point));
    stiffness += volumes[point] * strain.rightCols(count).transpose() * (elasticity_ * strain);
  }
  modes_ = -dense::solve(stiffness.rightCols(count), stiffness.leftCols(places.size()));
}

Eigen::MatrixXd SolidElement::stress_at(Eigen::Index node) const {
  // The material is uniform, so the gradients may be extrapolated in the place of the stress.
  Eigen::MatrixXd stress =
      elasticity_ * strain_matrix(gradients_ * rule_.extrapolation.row(node).transpose());
  if (modes_.size() == 0)
    return stress;
  return stress.leftCols(modes_.cols()) + stress.rightCols(modes_.rows()) * modes_;
}

} // namespace kickbeam::io
