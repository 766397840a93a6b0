#pragma once

#include "stress/integration_rule.h"

#include <kickbeam/io/geometry.h>

namespace kickbeam::io {

/// Whether the Jacobian has one sign at all points of the @p rule, for nodes at these @p places.
bool is_untangled(const IntegrationRule &rule, const Eigen::Matrix3Xd &places);

/// The stress of one element that is untangled, by itself.
class SolidElement {
public:
  SolidElement(const IntegrationRule &rule, const Eigen::Matrix3Xd &places,
               const ElementKind &kind);

  /// Six rows over x, y and z of each of its nodes in turn.
  Eigen::MatrixXd stress_at(Eigen::Index node) const;

private:
  void condense_modes(const Eigen::Matrix3Xd &places, const Eigen::VectorXd &volumes);

  const IntegrationRule &rule_;
  Eigen::Matrix<double, 6, 6> elasticity_;
  /// A column for each point, with ∇N of each node in turn, and then that of each incompatible
  /// mode.
  Eigen::MatrixXd gradients_;
  /// It takes the displacements of the nodes to those of the modes. It may be empty.
  Eigen::MatrixXd modes_;
};

} // namespace kickbeam::io
