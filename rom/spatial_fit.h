#pragma once

#include "fit_directions.h"
#include "fitted_samples.h"

#include <kickbeam/hybrid/oscillator.h>

namespace kickbeam::rom {

/// The fit for the paper's oscillator: piecewise polynomials that meet the clamp.
class SpatialFit final : public FittedSamples {
public:
  SpatialFit(const Snapshots &snapshots, const hybrid::Beam &beam,
             const hybrid::Oscillator &oscillator);

  Eigen::MatrixXd map(Eigen::Index count) const override;
  ProjectedWorks works(Eigen::Index count, const Eigen::MatrixXd &modes,
                       const SampleSeries &series) const override;

  /// The span of the first @p count directions.
  TrialSpace space(Eigen::Index count) const;

  /// At each time.
  std::vector<hybrid::Tip> tips() const;

private:
  hybrid::Beam beam_;
  hybrid::Oscillator oscillator_;
  Eigen::VectorXd positions_;
  FitDirections directions_;
};

} // namespace kickbeam::rom
