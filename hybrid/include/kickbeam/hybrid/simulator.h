#pragma once

#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/trajectory.h>

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

class Instant;

/// Events piled up without time passing.
class EndlessSwitching : public ComputationError {
public:
  EndlessSwitching(const std::string &message, State last_state);

  const State &last_state() const { return *last_state_; }

private:
  std::shared_ptr<const State> last_state_;
};

/// The one event loop: it takes a model's flow through the states of its attachments' laws. Unless
/// it is recording, has links, or meets another pattern of stiffness and damping, it allocates
/// nothing. One simulator serves one thread.
///
/// Attachments that switch at one instant all do so at once, and their events then come one by one.
class Simulator {
public:
  Simulator(Model model, const State &start);

  /// Goes on from another state at time 0, without tangents, a record or observers.
  void restart(const State &start);

  /// The next event, or none at rest. Throws ComputationError if a thousand slow periods bring
  /// neither, and NoSteadyLoad if the loads do not repeat.
  std::optional<Event> next_event();

  /// The next event up to and including @p end_time. If there is none, it stops at that time.
  std::optional<Event> next_event(double end_time);

  /// Goes on to the section or its mirror image, and adds the @p events on the way to a list, if
  /// one is given. It ends as next_event() does.
  std::optional<Crossing> next_crossing(std::vector<Event> *events = nullptr);

  /// For a section of events, the attachment that has switched at the last crossing.
  std::size_t crossing_attachment() const { return crossing_attachment_; }

  /// Whether no attachment will ever switch again. With forcing there is no such proof.
  bool is_at_rest() const { return is_at_rest_; }
  /// Whether the start lay beyond a rigid stop, and has been moved onto it.
  bool has_moved_start() const { return has_moved_start_; }
  double time() const { return time_; }
  long events() const { return events_; }
  RightHandSides right_hand_sides() const { return flow_->right_hand_sides(); }
  State state() const;
  TipPhase phase() const;
  const Model &model() const { return model_; }

  /// The motion of a port, once time has advanced.
  PointMotion port(std::size_t index) const { return flow_->port(index); }

  /// Sets the clock to 0 and records from here on.
  void start_recording();

  /// Shows all that follows to some @p observers, which must last as long as it runs.
  void show_to(std::vector<Observer *> observers);

  /// Ends the recording.
  Trajectory take_trajectory();

  bool is_differentiable() const { return flow_->tangents() != nullptr; }

  /// Perturbations of the state, one per column: the positions, the velocities, and then the slider
  /// of each law that has one. Throws ComputationError unless is_differentiable().
  void set_tangents(const Eigen::MatrixXd &tangents);

  /// Their images. After an event they are taken at that event, and else at the present time.
  Eigen::MatrixXd tangents();

private:
  void adopt_attachments(const State &start);
  int fitting_state_of(std::size_t law, int preferred, const Motion &motion) const;
  SmoothLaw::Inputs present_inputs(std::size_t law) const;
  Halt advance_flow(double time_limit);
  void charge_for_phase();
  void compose_phase();
  double forcing_angle() const;
  double clock_time() const;
  double signal_time() const;
  void show_segment(double duration);
  void advance(double time_limit);
  std::optional<Event> untold_event();
  void list_reached(const Halt &halt);
  void take_transitions(const Halt &halt);
  double take_transition(std::size_t guard, const PointMotion &point, bool is_sudden);
  void cross(bool is_mirror, const PointMotion &output, std::size_t law = 0);
  void tell(std::size_t law, std::optional<EventKind> kind, Mark mark, const PointMotion &point,
            TipPhase from);
  void meet(std::size_t guard);
  void follow_with_slider(std::size_t law);

  // Where the layout has links.
  Instant present_instant(double round_off = 0.0);
  void settle_start(State start);
  double time_round_off() const;
  double time_to_appointment();
  void end_linked_phase(const Halt &halt);
  void resolve(const Halt &halt, std::span<const std::pair<std::size_t, std::size_t>> reached);
  void take_outcome(const Instant &instant);
  void enter_phase();
  Eigen::MatrixXd along_holds(const Eigen::MatrixXd &tangents) const;
  void tell_switches(const std::vector<AttachmentState> &before, const Motion &motion);
  Eigen::VectorXd slider_tangent(std::size_t law) const;

  void require_progress(long pauses);
  bool is_heading_for_guard(double stretches) const;
  bool has_stopped_moving();
  bool has_stopped_turning(double position);
  bool has_too_little_energy_to_leave() const;
  void watch_for_endless_switching(std::size_t law, const PointMotion &point);

  const LawState &state_of(std::size_t law) const {
    return layout_->laws[law].law.states[attachments_[law].state];
  }

  Model model_;
  const Layout *layout_;
  std::unique_ptr<Flow> flow_;
  double slow_period_;
  std::vector<AttachmentState> attachments_;
  /// The laws that have a slider.
  std::vector<std::size_t> sliding_laws_;

  /// The present phase, and for each guard its law and its place in that law's state.
  ActiveLaws active_;
  std::vector<Guard> guards_;
  std::vector<std::pair<std::size_t, std::size_t>> origins_;
  /// The guards and the events of the last instant, and how many of those have been given out.
  std::vector<std::size_t> reached_;
  std::vector<Event> latest_events_;
  std::size_t told_events_ = 0;
  /// In a long flight, the gap of each guard at three equally spaced times, the latest first.
  Eigen::ArrayX3d gaps_in_flight_;

  double time_ = 0.0;
  /// With forcing, time is kept in half periods and a remainder, so that no round-off piles up.
  double first_half_start_ = 0.0;
  long halves_ = 0;
  double within_half_ = 0.0;

  /// For each port, whether the holds leave it no freedom, and whether it then stands still.
  std::vector<bool> is_pinned_, is_fixed_;
  /// What each law has done at the last instant, and the impulses that no segment has shown yet.
  struct Switch {
    const Transition *transition = nullptr;
    bool has_struck = false;
    bool was_still = false;
    double tail = 0.0;
  };
  std::vector<Switch> switches_;
  std::vector<Impulse> impulses_;
  /// On the clock of the signals, where a load has last jumped, and where one may do so next.
  double last_jump_ = -1.0;
  double next_jump_ = 0.0;
  /// The time left until the impacts of a law that is already held have ended.
  std::vector<std::pair<std::size_t, double>> tails_;

  /// A row for each tangent and a column for each law. They leave out the way that a surface moves
  /// in a tangent's delay, and the shifts have that as it was at the start of the phase.
  Eigen::MatrixXd slider_tangents_, slider_shifts_;
  bool is_at_event_ = false;
  /// Whether an event of the last instant has marked the section.
  bool is_on_section_ = false;
  std::optional<Crossing> crossing_;
  std::size_t crossing_attachment_ = 0;
  bool is_at_rest_ = false;
  bool has_moved_start_ = false;
  double largest_kinetic_energy_ = 0.0;
  int still_pauses_ = 0;
  /// Where a port has last turned, and the longest way between two turns.
  double last_turn_ = 0.0;
  double longest_swing_ = 0.0;
  long events_ = 0;
  long charged_steps_ = 0;
  int instants_in_burst_ = 0;
  double burst_start_ = 0.0;
  /// The time on the signals' clock at the time 0, if the motion has one.
  std::optional<double> clock_origin_;
  /// The forcing periods before the start, and so many that every record has begun to repeat.
  double periods_before_ = 0.0;
  double periods_to_onset_ = 0.0;

  std::unique_ptr<Recorder> recorder_;
  std::vector<Observer *> observers_;
};

} // namespace kickbeam::hybrid
