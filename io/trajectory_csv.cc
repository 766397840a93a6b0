#include "sample_times.h"

#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/trajectory_csv.h>

#include <algorithm>

namespace kickbeam::io {

void write_tip_csv(std::ostream &stream, const hybrid::Trajectory &trajectory) {
  constexpr double ample_rows = 1e6;
  const double step =
      std::max(trajectory.model.slow_period() / 1000.0, trajectory.duration() / ample_rows);
  const auto least_per_phase =
      static_cast<int>(std::clamp(ample_rows / (trajectory.segments.size() + 1.0), 4.0, 32.0));
  CsvWriter csv(stream, {"time", "position", "velocity", "phase", "force"});
  for (const double time : sample_times(trajectory, step, least_per_phase)) {
    const hybrid::Segment &segment = trajectory.segment_at(time);
    const hybrid::Tip tip = trajectory.tip(time);
    csv.row(time, tip.position, tip.velocity, name(segment.phase), segment.tip_force);
  }
}

void write_events_csv(std::ostream &stream, const hybrid::Trajectory &trajectory) {
  CsvWriter csv(stream, {"time", "kind", "position", "velocity"});
  for (const hybrid::Event &event : trajectory.events)
    csv.row(event.time, name(event.kind), event.tip.position, event.tip.velocity);
}

} // namespace kickbeam::io
