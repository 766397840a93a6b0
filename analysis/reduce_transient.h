#pragma once

#include <kickbeam/analysis/context.h>
#include <kickbeam/rom/comparison.h>

namespace kickbeam::analysis {

/// The transient from the case's start over this @p duration, whose accuracy is reported.
hybrid::Trajectory transient_to_train_on(Context &context, double duration);

/// Runs a @p reduced model beside the full one, under the loads of the @p record that it was
/// trained on and then under others, and reports its errors there and in each probe. Returns those
/// of the fields in the record.
rom::FieldErrors try_on_transients(Context &context, const hybrid::Model &reduced,
                                   const hybrid::Trajectory &record);

} // namespace kickbeam::analysis
