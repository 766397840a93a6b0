#pragma once

#include <kickbeam/general/plugin.h>

#include <Eigen/Core>

#include <array>
#include <functional>
#include <vector>

namespace kickbeam::fem {

/// A meshed beam, in the user's units.
struct BeamData {
  std::vector<double> nodes{};
  double length = 0.0;
  int degree = 3;
  /// For each end, whether it holds the deflection and the slope.
  std::array<std::array<bool, 2>, 2> holds{};
  std::function<double(double)> mass_per_length{};
  std::function<double(double)> bending_stiffness{};
  /// It may be empty.
  std::function<double(double)> distributed_load{};
};

/// The integrals of Assembly over one element.
struct ElementIntegrals {
  Eigen::MatrixXd mass{};
  Eigen::MatrixXd viscous{};
  Eigen::MatrixXd bending{};
  Eigen::VectorXd inertia{};
  Eigen::VectorXd load{};
  /// The element's share of the beam's length.
  double measure = 0.0;
};

struct WeakForm {
  /// A column for each element, with the degree of freedom of each of its shapes.
  Eigen::MatrixXi dofs{};
  std::vector<bool> is_held{};
  std::vector<ElementIntegrals> elements{};
  /// The values and the slopes of the last element's shapes at the tip.
  Eigen::VectorXd tip{};
  Eigen::VectorXd tip_slope{};
};

/// What deal.II does for us.
struct DealII {
  static constexpr PluginName plugin_name{"deal_ii", "the finite element model"};

  WeakForm (*integrate)(const BeamData &);
};

} // namespace kickbeam::fem
