#pragma once

#include <kickbeam/general/progress.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/state.h>

#include <memory>
#include <vector>

namespace kickbeam::hybrid {

class Arc;

/// A stretch of time within one phase.
struct Segment {
  TipPhase phase = TipPhase::spring;
  /// That of the kick.
  double tip_force = 0.0;
  double start_time = 0.0;
  double duration = 0.0;
  std::shared_ptr<const Arc> arc{};
  /// At its start.
  std::vector<AttachmentState> attachments{};
  /// Which of the arc's ports is the output point.
  std::size_t output = 0;
  /// ωt at its start, and the time on the clock of the signals.
  double angle = 0.0;
  double signal_time = 0.0;
  /// Those between the segment before and this one.
  std::vector<Impulse> impulses{};

  /// At a time since the segment's start. The first name of output_motion() was tip().
  Motion motion(double elapsed) const;
  PointMotion output_motion(double elapsed) const;
  PointMotion tip(double elapsed) const { return output_motion(elapsed); }

  /// Times since the start, from 0 to the duration, between which eight Gauss points integrate
  /// products of the fields.
  std::vector<double> breaks() const;
};

/// A recorded motion from time 0 on, which can be evaluated at any time.
struct Trajectory {
  Model model;
  State first_state{};
  /// Each begins where the one before ends.
  std::vector<Segment> segments{};
  std::vector<Event> events{};
  State last_state{};
  /// The clock at the end, which the segments' durations add up to but for round-off.
  double end_time = 0.0;
  std::vector<Crossing> crossings{};

  double duration() const { return end_time; }

  /// At an event, the later segment. Throws InputError for a time outside the record.
  const Segment &segment_at(double time) const;

  Motion motion(double time) const;
  PointMotion output_motion(double time) const;
  PointMotion tip(double time) const { return output_motion(time); }

  /// The force that one of the attachments that switch exerts on the structure, at a time since the
  /// start of a @p segment.
  double force(const Segment &segment, std::size_t attachment, double elapsed) const;
};

/// Sees each part of a motion once, in the order of time, so that a long one need not be kept.
class Observer {
public:
  virtual ~Observer() = default;

  virtual void see_segment(const Segment &segment) = 0;

  /// It comes after the segment that it ends.
  virtual void see_event(const Event &) {}
  virtual void see_crossing(const Crossing &) {}
};

/// Shows the segments and the events of a whole record to an @p observer.
void replay(const Trajectory &trajectory, Observer &observer);

/// Shows the motion from @p start over @p duration to some @p observers, in memory that does not
/// grow with it, and returns its last state. The @p progress is in thousandths.
State follow(const Model &model, const State &start, double duration,
             const std::vector<Observer *> &observers, const Progress &progress = {});

/// An observer that keeps all of a motion from this @p start. It throws ComputationError after a
/// million segments.
class Recorder final : public Observer {
public:
  Recorder(const Model &model, const State &start) : record{model, start} {}

  void see_segment(const Segment &segment) override;
  void see_event(const Event &event) override { record.events.push_back(event); }
  void see_crossing(const Crossing &crossing) override { record.crossings.push_back(crossing); }

  /// Without its end.
  Trajectory record;
};

/// The motion from @p start over @p duration. An event at the end time itself is included.
Trajectory simulate(const Model &model, const State &start, double duration);

} // namespace kickbeam::hybrid
