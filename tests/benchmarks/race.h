#pragma once

#include <kickbeam/hybrid/model.h>

namespace kickbeam::benchmarks {

/// The least processor time of the event loop alone, from rest.
double flow_seconds(const hybrid::Model &model, double duration, int repetitions);

/// Prints the times of the exact flow of a @p model under waveforms, and of CVODE at the same error
/// against a finer @p reference. Returns CVODE's least processor time for this @p duration.
double race_cvode(const hybrid::Model &model, const hybrid::Model &reference, double duration);

} // namespace kickbeam::benchmarks
