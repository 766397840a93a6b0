#pragma once

#include <kickbeam/hybrid/waveform.h>

#include <Eigen/Core>

namespace kickbeam::hybrid::exact {

/// Radau's points on (0, 1], and the polynomials through values there. Collocation at them has the
/// order 15, and damps what it cannot resolve.
struct StepRule {
  static constexpr int nodes = 8;
  /// So many intervals of a step are looked at for a guard.
  static constexpr int cells = 32;

  using Nodes = Eigen::Matrix<double, nodes, 1>;
  /// At the start of a step, and then at its nodes.
  using Samples = Eigen::Matrix<double, nodes + 1, 1>;

  static const StepRule &get();

  /// The polynomial through some @p values at the nodes, on a step of this @p length.
  Piece piece_of(const Nodes &values, double length) const;

  /// What each node's value adds to that polynomial at a @p share of the step, or to its slope.
  Nodes weights_at(double share, bool slope = false) const;

  /// The value of Legendre's @p series at a @p share of the step, or its slope.
  static double value(const Samples &series, double share, bool slope = false);

  Nodes points;
  /// From values to Legendre's series, and from that to powers.
  Eigen::Matrix<double, nodes, nodes> analysis, powers;
  /// weights_at(0)
  Nodes at_start;
  /// From samples to Legendre's series, and to their own slopes; and from the series to the ends
  /// of the cells.
  Eigen::Matrix<double, nodes + 1, nodes + 1> sample_analysis, differences;
  Eigen::Matrix<double, cells + 1, nodes + 1> grid;

private:
  StepRule();
};

} // namespace kickbeam::hybrid::exact
