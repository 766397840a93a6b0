#include <kickbeam/general/budget.h>
#include <kickbeam/general/cancellation.h>
#include <kickbeam/hybrid/phase.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

namespace kickbeam::hybrid {
namespace {

/// Whether a @p state fits a @p point, but for an error of this @p size in both of its members.
/// What depends on a normal force is left to an Instant.
bool fits(const Law &law, const AttachmentState &state, const PointMotion &point,
          const PointMotion &size) {
  if (state.state < 0 || state.state >= std::ssize(law.states))
    return false;
  const LawState &row = law.states[state.state];
  const PointMotion stretch{point.position - state.slider, point.velocity - law.speed};
  if (row.compliance > 0.0 || (!law.pressed_by.empty() && !row.held))
    return true;
  return std::abs(stretch.position - row.held.value_or(stretch.position)) <= size.position &&
         std::ranges::all_of(row.guards, [&](const Guard &guard) {
           return guard.gap(stretch) + std::abs(guard.position) * size.position +
                      std::abs(guard.velocity) * size.velocity >=
                  0.0;
         });
}

} // namespace

Simulator::Simulator(Model model, const State &start)
    : model_(std::move(model)), layout_(&model_.layout()), flow_(model_.system().make_flow()),
      slow_period_(model_.slow_period()), attachments_(layout_->laws.size()) {
  for (std::size_t law = 0; law < layout_->laws.size(); ++law)
    if (layout_->laws[law].law.has_slider())
      sliding_laws_.push_back(law);
  active_.ports.resize(layout_->ports.size());
  guards_.reserve(2 * attachments_.size());
  origins_.reserve(2 * attachments_.size());
  reached_.reserve(2 * attachments_.size());
  latest_events_.reserve(attachments_.size());
  for (const TimeLaw &law : layout_->time_laws)
    if (law.waveform)
      periods_to_onset_ =
          std::max(periods_to_onset_, std::ceil(law.waveform->onset / slow_period_));
  restart(start);
}

void Simulator::restart(const State &start) {
  const Motion &motion = start.motion;
  if (motion.position.size() != model_.size() || motion.velocity.size() != model_.size())
    throw InputError(fmt::format("the state has {} positions and {} velocities, but the model has "
                                 "{} degrees of freedom",
                                 motion.position.size(), motion.velocity.size(), model_.size()));
  flow_->set_recording(false);
  flow_->set_motion(motion);
  adopt_attachments(start);
  slider_tangents_.resize(0, 0);
  active_.force_tangents.resize(0, 0);
  recorder_.reset();
  observers_.clear();
  clock_origin_ = layout_->has_steady_loads() ? start.time : start.time.value_or(0.0);
  periods_before_ =
      start.time ? std::max(0.0, std::round(*start.time / slow_period_ - start.forcing_phase))
                 : periods_to_onset_;
  latest_events_.clear();
  time_ = burst_start_ = largest_kinetic_energy_ = last_turn_ = longest_swing_ = 0.0;
  instants_in_burst_ = still_pauses_ = 0;
  is_at_rest_ = false;
  if (layout_->is_forced()) {
    const double halves = 2 * (start.forcing_phase - std::floor(start.forcing_phase));
    halves_ = static_cast<long>(halves);
    within_half_ = (halves - static_cast<double>(halves_)) * slow_period_ / 2;
    first_half_start_ = -halves * slow_period_ / 2;
  }
  if (layout_->has_links)
    settle_start(start);
}

/// A state that lies on a guard is kept, or its event would come twice.
void Simulator::adopt_attachments(const State &start) {
  const Motion &motion = start.motion;
  for (std::size_t law = 0; law < attachments_.size(); ++law) {
    const PlacedLaw &placed = layout_->laws[law];
    AttachmentState &state = attachments_[law];
    if (placed.law.is_latched) {
      state = {static_cast<int>(start.phase)};
      continue;
    }
    const auto row = model_.system().ports_of(motion).col(static_cast<Eigen::Index>(placed.port));
    const PointMotion point{row.dot(motion.position), row.dot(motion.velocity)};
    state = law < start.attachments.size() ? start.attachments[law] : AttachmentState{-1};
    if (placed.law.is_smooth())
      state = {fitting_state_of(law, state.state, motion)};
    if (placed.law.is_rigid() || placed.law.is_smooth())
      continue;
    constexpr double round_off = 1e-12;
    const double size = row.cwiseAbs().dot(motion.position.cwiseAbs()) + std::abs(state.slider);
    const double speed = row.cwiseAbs().dot(motion.velocity.cwiseAbs()) + size / slow_period_;
    if (fits(placed.law, state, point, {round_off * size, round_off * speed}))
      continue;
    const double stretch = point.position - state.slider;
    const Law::Entry entry = placed.law.enter({stretch, point.velocity - placed.law.speed});
    state = {entry.state, state.slider + (stretch - entry.stretch)};
  }
}

int Simulator::fitting_state_of(std::size_t law, int preferred, const Motion &motion) const {
  constexpr double round_off = 1e-12;
  const PlacedLaw &placed = layout_->laws[law];
  SmoothLaw::Inputs inputs{}, sizes{};
  for (const std::size_t side : {0, 1}) {
    const auto row = model_.system().ports().col(placed.both_ports()[side]);
    inputs[2 * side] = row.dot(motion.position);
    inputs[2 * side + 1] = row.dot(motion.velocity);
    sizes[2 * side] = round_off * row.cwiseAbs().dot(motion.position.cwiseAbs());
    sizes[2 * side + 1] =
        round_off * row.cwiseAbs().dot(motion.velocity.cwiseAbs()) + sizes[2 * side] / slow_period_;
  }
  return fitting_state(placed.law, preferred, inputs, sizes);
}

/// Of a smooth law, after an advance(). They lack its multiplier.
SmoothLaw::Inputs Simulator::present_inputs(std::size_t law) const {
  return SmoothTerm{.ports = layout_->laws[law].both_ports()}.inputs(
      [this](std::size_t port) { return flow_->port(port); }, signal_time());
}

TipPhase Simulator::phase() const {
  return layout_->description.oscillator ? static_cast<TipPhase>(attachments_[0].state)
                                         : TipPhase::spring;
}

State Simulator::state() const {
  State now{phase(), flow_->motion(), attachments_};
  for (const std::size_t law : sliding_laws_)
    if (const std::optional<double> &held = state_of(law).held) {
      const auto port = static_cast<Eigen::Index>(layout_->laws[law].port);
      now.attachments[law].slider =
          model_.system().ports_of(now.motion).col(port).dot(now.motion.position) - *held;
    }
  if (layout_->is_forced())
    now.forcing_phase = static_cast<double>(halves_ % 2) / 2 + within_half_ / slow_period_;
  if (clock_origin_)
    now.time = *clock_origin_ + time_;
  return now;
}

std::optional<Event> Simulator::untold_event() {
  if (told_events_ < latest_events_.size())
    return latest_events_[told_events_++];
  return std::nullopt;
}

std::optional<Event> Simulator::next_event() {
  layout_->require_steady_loads();
  std::optional<Event> event = untold_event();
  // The flow stops at least once per slow period, for the proof of rest.
  for (long pauses = 0; !event && !is_at_rest_; pauses = is_at_event_ ? 0 : pauses + 1) {
    require_progress(pauses);
    advance(slow_period_);
    event = untold_event();
  }
  return event;
}

std::optional<Event> Simulator::next_event(double end_time) {
  // The clock's round-off must not push an event at the end time past it. With forcing, the clock
  // counts from the half period before the start.
  const double allowance =
      4 * std::numeric_limits<double>::epsilon() * (end_time + std::abs(first_half_start_));
  std::optional<Event> event = untold_event();
  if (event)
    return event;
  do {
    advance(std::max(end_time - time_, 0.0) + allowance);
    event = untold_event();
  } while (!event && time_ < end_time - allowance);
  if (time_ >= end_time - allowance)
    time_ = std::max(end_time, time_ - 2 * allowance);
  return event;
}

std::optional<Crossing> Simulator::next_crossing(std::vector<Event> *events) {
  constexpr long most_events = 1'000'000;
  layout_->require_steady_loads();
  const long events_before = events_;
  crossing_.reset();
  for (long pauses = 0; !crossing_ && !is_at_rest_;) {
    require_progress(pauses);
    advance(slow_period_);
    pauses = is_at_event_ || layout_->is_forced() ? 0 : pauses + 1;
    told_events_ = latest_events_.size();
    if (events != nullptr)
      events->insert(events->end(), latest_events_.begin(), latest_events_.end());
    if (events_ - events_before > most_events)
      throw ComputationError(
          fmt::format("{} events by t = {:g} have not brought the motion back to the "
                      "section: it chatters without end, or stays away from it",
                      most_events, time_));
  }
  return crossing_;
}

double Simulator::forcing_angle() const {
  return std::numbers::pi * (static_cast<double>(halves_ % 2) + 2 * within_half_ / slow_period_);
}

/// Under periodic loads it stays within one period once all have begun, and so keeps its digits.
double Simulator::clock_time() const {
  if (!layout_->has_steady_loads())
    return clock_origin_.value_or(0.0) + time_;
  const double periods =
      std::min(periods_before_ + std::floor(static_cast<double>(halves_) / 2), periods_to_onset_);
  return (periods + static_cast<double>(halves_ % 2) / 2) * slow_period_ + within_half_;
}

/// What is left of the way to a jump of a load is the clock's round-off.
double Simulator::signal_time() const {
  const double time = clock_time();
  return time < last_jump_ && time + 2 * time_round_off() >= last_jump_ ? last_jump_ : time;
}

void Simulator::compose_phase() {
  sum_laws(*layout_, attachments_, active_);
  guards_.clear();
  origins_.clear();
  for (std::size_t law = 0; law < attachments_.size(); ++law) {
    const std::vector<Guard> &guards = state_of(law).guards;
    const std::size_t port = layout_->laws[law].port;
    for (std::size_t i = 0; i < guards.size(); ++i) {
      const Guard &own = guards[i];
      if (layout_->has_sensors()) {
        const Guard guard = place_guard(*layout_, attachments_, law, own, active_);
        // The gap on a pinned port would be nothing but round-off.
        if (layout_->has_links && guard.port == port &&
            (guard.position == 0.0 ? is_pinned_[port] : is_fixed_[port]))
          continue;
        guards_.push_back(guard);
      } else {
        Guard &guard = guards_.emplace_back(own);
        guard.level += own.position * attachments_[law].slider;
        guard.port = port;
      }
      origins_.emplace_back(law, i);
    }
  }
  active_.support = layout_->support(phase());
  if (layout_->is_forced())
    active_.angle = forcing_angle();
  if (layout_->has_waveforms() || !layout_->has_steady_loads())
    active_.time = signal_time();

  if (slider_tangents_.size() == 0 || sliding_laws_.empty())
    return;
  active_.force_tangents.setZero(std::ssize(active_.ports), slider_tangents_.rows());
  slider_shifts_ = slider_tangents_;
  for (const std::size_t law : sliding_laws_) {
    if (layout_->laws[law].law.speed != 0.0)
      slider_shifts_.col(law) = slider_tangent(law);
    active_.force_tangents.row(layout_->laws[law].port) +=
        state_of(law).stiffness * slider_shifts_.col(law).transpose();
  }
}

Halt Simulator::advance_flow(double time_limit) {
  try {
    return flow_->advance(active_, guards_, time_limit);
  } catch (const LawFailure &failure) {
    throw NoSteadyState(fmt::format("at t = {:.8g}, {} {}",
                                    clock_origin_.value_or(0.0) + time_ + failure.elapsed,
                                    layout_->laws[failure.attachment].label, failure.what()));
  }
}

/// For the phase that has last ended. The rates are fitted to the benchmarks, and hold to a factor
/// of about two.
void Simulator::charge_for_phase() {
  constexpr double largest_dense_size = 200;
  const double size = std::min(static_cast<double>(model_.size()), largest_dense_size);
  const auto guards = static_cast<double>(guards_.size());
  const long steps = flow_->right_hand_sides().steps;
  // An unforced structure with one port changes its pattern by a single product.
  const bool is_simplest = !layout_->is_forced() && layout_->ports.size() == 1;
  const double phase = (is_simplest ? 0.3 : 1.0) * (0.5 + size * (size + 10 * guards) / 1000) *
                       (layout_->has_links ? 4 : 1);
  const double step =
      layout_->has_smooth_laws ? 2 + size / 25 + guards * guards / 10 : 1 + size / 20;
  const auto taken = static_cast<double>(steps - std::exchange(charged_steps_, steps));
  Budget::spend((phase + taken * step) * (1 + static_cast<double>(slider_tangents_.rows()) / 4) *
                (observers_.empty() ? 1 : 3));
}

void Simulator::advance(double time_limit) {
  check_cancellation();
  if (Budget::is_counting())
    charge_for_phase();
  latest_events_.clear();
  told_events_ = 0;
  compose_phase();
  if (layout_->has_links)
    time_limit = std::min(time_limit, time_to_appointment());
  // Each half of a forcing period ends on the section or its image.
  const double to_half = std::max(slow_period_ / 2 - within_half_, 0.0);
  const Halt halt = advance_flow(layout_->is_forced() ? std::min(time_limit, to_half) : time_limit);
  if (!observers_.empty())
    show_segment(halt.duration);
  is_at_event_ = halt.reason == Halt::Reason::guard;
  if (!layout_->is_forced()) {
    time_ += halt.duration;
    if (!is_at_event_ && layout_->has_steady_loads())
      is_at_rest_ = halt.reason == Halt::Reason::trapped || has_too_little_energy_to_leave() ||
                    has_stopped_moving();
  } else {
    const bool ends_half = !is_at_event_ && halt.duration >= to_half;
    halves_ += ends_half ? 1 : 0;
    within_half_ = ends_half ? 0.0 : within_half_ + halt.duration;
    time_ = first_half_start_ + static_cast<double>(halves_) * slow_period_ / 2 + within_half_;
    if (ends_half)
      cross(halves_ % 2 == 1, flow_->port(layout_->output));
  }
  if (layout_->has_links)
    end_linked_phase(halt);
  else if (is_at_event_)
    take_transitions(halt);
}

void Simulator::show_segment(double duration) {
  const Segment segment{phase(),
                        layout_->description.oscillator ? state_of(0).force : 0.0,
                        time_,
                        duration,
                        flow_->last_arc(),
                        attachments_,
                        layout_->output,
                        active_.angle,
                        active_.time,
                        std::exchange(impulses_, {})};
  for (Observer *const observer : observers_)
    observer->see_segment(segment);
}

void Simulator::cross(bool is_mirror, const PointMotion &output, std::size_t law) {
  if (is_mirror && !layout_->is_symmetric)
    return;
  crossing_ = {time_, output, is_mirror};
  crossing_attachment_ = law;
  for (Observer *const observer : observers_)
    observer->see_crossing(*crossing_);
}

void Simulator::list_reached(const Halt &halt) {
  const auto law_of = [this](std::size_t guard) { return origins_[guard].first; };
  reached_.assign(1, halt.guard);
  if (attachments_.size() > 1) {
    // One guard for each law, in the order of the laws.
    flow_->list_reached(halt, reached_);
    std::erase_if(reached_, [&](std::size_t guard) {
      return guard != halt.guard && law_of(guard) == law_of(halt.guard);
    });
    std::ranges::sort(reached_);
    const auto share_law = [&](std::size_t a, std::size_t b) { return law_of(a) == law_of(b); };
    reached_.erase(std::unique(reached_.begin(), reached_.end(), share_law), reached_.end());
  }
}

void Simulator::take_transitions(const Halt &halt) {
  list_reached(halt);
  is_on_section_ = false;
  for (const std::size_t guard : reached_) {
    const std::size_t port = layout_->laws[origins_[guard].first].port;
    const double jump = take_transition(
        guard, port == guards_[halt.guard].port ? halt.point : flow_->port(port), halt.is_sudden);
    // A neighbouring motion meets the next guard at another time, and feels the jump meanwhile. As
    // a constant force, that needs no eigenvalues of a pattern that lasts for no time.
    if (slider_tangents_.size() > 0 && guard != reached_.back()) {
      active_.ports[port].force += jump;
      active_.angle = layout_->is_forced() ? forcing_angle() : 0.0;
      active_.time = signal_time();
      flow_->advance(active_, {}, 0.0);
    }
  }
  watch_for_endless_switching(origins_[halt.guard].first, halt.point);
  // With no gap, the events of a motion that dies away never end. The tip law's zone is a gap.
  if (const std::size_t law = origins_[halt.guard].first;
      state_of(law).smooth && guards_[halt.guard].position == 0.0)
    is_at_rest_ = has_stopped_turning(halt.point.position);
  else if (is_on_section_ && !layout_->description.oscillator && layout_->has_steady_loads())
    is_at_rest_ = has_stopped_moving();
}

/// Returns the jump of the law's force, if the simulator carries tangents.
double Simulator::take_transition(std::size_t guard, const PointMotion &point, bool is_sudden) {
  const auto [law, own_guard] = origins_[guard];
  const PlacedLaw &placed = layout_->laws[law];
  AttachmentState &state = attachments_[law];
  const AttachmentState earlier = state;
  const LawState &before = state_of(law);
  const SmoothLaw::Inputs inputs = layout_->has_smooth_laws && placed.law.is_smooth()
                                       ? present_inputs(law)
                                       : SmoothLaw::Inputs{};
  const Transition &transition =
      before.transition(own_guard, {point.position - state.slider, point.velocity},
                        before.smooth ? before.smooth->values(inputs) : SmoothLaw::Outputs{});

  const bool has_tangents = slider_tangents_.size() > 0 && !is_sudden;
  if (has_tangents) {
    meet(guard);
    follow_with_slider(law);
  }
  if (before.held)
    state.slider = point.position - *before.held;
  const TipPhase from = phase();
  state.state = transition.next;
  tell(law, transition.event, transition.mark, point, from);
  const auto force = [&](const AttachmentState &own) {
    const LawState &row = placed.law.states[own.state];
    return row.has_smooth_force() ? row.smooth->values(inputs)[SmoothLaw::force]
                                  : placed.law.force(own, point);
  };
  return has_tangents ? force(state) - force(earlier) : 0.0;
}

/// Of a switch that has taken place. The tip law has left the phase @p from.
void Simulator::tell(std::size_t law, std::optional<EventKind> kind, Mark mark,
                     const PointMotion &point, TipPhase from) {
  ++events_;
  if (!kind)
    return;
  const PlacedLaw &placed = layout_->laws[law];
  const bool is_tip_law = placed.law.is_latched;
  latest_events_.push_back({time_, *kind, point, is_tip_law ? from : TipPhase::spring,
                            is_tip_law ? phase() : TipPhase::spring, law});
  for (Observer *const observer : observers_)
    observer->see_event(latest_events_.back());
  if (mark != Mark::none && !layout_->is_forced() &&
      (is_tip_law || !layout_->description.oscillator) && !std::exchange(is_on_section_, true))
    cross(mark == Mark::mirror,
          placed.port == layout_->output && !layout_->has_links ? point
                                                                : flow_->port(layout_->output),
          law);
}

void Simulator::meet(std::size_t guard) {
  const auto [law, own_guard] = origins_[guard];
  Eigen::VectorXd shifts;
  if (!sliding_laws_.empty())
    shifts = state_of(law).guards[own_guard].position * slider_shifts_.col(law);
  flow_->tangents()->meet(guards_[guard], {shifts.data(), shifts.data() + shifts.size()});
}

Eigen::VectorXd Simulator::slider_tangent(std::size_t law) const {
  return Eigen::VectorXd::NullaryExpr(slider_tangents_.rows(), [&](Eigen::Index column) {
    return slider_tangents_(column, law) +
           layout_->laws[law].law.speed * flow_->tangents()->delay(column);
  });
}

void Simulator::follow_with_slider(std::size_t law) {
  const PlacedLaw &placed = layout_->laws[law];
  const LawState &state = state_of(law);
  const Tangents &tangents = *flow_->tangents();
  for (Eigen::Index column = 0; state.moves_slider() && column < slider_tangents_.rows(); ++column)
    slider_tangents_(column, law) =
        tangents.position(placed.port, column) - placed.law.speed * tangents.delay(column) +
        (state.held ? 0.0
                    : state.compliance * tangents.position(layout_->ports.size() + law, column));
}

void Simulator::set_tangents(const Eigen::MatrixXd &tangents) {
  if (!is_differentiable())
    throw ComputationError("only the exact integrator and collocation have Jacobians");
  const Eigen::Index size = 2 * model_.size();
  if (tangents.rows() != size + std::ssize(sliding_laws_))
    throw InputError("a tangent needs one row for each position, each velocity and each slider");
  Eigen::MatrixXd columns = tangents.topRows(size);
  if (layout_->has_links) {
    flow_->tangents()->set(columns.leftCols(0));
    slider_tangents_.resize(0, 0);
    active_.force_tangents.resize(0, 0);
    enter_phase();
    columns += along_holds(columns);
  }
  flow_->tangents()->set(columns);
  // One more column than there are laws, so that it is not empty.
  slider_tangents_.setZero(tangents.cols(), std::ssize(attachments_) + 1);
  for (Eigen::Index i = 0; i < std::ssize(sliding_laws_); ++i)
    slider_tangents_.col(static_cast<Eigen::Index>(sliding_laws_[i])) = tangents.row(size + i);
  is_at_event_ = false;
  if (layout_->has_links)
    enter_phase();
}

Eigen::MatrixXd Simulator::tangents() {
  if (slider_tangents_.size() == 0)
    throw ComputationError("the simulator carries no tangents");
  if (!is_at_event_)
    flow_->tangents()->synchronize();
  Eigen::MatrixXd all = flow_->tangents()->get();
  for (const std::size_t law : sliding_laws_) {
    follow_with_slider(law);
    all.conservativeResize(all.rows() + 1, Eigen::NoChange);
    all.bottomRows(1) = slider_tangent(law).transpose();
  }
  return all;
}

void Simulator::start_recording() {
  first_half_start_ -= time_;
  if (clock_origin_)
    *clock_origin_ += time_;
  time_ = burst_start_ = 0.0;
  instants_in_burst_ = 0;
  recorder_ = std::make_unique<Recorder>(model_, state());
  show_to({recorder_.get()});
}

void Simulator::show_to(std::vector<Observer *> observers) {
  observers_ = std::move(observers);
  impulses_.clear();
  flow_->set_recording(!observers_.empty());
}

Trajectory Simulator::take_trajectory() {
  if (!recorder_)
    throw ComputationError("the simulator is not recording");
  Trajectory trajectory = std::move(recorder_->record);
  trajectory.last_state = state();
  trajectory.end_time = time_;
  recorder_.reset();
  show_to({});
  return trajectory;
}

} // namespace kickbeam::hybrid
