#pragma once

#include "driven_motion.h"
#include "exact_arc.h"

#include <kickbeam/hybrid/panel.h>

#include <vector>

namespace kickbeam::hybrid::exact {

/// Cuts the closed form of a phase into panels, each as long as the terms in its signals allow.
class PanelMaker {
public:
  /// The @p visitor may be empty.
  PanelMaker(const PhaseRecord &phase, const Kernels &kernels, const Readout &readout,
             const PanelVisitor &visitor);

  /// A whole phase without waveforms.
  void show(const Eigen::VectorXd &amplitudes, double duration);

  /// So much of the present piece of a @p motion.
  void show(DrivenMotion &motion, double duration);

  /// Those parts of the works of the pieces so far that WorkForms leaves to a quadrature.
  const Works &works() const { return works_; }

private:
  void show(const Eigen::VectorXd &rest, const Eigen::VectorXd &whole, double start,
            double duration);
  void add_gap(const Guard &gap, const PhaseRecord &phase, Eigen::Index column);
  void weigh_terms(const Eigen::VectorXd &amplitudes);
  double choose_rule(const Eigen::VectorXd &rest, const Eigen::VectorXd &whole, double duration);
  double longest_panel(const double *rest) const;
  void decay(const Eigen::VectorXd &rest, double time);
  void sample(double time);
  void weigh(const double *weights, double *result) const;
  void finish_panel(double time);
  void add_waveforms(double time);

  const Spectrum &spectrum_;
  const Kernels &kernels_;
  const PanelVisitor &visitor_;
  /// That of the readout, and how far a term of full size may then turn in a panel of few or of
  /// many points.
  double tolerance_, turn_of_few_, turn_of_many_;
  /// Each signal is weightsᵀα + a constant + feedsᵀs(t), with a column for each.
  Eigen::MatrixXd weights_, feeds_;
  Eigen::RowVectorXd constants_;
  /// The modulus of each term's weight in each signal, and its greatest share in any.
  Eigen::MatrixXd moduli_;
  Eigen::ArrayXd shares_;

  DrivenMotion *motion_ = nullptr;
  Panel panel_;
  /// A row for each point of the rule: exp(λt) from the start of a panel of this length, and the
  /// amplitudes.
  double tabulated_length_ = -1.0;
  Eigen::MatrixXd growths_, amplitudes_;
  /// The exponential part of the amplitudes at the start of the panel.
  Eigen::VectorXd rest_;
  Eigen::VectorXd sizes_, work_;
  Works works_;
};

/// Times from 0 to a @p duration between which each term of the @p rest turns by at most
/// 3 r^(−power) radians, where r is its share of the @p norm, unless that is below the @p least.
/// They are no closer than a 4096th of the time @p whole, once the start has been passed.
std::vector<double> breaks_of(const Spectrum &spectrum, const double *rest, double norm,
                              double duration, double whole, double least, double power);

} // namespace kickbeam::hybrid::exact
