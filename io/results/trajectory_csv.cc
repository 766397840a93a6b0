#include "results/sample_times.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/trajectory_csv.h>

#include <algorithm>

namespace kickbeam::io {

void write_tip_csv(TableWriter &csv, const hybrid::Trajectory &trajectory, double start_time) {
  // Enough for a smooth plot of the fast modes and of the shortest contact, in a file that a
  // spreadsheet still opens.
  constexpr double ample_rows = 2e5;
  constexpr double rows_per_slow_period = 1000;
  constexpr double fewest_per_phase = 4;
  constexpr double ample_per_phase = 32;
  const double step = std::max(trajectory.model.slow_period() / rows_per_slow_period,
                               trajectory.duration() / ample_rows);
  const auto least_per_phase = static_cast<int>(std::clamp(
      ample_rows / (trajectory.segments.size() + 1.0), fewest_per_phase, ample_per_phase));
  const hybrid::Layout &layout = trajectory.model.layout();
  std::vector<std::string> header{"time", "position", "velocity"};
  if (layout.description.oscillator)
    header.insert(header.end(), {"phase", "force"});
  for (const hybrid::PlacedLaw &placed : layout.laws)
    if (placed.source)
      header.insert(header.end(), {placed.label + ".state", placed.label + ".force"});
  csv.begin(header);
  for (const double time : sample_times(trajectory, step, least_per_phase)) {
    const hybrid::Segment &segment = trajectory.segment_at(time);
    const hybrid::PointMotion tip = trajectory.output_motion(time);
    csv.cells(start_time + time, tip.position, tip.velocity);
    for (std::size_t i = 0; i < layout.laws.size(); ++i) {
      const hybrid::PlacedLaw &placed = layout.laws[i];
      csv.cells(placed.law.states[segment.attachments[i].state].name,
                placed.source ? trajectory.force(segment, i, time - segment.start_time) + 0.0
                              : segment.tip_force);
    }
    csv.end_row();
  }
}

void write_events_csv(TableWriter &csv, const hybrid::Trajectory &trajectory, double start_time) {
  const hybrid::Layout &layout = trajectory.model.layout();
  std::vector<std::string> header{"time", "kind", "position", "velocity"};
  if (!hybrid::is_tip_of_oscillator(layout))
    header.emplace_back("attachment");
  csv.begin(header);
  for (const hybrid::Event &event : trajectory.events) {
    csv.cells(start_time + event.time, name(event.kind), event.tip.position, event.tip.velocity);
    if (!hybrid::is_tip_of_oscillator(layout))
      csv.add(layout.laws[event.attachment].label);
    csv.end_row();
  }
}

} // namespace kickbeam::io
