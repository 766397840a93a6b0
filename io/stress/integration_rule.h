#pragma once

#include <Eigen/Core>

#include <string_view>
#include <vector>

namespace kickbeam::io {

/// Where a type of solid element has its stress, and how that gets to its nodes. The nodes are in
/// the order of VTK.
struct IntegrationRule {
  enum class Strain {
    at_points,
    /// The mean over the element.
    uniform,
    /// With Wilson's incompatible modes 1 − ξ², 1 − η² and 1 − ζ².
    enhanced
  };

  Strain strain = Strain::at_points;
  /// A column for each point, in VTK's parametric coordinates, which run from 0 to 1.
  Eigen::Matrix3Xd points{};
  /// For each point, ∂N/∂ξ with a column for each node.
  std::vector<Eigen::Matrix3Xd> derivatives{};
  /// It takes values at the points to values at the nodes.
  Eigen::MatrixXd extrapolation{};
};

/// By the name of the @p type in lower case. Null for one whose stress is not known.
const IntegrationRule *integration_rule(std::string_view type);

} // namespace kickbeam::io
