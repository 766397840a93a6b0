#pragma once

#include "structure_fit.h"

namespace kickbeam::rom {

/// The closure analysis of fitted snapshots. P_max stops at their noise floor. The uncertainty adds
/// an estimate of the work past P_max to the largest change in the errors when the analysis is
/// repeated on the even samples, on the odd samples and with a coarser fit. A velocity that is
/// derived adds twice the change with a rule of lower order.
ClosureAndModes sampled_closure(const StructureFit &fit);

} // namespace kickbeam::rom
