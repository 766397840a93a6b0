#include <kickbeam/dynamics/meter.h>
#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/phase.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::dynamics {

void Meter::Tally::include(const hybrid::Panel &panel, const hybrid::Panel::Signal &signal) {
  const hybrid::Panel::Outline outline = panel.outline(signal);
  const auto end = outline.begin() + panel.rule->count() + 2;
  const auto [bottom, top] = std::minmax_element(outline.begin(), end);
  // Between its points, a panel's signal passes them by far less than their whole range.
  const double range = *top - *bottom;
  if (*top + range > height.value)
    panel.raise(height, signal, outline, 1.0);
  if (range - *bottom > depth.value)
    panel.raise(depth, signal, outline, -1.0);
  square_integral += panel.square_integral(signal);
  last = *(end - 1);
}

Meter::Meter(const hybrid::Model &model, const hybrid::State &start, bool keeps_ledger,
             std::vector<Listener *> listeners, double tolerance)
    : model_(model), rows_(model), listeners_(std::move(listeners)), tolerance_(tolerance),
      first_gap_(hybrid::Readout{rows_.rows.data()}.row_count()),
      forces_(model.layout().laws.size()), speeds_(forces_), probes_(rows_.signals.size()),
      force_tallies_(forces_.size()), contacts_(forces_.size()) {
  if (keeps_ledger)
    bookkeeper_.emplace(model, start);
  const double first = model.output_motion(start.motion).position;
  output_.depth.value = -first;
  output_.height.value = first;
  for (Tally &force : force_tallies_)
    force.depth.value = force.height.value = 0.0;
  for (std::size_t i = 0; i < contacts_.size(); ++i)
    if (model.layout().laws[i].law.has_impacts())
      contacts_[i].peak_impulse = 0.0;
}

void Meter::choose_gaps(const hybrid::Segment &segment) {
  const auto add = [this](const hybrid::Guard &gap) {
    gaps_.push_back(gap);
    return hybrid::Panel::Signal{first_gap_ + std::ssize(gaps_) - 1};
  };
  gaps_.assign(1, {.position = 1.0, .port = segment.output});
  for (std::size_t i = 0; i < contacts_.size(); ++i) {
    const hybrid::PlacedLaw &placed = model_.layout().laws[i];
    const hybrid::LawState &state = placed.law.states[segment.attachments[i].state];
    const hybrid::Guard force = force_signal(model_.layout(), i, segment.attachments[i]);
    forces_[i] = speeds_[i] = std::nullopt;
    if (!is_constant(force))
      forces_[i] = add(force);
    else
      contacts_[i].peak_force = std::max(contacts_[i].peak_force, std::abs(force.level));
    if (state.damping != 0.0)
      speeds_[i] = add({.velocity = 1.0, .port = placed.port});
    if (forces_[i] || force.level != 0.0)
      contacts_[i].time_in_contact += segment.duration;
  }
}

void Meter::add_base_motion(hybrid::Panel &panel, const hybrid::Segment &segment) const {
  const hybrid::Layout &layout = model_.layout();
  const Eigen::MatrixXd &shares = rows_.base_shares;
  for (Eigen::Index k = 0; k < shares.rows(); ++k) {
    const hybrid::Load &load = layout.loads[k];
    if (!load.moves_base())
      continue;
    auto accelerations = panel.values.middleCols(first_gap_ - shares.cols(), shares.cols());
    // A mean and a value at one instant would not cancel where the base's acceleration jumps.
    if (panel.has_mean_accelerations)
      accelerations.rowwise() +=
          layout.value_of(load, segment, panel.start, panel.length) * shares.row(k);
    else
      accelerations +=
          layout.values_on(load, segment, panel, panel.start).lazyProduct(shares.row(k));
  }
}

void Meter::read(hybrid::Panel &panel, const hybrid::Segment &segment) {
  ++panels_;
  add_base_motion(panel, segment);
  panel.start += segment.start_time;
  for (std::size_t i = 0; i < probes_.size(); ++i)
    probes_[i].include(panel, rows_.signals[i]);
  output_.include(panel, {first_gap_});
  for (std::size_t i = 0; i < contacts_.size(); ++i) {
    if (const std::optional<hybrid::Panel::Signal> &force = forces_[i])
      force_tallies_[i].include(panel, *force);
    if (const std::optional<hybrid::Panel::Signal> &speed = speeds_[i])
      contacts_[i].dissipated +=
          panel.square_integral(*speed) *
          model_.layout().laws[i].law.states[segment.attachments[i].state].damping;
  }
  for (Listener *const listener : listeners_)
    listener->listen({panel, segment, rows_.signals, {first_gap_}, forces_});
}

