#include "flows/guard_jumps.h"
#include "flows/replayed_arc.h"

#include <kickbeam/general/cancellation.h>
#include <kickbeam/hybrid/guard_watch.h>
#include <kickbeam/hybrid/stepping_flow.h>

#include <algorithm>
#include <utility>

namespace kickbeam::hybrid {
namespace {

/// Where in a step a phase ends, and at which guard if not at the time limit.
struct PhaseEnd {
  double fraction = 1.0;
  std::optional<std::size_t> guard{};
};

class SteppingFlow final : public Flow {
public:
  explicit SteppingFlow(const StepperFactory &factory) : stepper_(factory()), recorder_(factory) {}

  void set_motion(const Motion &motion) override { motion_ = motion; }
  Motion motion() const override { return motion_; }
  PointMotion port(std::size_t index) const override {
    return stepper_->port(index, last_fraction_);
  }
  void set_recording(bool on) override { is_recording_ = on; }
  std::shared_ptr<const Arc> last_arc() const override { return last_arc_; }
  RightHandSides right_hand_sides() const override { return stepper_->right_hand_sides(); }

  Halt advance(const ActiveLaws &active, std::span<const Guard> guards,
               double time_limit) override {
    begin(active, guards);
    bool follows_short_step = false;
    for (double elapsed = 0.0;;) {
      check_cancellation();
      double length = stepper_->step();
      watches_before_step_ = watches_;
      // A load may jump at the time limit, and a reaction with it.
      if (!active.links.holds.empty() && needs_short_step({(time_limit - elapsed) / length}))
        length = take_short_step(active, elapsed, time_limit - elapsed);
      std::optional<PhaseEnd> end = find_end((time_limit - elapsed) / length);

      // After a short step the end lies just before or just after a step's boundary, where any
      // dense output is accurate.
      const bool is_short = end && !follows_short_step && needs_short_step(*end);
      if (is_short) {
        length = take_short_step(active, elapsed,
                                 end->guard ? end->fraction * length : time_limit - elapsed);
        end = find_end((time_limit - elapsed) / length);
      }
      follows_short_step = is_short;

      if (is_recording_)
        recorder_.add_step(*stepper_, elapsed, length);
      if (end)
        return finish(*end, end->guard ? std::min(elapsed + end->fraction * length, time_limit)
                                       : time_limit);
      elapsed += length;
    }
  }

  void list_reached(const Halt &, std::vector<std::size_t> &guards) override {
    for (const std::size_t i : near_)
      if (watches_[i].is_reached_at(samples_[watches_[i].guard().port], last_fraction_))
        guards.push_back(i);
  }

private:
  void begin(const ActiveLaws &active, std::span<const Guard> guards) {
    stepper_->start(active, motion_, 0.0, 0.0);
    samples_.resize(active.ports.size() + active.sensors.size());
    watches_.clear();
    for (const Guard &guard : guards)
      watches_.emplace_back(guard, may_jump(active, guard));
    if (is_recording_)
      recorder_.begin(active);
  }

  void sample_near_guards() {
    near_.clear();
    for (std::size_t i = 0; i < watches_.size(); ++i)
      if (stepper_->may_reach(watches_[i].guard()))
        near_.push_back(i);
      else
        watches_[i].pass();
    constexpr std::size_t count = std::tuple_size_v<PortSamples>;
    for (std::size_t sample = 0; sample < count; ++sample)
      for (const std::size_t i : near_) {
        const std::size_t port = watches_[i].guard().port;
        samples_[port][sample] = stepper_->port(port, static_cast<double>(sample) / (count - 1));
      }
  }

  /// @p limit is the time limit as a fraction of the last step.
  std::optional<PhaseEnd> find_end(double limit) {
    const bool has_limit = limit <= 1.0;
    const double last = std::clamp(limit, 0.0, 1.0);
    sample_near_guards();
    std::optional<PhaseEnd> end;
    for (const std::size_t i : near_) {
      const std::optional<double> fraction =
          watches_[i].search(samples_[watches_[i].guard().port], last, has_limit);
      if (fraction && (!end || *fraction < end->fraction))
        end = PhaseEnd{*fraction, i};
    }
    if (!end && has_limit)
      end = PhaseEnd{last, std::nullopt};
    return end;
  }

  bool needs_short_step(const PhaseEnd &end) const {
    constexpr double negligible = 1e-9;
    return !stepper_->has_accurate_dense_output() && end.fraction > negligible &&
           end.fraction < 1.0 - negligible;
  }

  /// Replaces the last step.
  double take_short_step(const ActiveLaws &active, double start_time, double length) {
    const Motion start = stepper_->motion(0.0);
    if (is_recording_)
      recorder_.add_short_step(start_time, length, start);
    watches_ = watches_before_step_;
    stepper_->start(active, start, start_time, length);
    return stepper_->step();
  }

  Halt finish(const PhaseEnd &end, double duration) {
    const Halt halt{.reason = end.guard ? Halt::Reason::guard : Halt::Reason::pause,
                    .duration = duration,
                    .guard = end.guard.value_or(0),
                    .point = end.guard
                                 ? stepper_->port(watches_[*end.guard].guard().port, end.fraction)
                                 : PointMotion{}};
    last_fraction_ = end.fraction;
    motion_ = stepper_->motion(end.fraction);
    if (is_recording_)
      last_arc_ = recorder_.finish(halt.duration, motion_);
    return halt;
  }

  std::unique_ptr<Stepper> stepper_;
  ArcRecorder recorder_;
  Motion motion_;
  std::vector<GuardWatch> watches_;
  std::vector<GuardWatch> watches_before_step_;
  /// By port, and the watches that need them in this step.
  std::vector<PortSamples> samples_;
  std::vector<std::size_t> near_;
  double last_fraction_ = 0.0;
  bool is_recording_ = false;
  std::shared_ptr<const Arc> last_arc_;
};

} // namespace

std::unique_ptr<Flow> make_stepping_flow(const StepperFactory &factory) {
  return std::make_unique<SteppingFlow>(factory);
}

} // namespace kickbeam::hybrid
