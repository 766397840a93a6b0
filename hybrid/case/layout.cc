#include "loads/load_collector.h"

#include <kickbeam/hybrid/base_motion.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/spectral_density.h>
#include <kickbeam/hybrid/trajectory.h>

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <numbers>
#include <utility>

namespace kickbeam::hybrid {
namespace {

bool is_same_matrix(const Eigen::MatrixXd &first, const Eigen::MatrixXd &second) {
  return first.size() == second.size() && first == second;
}

bool is_same_structure(const Case &first, const Case &second) {
  if (!first.matrices || !second.matrices)
    return !first.matrices && !second.matrices && first.beam == second.beam;
  return first.matrices->imported == second.matrices->imported &&
         first.forcing.base_direction == second.forcing.base_direction &&
         is_same_matrix(first.matrices->mass, second.matrices->mass) &&
         is_same_matrix(first.matrices->stiffness, second.matrices->stiffness) &&
         is_same_matrix(first.matrices->damping, second.matrices->damping);
}

/// Whether its slider jumps as it begins to slip, since it slides with less force than it sticks.
bool drops(const Law &law) {
  const LawState &stuck = law.states[0];
  return law.friction_coefficient && std::ranges::any_of(stuck.transitions, [&](const auto &slip) {
           const std::optional<double> &held = law.states[slip.next].held;
           return held && stuck.guards[slip.guard].gap({*held, 0.0}) > 0.0;
         });
}

/// Gives the one state of a @p law a twin, so that the highest points of its port are a section.
void mark_turns(Law &law) {
  law.states.push_back(law.states[0]);
  law.states[0].guards = {{.velocity = 1.0}};
  law.states[0].transitions = {{0, EventKind::turn, 1, Mark::section}};
  law.states[1].guards = {{.velocity = -1.0}};
  law.states[1].transitions = {{0, std::nullopt, 0}};
}

/// What the laws of a @p layout add up to.
void relate_laws(Layout &layout) {
  for (PlacedLaw &placed : layout.laws) {
    Law &law = placed.law;
    if (!law.pressed_by.empty())
      placed.presser =
          std::ranges::find(layout.laws, find_attachment(layout.description, law.pressed_by),
                            &PlacedLaw::source) -
          layout.laws.begin();
    layout.has_rigid_laws = layout.has_rigid_laws || law.is_rigid();
    layout.has_moving_surface = layout.has_moving_surface || law.speed != 0.0;
    layout.has_smooth_laws = layout.has_smooth_laws || law.is_smooth();
    layout.has_links = layout.has_links || layout.has_rigid_laws || layout.has_moving_surface ||
                       placed.presser || drops(law);
    if (law.depends_on_time && layout.passing_load.empty())
      layout.passing_load = placed.label + " has the time in its formula";
    if (!layout.drive.empty() || (law.speed == 0.0 && !law.drive))
      continue;
    layout.drive = placed.label + '.' + law.drive.value_or("speed");
    if (law.states.size() == 1 && !layout.is_forced() && layout.has_steady_loads())
      mark_turns(law);
  }
}

} // namespace

std::vector<Port> ports_of(const Case &description, const Entry &entry) {
  if (!entry.has("at"))
    return {};
  const Kind &kind = *find_kind(entry.kind);
  const bool is_pair =
      kind.point == Kind::Point::pair || (entry.kind == "mass" && planes_of(description) == 2);
  const int plane =
      takes_direction(kind) && entry.has("direction") && entry.number("direction") == 2.0 ? 1 : 0;
  std::vector<Port> ports;
  for (int i = 0; i < (is_pair ? 2 : 1); ++i) {
    const auto point = [&](const char *key) {
      const auto *const list = std::get_if<std::vector<double>>(&entry.values.at(key));
      return list != nullptr ? list->at(i) : entry.number(key);
    };
    ports.push_back({point("at"),
                     entry.has("against") ? std::optional(point("against")) : std::nullopt,
                     description.matrices ? 0 : plane + i});
  }
  return ports;
}

std::optional<std::size_t> find_attachment(const Case &description, std::string_view name) {
  for (std::size_t index = 0; index < description.attachments.size(); ++index)
    if (folded_name(name) == folded_name(label_of(description, index)) ||
        folded_name(name) == numbered_name(description, index))
      return index;
  return std::nullopt;
}

Eigen::VectorXd translation_of(const Matrices &matrices, int direction) {
  if (!matrices.imported)
    return base_motion(matrices.stiffness, matrices.mass).translations;
  return matrices.imported->dofs().translations().col(inertia_column(direction));
}

double far_end(const Case &description) {
  if (description.matrices)
    return static_cast<double>(description.matrices->size());
  const fem::BeamDescription &beam = description.beam;
  return beam.mesh && !beam.mesh->nodes.empty() ? beam.mesh->nodes.back()
                                                : beam.length.value_or(1.0);
}

const ImportedMatrices *imported_of(const Case &description) {
  return description.matrices ? description.matrices->imported.get() : nullptr;
}

bool is_oscillator_alone(const Case &description) {
  return description.oscillator && !description.matrices && description.attachments.empty() &&
         description.beam.ends == cantilever_ends && description.beam.planes == 1 &&
         description.damping == StructuralDamping{} && description.forcing.frequency == 0.0 &&
         description.forcing.base_acceleration == 0.0;
}

Layout::Layout(Case given) : description(validated(std::move(given))) {
  const double end = far_end(description);
  const ImportedMatrices *const imported = imported_of(description);
  const auto point = [&](double x) {
    // A length that was computed may differ from the one that was typed in its last digits.
    constexpr double round_off = 1e-9;
    return !description.matrices && x > end * (1 - round_off) ? end : x;
  };
  const auto port_of = [&](const Port &port) -> std::size_t {
    const auto found = std::ranges::find(ports, port);
    if (found != ports.end())
      return found - ports.begin();
    ports.push_back(port);
    return ports.size() - 1;
  };
  std::vector<std::pair<std::size_t, Action>> actions;
  if (const std::optional<Oscillator> &oscillator = description.oscillator) {
    actions.emplace_back(port_of({end}), Action{.mass = oscillator->tip_mass});
    laws.push_back({"tip", 0, tip_law(*oscillator)});
  }
  output = port_of({point(description.output.value_or(
                        imported != nullptr ? imported->dofs().last_free_point() : end)),
                    {},
                    description.output_direction - 1});
  LoadCollector collector(*this);
  for (std::size_t index = 0; index < description.attachments.size(); ++index) {
    const Attachment &attachment = description.attachments[index];
    Action action = kind_named(attachment.kind).act(attachment);
    if (!attachment.has("at")) {
      collector.add(index, std::nullopt, action);
      continue;
    }
    std::vector<std::size_t> places;
    for (const auto &[at, against, plane] : ports_of(description, attachment))
      places.push_back(
          port_of({point(at), against ? std::optional(point(*against)) : std::nullopt, plane}));
    collector.add(index, places[0], action);
    if (std::optional<Law> law = std::exchange(action.law, std::nullopt))
      laws.push_back({label_of(description, index),
                      places[0],
                      std::move(*law),
                      index,
                      {},
                      places.size() > 1 ? std::optional(places[1]) : std::nullopt});
    for (const std::size_t place : places)
      actions.emplace_back(place, action);
  }
  collector.finish();
  relate_laws(*this);

  masses = stiffnesses = dampings = constants = Eigen::VectorXd::Zero(std::ssize(ports));
  for (const auto &[port, action] : actions) {
    masses[port] += action.mass;
    stiffnesses[port] += action.stiffness;
    dampings[port] += action.damping;
    constants[port] += action.constant;
  }

  if (is_tip_of_oscillator(*this))
    support_in_zone = TipSupport::sprung;
  // A motion that nothing drives has a section of events from both sides alike.
  is_symmetric =
      (is_forced() || description.oscillator) && !has_constant_load() &&
      std::ranges::all_of(time_laws,
                          [](const TimeLaw &law) { return !law.waveform && law.order % 2 == 1; }) &&
      std::ranges::all_of(laws, [](const PlacedLaw &placed) { return placed.law.is_symmetric; });
}

bool is_tip_of_oscillator(const Layout &layout) {
  return is_oscillator_alone(layout.description) && layout.ports.size() == 1;
}

double Layout::forcing_period() const {
  return 2 * std::numbers::pi / description.forcing.frequency;
}

bool Layout::has_constant_load() const {
  return !constants.isZero(0.0) || std::ranges::any_of(loads, [](const Load &load) {
    return !load.port && load.constant != 0.0;
  });
}

double Layout::highest_random_frequency() const {
  double highest = 0.0;
  for (const TimeLaw &law : time_laws)
    highest = std::max(highest, law.density() != nullptr ? law.density()->highest() : 0.0);
  return highest;
}

void Layout::require_steady_loads(std::string_view instead) const {
  if (!has_steady_loads())
    throw NoSteadyLoad(fmt::format(
        "{}, so the case has no steady state. To follow its transient, use {}{}", passing_load,
        instead, has_random_loads() ? ". For its statistics, use the command random" : ""));
}

double Layout::end_of_signals() const {
  double end = 0.0;
  for (const TimeLaw &law : time_laws)
    end = std::max(end, law.waveform ? law.waveform->end : 0.0);
  return end;
}

double Layout::time_scale_of_signals() const {
  double shortest = std::numeric_limits<double>::infinity();
  for (const TimeLaw &law : time_laws)
    shortest =
        std::min(shortest, law.waveform ? law.waveform->time_scale : forcing_period() / law.order);
  return shortest;
}

// The base of [forcing] has none on a beam, whose coordinates stored states and models rely on.
std::vector<Spread> Layout::spreads() const {
  std::vector<Spread> all;
  for (const Load &load : loads)
    if (load.source && !load.port && std::ranges::count(all, load.spread) == 0)
      all.push_back(load.spread);
  return all;
}

double Layout::value_of(const Load &load, const Segment &segment, double elapsed,
                        double length) const {
  if (!load.law)
    return load.constant;
  const double angle = segment.angle + description.forcing.frequency * (elapsed + length / 2);
  return load.constant +
         load.amplitude * time_laws[*load.law].mean(angle, segment.signal_time + elapsed, length);
}

PanelRule::Values Layout::values_on(const Load &load, const Segment &segment, const Panel &panel,
                                    double elapsed) const {
  const PanelRule &rule = *panel.rule;
  if (const Waveform *const waveform = load.law ? time_laws[*load.law].waveform.get() : nullptr) {
    const double time = segment.signal_time + elapsed;
    const Piece piece = waveform->piece_at(time + rule.points[0] * panel.length);
    if (time + rule.points[rule.count() - 1] * panel.length <= piece.end())
      return load.constant +
             load.amplitude * rule.values_of(piece, time - piece.begin, panel.length).array();
  }
  return rule.points.unaryExpr(
      [&](double share) { return value_of(load, segment, elapsed + share * panel.length); });
}

bool Layout::holds(double point) const {
  const Ends &ends = description.beam.ends;
  return !description.matrices && ((point == 0.0 && holds_deflection(ends[0])) ||
                                   (point == far_end(description) && holds_deflection(ends[1])));
}

std::vector<double> Layout::points() const {
  std::vector<double> all;
  for (const Port &port : ports)
    all.insert(all.end(), {port.at, port.against.value_or(port.at)});
  for (const Spread &spread : spreads())
    if (spread.form == Spread::Form::line)
      all.insert(all.end(), {spread.from, spread.to});
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  std::erase_if(all, [this](double point) { return holds(point); });
  return all;
}

bool Layout::has_basis_of(const Layout &other) const {
  return ports == other.ports && spreads() == other.spreads() &&
         support_in_zone == other.support_in_zone &&
         is_same_structure(description, other.description);
}

bool Layout::has_matrices_of(const Layout &other) const {
  const std::optional<Oscillator> &ours = description.oscillator;
  const std::optional<Oscillator> &theirs = other.description.oscillator;
  const auto is_kept = [&](const Parameter &parameter) {
    return !parameter.is_structural || *ours.*parameter.member == *theirs.*parameter.member;
  };
  return masses == other.masses && stiffnesses == other.stiffnesses && dampings == other.dampings &&
         description.damping == other.description.damping && has_links == other.has_links &&
         has_smooth_laws == other.has_smooth_laws && laws.size() == other.laws.size() &&
         has_rigid_laws == other.has_rigid_laws &&
         (ours && theirs ? std::ranges::all_of(parameters(), is_kept) : ours == theirs);
}

bool Layout::has_forcing_of(const Layout &other) const {
  const auto is_same_load = [](const Load &first, const Load &second) {
    return first.port == second.port && first.spread == second.spread && first.law == second.law &&
           first.amplitude == second.amplitude && (first.port || first.constant == second.constant);
  };
  const auto is_same_sine = [](const TimeLaw &first, const TimeLaw &second) {
    return !first.waveform && !second.waveform && first.order == second.order &&
           first.phase == second.phase;
  };
  // Waveforms cannot be compared, but a change of them needs no new eigenvalues either.
  return description.forcing.frequency == other.description.forcing.frequency &&
         std::ranges::equal(loads, other.loads, is_same_load) &&
         std::ranges::equal(time_laws, other.time_laws, is_same_sine);
}

bool Layout::has_smooth_contacts() const {
  return std::ranges::any_of(laws, &Law::is_smooth_contact, &PlacedLaw::law);
}

bool Layout::has_smooth_force(const std::vector<AttachmentState> &states) const {
  for (std::size_t law = 0; law < states.size(); ++law)
    if (laws[law].law.states[states[law].state].has_smooth_force())
      return true;
  return false;
}

bool Layout::is_damped() const {
  const std::optional<Oscillator> &oscillator = description.oscillator;
  return description.damping != StructuralDamping{} || !dampings.isZero(0.0) ||
         (description.matrices && description.matrices->has_damping()) ||
         (oscillator && oscillator->viscous_damping + oscillator->material_damping > 0.0);
}

} // namespace kickbeam::hybrid
