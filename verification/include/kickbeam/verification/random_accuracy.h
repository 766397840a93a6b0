#pragma once

#include <kickbeam/dynamics/random_sample.h>
#include <kickbeam/verification/accuracy.h>

namespace kickbeam::verification {

/// What the discretisation of a @p model does to its statistics: the errors are the relative ones
/// of each probe's RMS.
///
/// Two models that rattle soon part, and their statistics then differ by chance. So both follow a
/// few short stretches of one sample, each from the same state.
Accuracy random_accuracy(ErrorEstimator &estimator, const hybrid::Model &model,
                         const dynamics::RandomPlan &plan);

} // namespace kickbeam::verification
