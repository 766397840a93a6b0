#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/trajectory.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::hybrid {

Motion Segment::motion(double elapsed) const {
  return arc->motion(std::clamp(elapsed, 0.0, duration));
}

PointMotion Segment::output_motion(double elapsed) const {
  return arc->port(output, std::clamp(elapsed, 0.0, duration));
}

std::vector<double> Segment::breaks() const {
  return arc->breaks();
}

const Segment &Trajectory::segment_at(double time) const {
  // The duration is a sum over the segments.
  constexpr double round_off = 1e-12;
  if (segments.empty() || !(time >= 0.0 && time <= duration() * (1 + round_off)))
    throw InputError(
        fmt::format("the time {} is outside the record, which ends at {}", time, duration()));
  return *std::prev(std::ranges::upper_bound(segments, time, {}, &Segment::start_time));
}

Motion Trajectory::motion(double time) const {
  const Segment &segment = segment_at(time);
  return segment.motion(time - segment.start_time);
}

PointMotion Trajectory::output_motion(double time) const {
  const Segment &segment = segment_at(time);
  return segment.output_motion(time - segment.start_time);
}

double Trajectory::force(const Segment &segment, std::size_t attachment, double elapsed) const {
  const PlacedLaw &placed = model.layout().laws.at(attachment);
  return placed.law.force(
      segment.attachments[attachment],
      segment.arc->port(placed.port, std::clamp(elapsed, 0.0, segment.duration)));
}

Trajectory simulate(const Model &model, const State &start, double duration) {
  if (!std::isfinite(duration) || duration < 0.0)
    throw InputError(
        fmt::format("the duration must be a finite number of at least 0, but is {}", duration));
  Simulator simulator(model, start);
  simulator.start_recording();
  while (simulator.next_event(duration) && simulator.time() < duration) {
  }
  return simulator.take_trajectory();
}

} // namespace kickbeam::hybrid
