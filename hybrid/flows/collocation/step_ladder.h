#pragma once

#include "flows/exact/spectrum.h"
#include "step_rule.h"

#include <array>
#include <memory>
#include <mutex>
#include <vector>

namespace kickbeam::hybrid::exact {

/// The closed form of a Spectrum over a step of one length, under drives that are polynomials
/// through their values at the nodes. Threads may share one.
class StepTable {
public:
  using Response = Eigen::Matrix<double, 3 * StepRule::nodes, StepRule::nodes, Eigen::RowMajor>;

  StepTable(const Spectrum &spectrum, const StepLadder &ladder, double step);

  /// From a @p drive at the nodes to the deflections, velocities and reactions of a @p port there.
  /// It is made when it is first asked for.
  const Response &response(std::size_t port, Eigen::Index drive) const;

  double length;
  /// exp(λt): a row for each node, and the last one again.
  Eigen::MatrixXd growths;
  Eigen::VectorXd decays;
  /// A column for each node: what a unit drive there adds to each amplitude by the end.
  Eigen::MatrixXd gains;
  /// For each drive, by how much its error moves the amplitudes.
  Eigen::VectorXd reaches;

private:
  struct LazyResponse {
    std::once_flag is_made;
    std::unique_ptr<Response> value;
  };

  const Spectrum &spectrum_;
  const StepLadder &ladder_;
  /// The same as the gains for all nodes, in the layout of the growths.
  std::array<Eigen::MatrixXd, StepRule::nodes> node_gains_;
  mutable std::vector<LazyResponse> responses_;
};

/// The tables of steps that are each half as long as the one before.
class StepLadder {
public:
  /// The last is lost in the round-off of the time.
  static constexpr int levels = 48;

  explicit StepLadder(const Spectrum &spectrum);

  double length(int level) const { return std::ldexp(longest_, -level); }
  const StepTable &table(int level) const;

  /// For the deflection, the velocity and the reaction, a column for each port whose real product
  /// with the amplitudes is that signal. The last is empty if no port is held.
  std::array<Eigen::MatrixXd, 3> weights;
  /// Their norms, with a row for each port.
  Eigen::MatrixX3d norms;

private:
  const Spectrum &spectrum_;
  double longest_;
  mutable std::array<std::once_flag, levels> is_made_;
  mutable std::array<std::unique_ptr<const StepTable>, levels> tables_;
};

} // namespace kickbeam::hybrid::exact
