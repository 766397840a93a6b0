#pragma once

#include "spectrum.h"

#include <kickbeam/hybrid/flow.h>

#include <memory>
#include <vector>

namespace kickbeam::hybrid::exact {

/// One phase in closed form.
class ExactArc final : public Arc {
public:
  ExactArc(std::shared_ptr<const Spectra> owner, std::shared_ptr<const Spectrum> spectrum,
           const Kernels &kernels, TipSupport support, Eigen::VectorXd amplitudes,
           Eigen::VectorXd forces, double duration);

  Motion motion(double time) const override;
  PointMotion port(std::size_t index, double time) const override;
  Extremum greatest(const Guard &signal, double known) const override;
  Works works() const override;
  std::vector<double> breaks() const override;
  std::vector<double> fine_breaks() const override;

private:
  /// A term of relative size r, above the @p least, turns by at most 3 r^(−power) radians between
  /// them.
  std::vector<double> breaks_for(double least, double power) const;
  Eigen::VectorXd amplitudes_at(double time) const;

  std::shared_ptr<const Spectra> owner_;
  std::shared_ptr<const Spectrum> spectrum_;
  Kernels kernels_;
  TipSupport support_;
  Eigen::VectorXd amplitudes_;
  Eigen::VectorXd forces_;
  double duration_;
};

} // namespace kickbeam::hybrid::exact
