#pragma once

#include "flows/exact/kernels.h"

#include <Eigen/Core>

#include <vector>

namespace kickbeam::hybrid::exact {

/// The exponentials of one phase, tabulated at equally spaced times from a phase's start. A sum
/// of them differs from its linear interpolant by at most Σ rⱼ min(|λⱼ|²h²/8, 2), so a few vector
/// products rule out events over most of a phase, with no exponential to compute.
class TimeGrid {
public:
  TimeGrid() = default;
  TimeGrid(Rates rates, std::ptrdiff_t terms, double span);

  /// The sum stays within (low, high) from @p from to the time returned, which is at least @p from.
  /// The search gives up beyond @p until. @p amplitude is Σ|aⱼ|.
  double clear_until(const Kernels &kernels, Coefficients coefficients, double amplitude,
                     double low, double high, double from, double until) const;

  /// The first grid time after @p time; infinite beyond the grid.
  double next_time(double time) const;

private:
  std::ptrdiff_t size_ = 0;
  double spacing_ = 0.0;
  double density_ = 0.0;
  /// The layout of GridBlock::table, for each block.
  std::vector<Eigen::VectorXd> tables_;
};

} // namespace kickbeam::hybrid::exact
