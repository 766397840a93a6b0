#pragma once

#include <kickbeam/dynamics/random_sample.h>
#include <kickbeam/hybrid/panel.h>

#include <unsupported/Eigen/FFT>

#include <span>

namespace kickbeam::dynamics {

/// The spectral densities of some signals as their panels go by: the mean over segments that
/// overlap by half, under Hann's window.
///
/// Point samples would fold the ringing of fast modes into the band. So each cell of time is a mean
/// under a cubic B-spline, which lowers the density at f by sinc⁸(πf · cell). That is undone within
/// the band, and leaves under 1/256 of what folds into it.
class WelchAverage {
public:
  /// The @p plan must outlast it. The density of a norm is the sum of those of its parts.
  WelchAverage(const RandomPlan &plan, std::span<const hybrid::Panel::Signal> signals);

  /// For a @p panel that starts at this @p time of the record, and is no longer than a few cells.
  void add(const hybrid::Panel &panel, double time);

  /// A row for each band of the plan, and a column for each signal.
  Eigen::MatrixXd densities() const;

private:
  void take_segment();

  const RandomPlan &plan_;
  /// For each column of the panels that is wanted: its index there, and that of its signal.
  std::vector<Eigen::Index> columns_, owners_;
  /// A column for each cell. The first of the segment has the number first_cell_ in the record.
  Eigen::MatrixXd cells_;
  long first_cell_;
  Eigen::MatrixXd values_;
  Eigen::ArrayXd window_;
  /// For each bin, what takes the square of a transform to a density.
  Eigen::ArrayXd factors_;
  Eigen::FFT<double> transform_{{}, Eigen::FFT<double>::HalfSpectrum};
  Eigen::MatrixXd sums_;
  double segments_ = 0.0;
};

} // namespace kickbeam::dynamics
