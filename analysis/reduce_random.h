#pragma once

#include "random_case.h"

namespace kickbeam::analysis {

/// A stationary stretch of the first sample, of this @p duration or of a default one.
hybrid::Trajectory sample_to_train_on(Context &context, const RandomCase &sampled,
                                      std::optional<double> duration);

/// Reports how the statistics of two reduced models differ from the full one's, over samples that
/// neither was trained on: the model that is @p kept, and that of the variance criterion.
void try_on_samples(Context &context, const RandomCase &sampled, const hybrid::Model &kept,
                    const hybrid::Model &by_variance);

} // namespace kickbeam::analysis
