#pragma once

#include <kickbeam/hybrid/trajectory.h>
#include <kickbeam/io/csv_writer.h>

namespace kickbeam::io {

/// The time, the output point, and the state and force of each attachment that switches: at every
/// event, and 1000 times per slow period unless that would make more than about a million rows.
void write_tip_csv(TableWriter &csv, const hybrid::Trajectory &trajectory, double start_time = 0.0);

/// The columns time, kind, position and velocity; and attachment, unless the paper's tip law is the
/// only one.
void write_events_csv(TableWriter &csv, const hybrid::Trajectory &trajectory,
                      double start_time = 0.0);

} // namespace kickbeam::io
