#pragma once

#include <kickbeam/hybrid/model.h>

namespace kickbeam::dynamics {

/// Whether a motion that has been growing all along can go on so for ever. With damping that takes
/// a resonance which the damping misses, or a rigid motion that nothing brings back. The
/// attachments hold none unless the motion @p goes_on_switching them.
bool may_grow_for_ever(const hybrid::Model &model, bool goes_on_switching);

} // namespace kickbeam::dynamics
