#pragma once

#include <kickbeam/hybrid/flow.h>

namespace kickbeam::hybrid {

/// Whether the gap of a @p guard can be clearly negative when a phase begins. The outputs of a
/// smooth law follow the motion, unless they hold a multiplier.
inline bool may_jump(const ActiveLaws &active, const Guard &guard) {
  if (guard.port < active.ports.size())
    return false;
  const Sensor &sensor = active.sensors[guard.port - active.ports.size()];
  return sensor.share.weight == 0.0 || sensor.forms != Sensor().forms ||
         sensor.share.output == SmoothLaw::room_below ||
         sensor.share.output == SmoothLaw::room_above;
}

} // namespace kickbeam::hybrid
