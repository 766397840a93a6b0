#pragma once

#include "spatial_fit.h"

#include <kickbeam/rom/closure.h>

#include <Eigen/Core>

namespace kickbeam::rom {

/// The samples' weights in ∫ · dt and in ∫f · dt.
struct SampleWeights {
  Eigen::VectorXd time{};
  Eigen::VectorXd force{};
};

/// The closure analysis of fitted snapshots. P_max stops at their noise floor. The uncertainty adds
/// an estimate of the work past P_max to the largest change in the errors when the analysis is
/// repeated on the even samples, on the odd samples and with a coarser fit.
Closure sampled_closure(const SpatialFit &fit, const Eigen::VectorXd &times,
                        const SampleWeights &weights, const hybrid::Oscillator &oscillator);

} // namespace kickbeam::rom
