#pragma once

#include <kickbeam/hybrid/trajectory.h>

#include <iosfwd>

namespace kickbeam::io {

/// The time, the output point, and the state and force of each attachment that switches: at every
/// event, and 1000 times per slow period unless that would make more than about a million rows.
void write_tip_csv(std::ostream &stream, const hybrid::Trajectory &trajectory);

/// The columns time, kind, position and velocity; and attachment, unless the paper's tip law is the
/// only one.
void write_events_csv(std::ostream &stream, const hybrid::Trajectory &trajectory);

} // namespace kickbeam::io
