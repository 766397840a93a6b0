#include <kickbeam/hybrid/phase.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/trajectory.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::hybrid {
namespace {

void require_duration(double duration) {
  if (!std::isfinite(duration) || duration < 0.0)
    throw InputError(
        fmt::format("the duration must be a finite number of at least 0, but is {}", duration));
}

class Reporter final : public Observer {
public:
  static constexpr std::size_t parts = 1000;

  Reporter(const Progress &progress, double duration) : progress_(progress), duration_(duration) {}

  void see_segment(const Segment &segment) override {
    if (!progress_ || segment.start_time * parts < static_cast<double>(next_) * duration_ ||
        segment.start_time >= duration_)
      return;
    next_ = static_cast<std::size_t>(segment.start_time / duration_ * parts) + 1;
    progress_(next_ - 1, parts);
  }

private:
  const Progress &progress_;
  double duration_;
  std::size_t next_ = 0;
};

} // namespace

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
  return force_at(model.layout(), segment, attachment, elapsed);
}

void Recorder::see_segment(const Segment &segment) {
  constexpr std::size_t max_segments = 1'000'000;
  if (record.segments.size() == max_segments)
    throw ComputationError(
        fmt::format("a record is limited to {} events, which were reached at t = {:g}; record less",
                    max_segments, segment.start_time));
  record.segments.push_back(segment);
}

void replay(const Trajectory &trajectory, Observer &observer) {
  auto event = trajectory.events.begin();
  for (const Segment &segment : trajectory.segments) {
    for (; event != trajectory.events.end() && event->time <= segment.start_time &&
           &segment != trajectory.segments.data();
         ++event)
      observer.see_event(*event);
    observer.see_segment(segment);
  }
  for (; event != trajectory.events.end(); ++event)
    observer.see_event(*event);
}

State follow(const Model &model, const State &start, double duration,
             const std::vector<Observer *> &observers, const Progress &progress) {
  require_duration(duration);
  Simulator simulator(model, start);
  Reporter reporter(progress, duration);
  std::vector<Observer *> all = observers;
  all.push_back(&reporter);
  simulator.show_to(all);
  while (simulator.next_event(duration) && simulator.time() < duration) {
  }
  if (progress)
    progress(Reporter::parts, Reporter::parts);
  return simulator.state();
}

Trajectory simulate(const Model &model, const State &start, double duration) {
  require_duration(duration);
  Simulator simulator(model, start);
  simulator.start_recording();
  while (simulator.next_event(duration) && simulator.time() < duration) {
  }
  return simulator.take_trajectory();
}

} // namespace kickbeam::hybrid
