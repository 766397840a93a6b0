#pragma once

#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/switching_rule.h>
#include <kickbeam/hybrid/trajectory.h>

#include <memory>
#include <optional>
#include <string>

namespace kickbeam::hybrid {

/// Events piled up without time passing.
class EndlessSwitching : public ComputationError {
public:
  EndlessSwitching(const std::string &message, State last_state);

  const State &last_state() const { return *last_state_; }

private:
  std::shared_ptr<const State> last_state_;
};

/// The one event loop: it takes a model's flow through the rows of a switching rule. Unless it is
/// recording, it allocates nothing. One simulator serves one thread.
class Simulator {
public:
  Simulator(const Model &model, const State &start);
  Simulator(Model model, const State &start, SwitchingRule rule);

  /// Goes on from another state at time 0, without tangents or a record.
  void restart(const State &start);

  /// The next event, or none if the tip is proved never to reach a guard again: see is_at_rest().
  /// Throws ComputationError if a thousand slow periods bring neither.
  std::optional<Event> next_event();

  /// The next event up to and including @p end_time. If there is none, it stops at that time.
  std::optional<Event> next_event(double end_time);

  bool is_at_rest() const { return is_at_rest_; }
  double time() const { return time_; }
  State state() const;
  const Model &model() const { return model_; }

  /// Sets the clock to 0 and records from here on.
  void start_recording();

  /// Ends the recording.
  Trajectory take_trajectory();

  /// The flow, for its tangents.
  Flow &flow() { return *flow_; }

private:
  std::optional<Event> advance(double time_limit);
  bool has_too_little_energy_to_leave() const;
  void watch_for_endless_switching(const Event &event);

  Model model_;
  SwitchingRule rule_;
  std::unique_ptr<Flow> flow_;
  double slow_period_;
  Phase phase_ = Phase::spring;
  double time_ = 0.0;
  bool is_at_rest_ = false;
  int events_in_burst_ = 0;
  double burst_start_ = 0.0;
  std::optional<Trajectory> record_;
};

} // namespace kickbeam::hybrid
