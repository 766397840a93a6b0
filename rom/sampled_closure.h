#pragma once

#include "fitted_samples.h"

namespace kickbeam::rom {

struct SampledClosure {
  /// Without its shapes.
  Closure closure{};
  /// Those, in the coordinates of the fit's whole map().
  Eigen::MatrixXd modes{};
};

/// The closure analysis of fitted snapshots. P_max stops at their noise floor. The uncertainty adds
/// an estimate of the work past P_max to the largest change in the errors when the analysis is
/// repeated on the even samples, on the odd samples and with a coarser fit. A velocity that is
/// derived adds twice the change with a rule of lower order.
SampledClosure sampled_closure(const FittedSamples &fit, const Eigen::VectorXd &times,
                               const SampleWeights &weights);

} // namespace kickbeam::rom