void Meter::see_segment(const hybrid::Segment &segment) {
  // A segment no longer than the clock's round-off may lie on either side of a load's jump.
  if (segment.duration > 2 * hybrid::clock_round_off(segment.signal_time) || panels_ == 0) {
    choose_gaps(segment);
    const std::size_t basis = rows_.rows.size() > 1 ? basis_number(segment.motion(0.0)) : 0;
    segment.arc->read({&rows_.rows[basis], gaps_, tolerance_},
                      [&](hybrid::Panel &panel) { read(panel, segment); });
  }
  for (const hybrid::Impulse &impulse : segment.impulses)
    if (std::optional<double> &peak = contacts_[impulse.attachment].peak_impulse)
      peak = std::max(*peak, std::abs(impulse.value));
  duration_ = segment.start_time + segment.duration;
  if (bookkeeper_)
    bookkeeper_->see_segment(segment);
}

void Meter::see_event(const hybrid::Event &event) {
  using hybrid::EventKind;
  constexpr std::array beginnings{EventKind::contact,      EventKind::impact,
                                  EventKind::slip,         EventKind::kink,
                                  EventKind::enter_kicked, EventKind::enter_unkicked};
  contacts_[event.attachment].count +=
      static_cast<double>(std::ranges::count(beginnings, event.kind));
}

Extremes Meter::extremes() const {
  Extremes extremes{-output_.depth.value, output_.height.value};
  for (std::size_t i = 0; i < contacts_.size(); ++i)
    extremes.peak_forces.push_back(std::max(
        {contacts_[i].peak_force, force_tallies_[i].depth.value, force_tallies_[i].height.value}));
  return extremes;
}

Readings Meter::readings() const {
  // Of two peaks that are this near in size, as in a symmetric motion, the earlier is the peak.
  constexpr double equal = 1e-9;
  const Case &description = model_.description();
  const auto mean = [this](double integral) {
    return duration_ > 0.0 ? integral / duration_ : 0.0;
  };
  Readings all{{}, contacts_};
  for (std::size_t i = 0; i < probes_.size(); ++i) {
    const auto &[depth, height, square_integral, last] = probes_[i];
    const bool is_tie = std::abs(height.value - depth.value) <= equal * std::abs(height.value);
    const double time = is_tie                       ? std::min(depth.time, height.time)
                        : height.value > depth.value ? height.time
                                                     : depth.time;
    all.probes.push_back({hybrid::label_of(description.probes, i), -depth.value + 0.0,
                          height.value + 0.0, time, std::sqrt(mean(square_integral)), last + 0.0});
  }
  const std::vector<double> peak_forces = extremes().peak_forces;
  for (std::size_t i = 0; i < contacts_.size(); ++i) {
    const hybrid::PlacedLaw &placed = model_.layout().laws[i];
    ContactReading &contact = all.contacts[i];
    contact.name = placed.label;
    contact.peak_force = peak_forces[i];
    contact.dissipated += bookkeeper_ ? bookkeeper_->losses()[i] : 0.0;
    if (const std::optional<double> &coefficient = placed.law.friction_coefficient)
      contact.work_rate = mean(contact.dissipated) / *coefficient;
    else if (placed.law.wears)
      contact.work_rate = mean(bookkeeper_ ? bookkeeper_->wear()[i] : 0.0);
  }
  return all;
}

Readings readings_of(const hybrid::Trajectory &trajectory, bool comes_to_rest) {
  Meter meter(trajectory.model, trajectory.first_state);
  replay(trajectory, meter);
  Readings all = meter.readings();
  if (!comes_to_rest || all.probes.empty())
    return all;
  if (const std::optional<hybrid::State> rest = rest_state(trajectory)) {
    const Readings later =
        readings_of(hybrid::simulate(trajectory.model, *rest, trajectory.model.slow_period()));
    for (std::size_t i = 0; i < all.probes.size(); ++i)
      all.probes[i].final = later.probes[i].final;
  }
  return all;
}

} // namespace kickbeam::dynamics
