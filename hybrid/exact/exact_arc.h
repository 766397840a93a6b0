#pragma once

#include "exact/kernels.h"
#include "exact/spectrum.h"

#include <kickbeam/hybrid/flow.h>

#include <memory>

namespace kickbeam::hybrid::exact {

/// One phase in closed form.
class ExactArc final : public Arc {
public:
  ExactArc(std::shared_ptr<const Spectra> spectra, const Kernels &kernels, const Load &load,
           Eigen::VectorXd amplitudes, double duration);

  Motion motion(double time) const override;
  Tip tip(double time) const override;
  double dissipated_work() const override;
  std::vector<double> breaks() const override;

private:
  const Spectrum &spectrum() const { return (*spectra_)[load_.support]; }
  Eigen::VectorXd amplitudes_at(double time) const;

  std::shared_ptr<const Spectra> spectra_;
  Kernels kernels_;
  Load load_;
  Eigen::VectorXd amplitudes_;
  double duration_;
};

} // namespace kickbeam::hybrid::exact
