#include "return_map.h"

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/search.h>
#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace kickbeam::dynamics {
namespace {

constexpr int most_crossings_per_return = 128;

} // namespace

Eigen::VectorXd section_weights(const hybrid::Model &model) {
  const Eigen::VectorXd weights = energy_weights(model);
  if (is_kicked_alone(model)) {
    const Eigen::VectorXd shape = model.system().static_deflection();
    const double tip = model.system().ports().col(0).dot(shape);
    return weights * (2 * tip / model.oscillator().zone_width /
                      weights.head(shape.size()).cwiseProduct(shape).norm());
  }
  hybrid::Simulator simulator(model, first_release(model));
  double unit = 0.0;
  for (int count = 0; count < 32 && simulator.next_crossing(); ++count)
    unit = std::max(unit, weights.cwiseProduct(stacked(model, simulator.state())).norm());
  return unit > 0.0 ? Eigen::VectorXd(weights / unit) : weights;
}

void ReturnMap::require_orbits(const hybrid::Model &model) {
  if (!hybrid::Simulator(model, model.start({})).is_differentiable())
    throw InputError("periodic orbits need the Jacobian of the motion, which only the exact "
                     "integrator and collocation give");
  if (drive_of(model.layout()).empty())
    throw InputError("the case has neither forcing nor a kick nor a surface that moves, so it has "
                     "no isolated periodic orbits");
}

ReturnMap::ReturnMap(const hybrid::Model &model, Eigen::VectorXd weights)
    : simulator_(model, model.start({})), weights_(std::move(weights)),
      drift_(model, model.system().statics().drifts),
      floating_(model, model.system().statics().rigid_motions), slide_(model) {}

Eigen::VectorXd ReturnMap::point(const hybrid::State &state) const {
  Eigen::VectorXd vector = stacked(model(), state);
  drift_.remove(vector, 2 * std::numbers::pi * state.forcing_phase);
  return vector.cwiseProduct(weights_);
}

hybrid::State ReturnMap::state(const Eigen::VectorXd &point, hybrid::TipPhase phase) const {
  return with_stacked(model(), {phase}, point.cwiseQuotient(weights_));
}

hybrid::State ReturnMap::state(const Eigen::VectorXd &point, const Itinerary &itinerary) const {
  hybrid::State start = state(point, itinerary.first_phase());
  start.forcing_phase = itinerary.forcing_phase();
  if (const std::optional<Itinerary::Closing> &closing = itinerary.closing()) {
    start.attachments.resize(model().layout().laws.size(), {-1});
    start.attachments[closing->attachment].state = closing->state;
  }
  return start;
}

void ReturnMap::run_until(double time, std::vector<hybrid::Event> *events) {
  for (Eigen::Index i = 0; i < feed_.points.size(); ++i)
    if (simulator_.time() < feed_.points[i] && feed_.points[i] < time) {
      while (simulator_.next_event(feed_.points[i]))
        continue;
      Eigen::VectorXd tangent = simulator_.tangents();
      tangent.segment(model().size(), model().size()) +=
          feed_.weights[i] * simulator_.state().motion.velocity;
      simulator_.set_tangents(tangent);
    }
  while (const std::optional<hybrid::Event> event = simulator_.next_event(time))
    if (events != nullptr)
      events->push_back(*event);
}

hybrid::State ReturnMap::advanced(const hybrid::State &start, double time) {
  simulator_.restart(start);
  run_until(time);
  return simulator_.state();
}

hybrid::State ReturnMap::whole(const hybrid::State &state) {
  simulator_.restart(state);
  return simulator_.state();
}

std::pair<Itinerary, Eigen::VectorXd> ReturnMap::shifted(const Itinerary &itinerary,
                                                         const Eigen::VectorXd &,
                                                         const hybrid::State &on_section,
                                                         double phase) {
  const hybrid::State start = advanced(on_section, phase * model().slow_period());
  return {itinerary.shifted(phase, start.phase), point(start)};
}

std::optional<hybrid::State> ReturnMap::floated(const hybrid::State &state) const {
  if (floating_.count() <= drift_.count() + slide_.count())
    return std::nullopt;
  Eigen::VectorXd vector = stacked(model(), state);
  floating_.remove(vector, 2 * std::numbers::pi * state.forcing_phase);
  return with_stacked(model(), state, vector);
}

bool ReturnMap::floats(const Image &image, const hybrid::State &last) const {
  if (floating_.count() <= drift_.count())
    return false;
  const Eigen::MatrixXd &motions = model().system().statics().rigid_motions;
  for (std::size_t law = 0; law < last.attachments.size(); ++law) {
    // A smaller share of a rigid motion in a port is the error of the shapes.
    constexpr double least_share = 1e-9;
    const hybrid::PlacedLaw &placed = model().layout().laws[law];
    const hybrid::LawState &own = placed.law.states[last.attachments[law].state];
    const auto port = model().system().ports().col(static_cast<Eigen::Index>(placed.port));
    if ((own.stiffness != 0.0 || own.force != 0.0 || !placed.law.is_local(own) ||
         std::ranges::count(image.events, law, &hybrid::Event::attachment) > 0) &&
        (motions.transpose() * port).norm() > least_share * motions.norm() * port.norm())
      return false;
  }
  return true;
}

hybrid::State ReturnMap::centred(const hybrid::State &state) {
  if (slide_.count() == 0)
    return state;
  const Eigen::VectorXd first = stacked(model(), state);
  const Eigen::VectorXd later = stacked(model(), advanced(state, model().slow_period() / 2));
  return with_stacked(model(), state, first - slide_.offset(first, later));
}

/// From stacked states or tangents at the start, and half a forcing period later.
void ReturnMap::remove_slide(const Itinerary &itinerary, const Image &image,
                             const Eigen::MatrixXd &first, const Eigen::MatrixXd &later,
                             Eigen::Ref<Eigen::MatrixXd> images) const {
  std::vector<Eigen::Index> idle_rows;
  for (const IdleSlider &slider : image.idle_sliders)
    idle_rows.push_back(slider.row);
  images -= (itinerary.is_half() ? -1.0 : 1.0) * weights_.asDiagonal() *
            slide_.offset(first, later, idle_rows);
}

/// A start just short of the section has one crossing more to make, which is left out.
bool ReturnMap::follow_returns(const Itinerary::Closing &closing, int returns, Image &image) {
  const hybrid::Layout &layout = model().layout();
  bool is_short = simulator_.state().attachments[closing.attachment].state != closing.state;
  for (int count = 0; std::ssize(image.crossings) < returns; ++count) {
    const std::optional<hybrid::Crossing> crossing = simulator_.next_crossing(&image.events);
    if (!crossing || count > most_crossings_per_return * returns)
      return false;
    if (simulator_.crossing_attachment() != closing.attachment)
      continue;
    if (std::exchange(is_short, false)) {
      image.events.clear();
      continue;
    }
    image.crossings.push_back(*crossing);
    for (std::size_t port = 0; port < layout.ports.size(); ++port)
      if (port != layout.output)
        image.other_ports.push_back(simulator_.port(port));
  }
  image.duration = simulator_.time();
  return true;
}

bool ReturnMap::follow(const Itinerary &itinerary, Image &image) {
  const auto note_section = [&] {
    if (image.section_state.motion.position.size() > 0)
      image.section_state =
          itinerary.is_half() ? model().mirror(simulator_.state()) : simulator_.state();
  };
  if (itinerary.is_listed()) {
    image.events.reserve(itinerary.size());
    for (std::size_t index = 0; index < itinerary.size(); ++index) {
      const std::optional<hybrid::Event> event = next_event();
      if (!event || !itinerary.expects(index, *event))
        return false;
      image.events.push_back(*event);
      if (event->is_on_section() || (event->is_entry() && model().layout().is_symmetric))
        image.crossings.push_back(
            {event->time, simulator_.port(model().layout().output), !event->is_on_section()});
    }
    image.duration = simulator_.time();
    return true;
  }
  const double half_period = model().slow_period() / 2;
  image.duration = static_cast<double>(itinerary.size()) * half_period;
  try {
    if (itinerary.closing())
      return follow_returns(*itinerary.closing(), itinerary.period(), image);
    const hybrid::Layout &layout = model().layout();
    while (image.crossings.size() < itinerary.size() / (layout.is_symmetric ? 1 : 2)) {
      image.crossings.push_back(simulator_.next_crossing(&image.events).value());
      for (std::size_t port = 0; port < layout.ports.size(); ++port)
        if (port != layout.output)
          image.other_ports.push_back(simulator_.port(port));
    }
    if (itinerary.forcing_phase() > 0.0) {
      note_section();
      run_until(image.duration, &image.events);
    }
  } catch (const ComputationError &) {
    return false;
  }
  // Round-off may hold a slider that is slipping at the start for an instant, or loosen a hold.
  constexpr double instant = 1e-7;
  std::erase_if(image.events, [&](const hybrid::Event &event) {
    return (event.kind == hybrid::EventKind::slip ||
            (event.kind == hybrid::EventKind::stick &&
             model().layout().laws[event.attachment].law.is_rigid())) &&
           event.time < instant * half_period;
  });
  const hybrid::TipPhase last = simulator_.phase();
  return (itinerary.is_half() ? hybrid::mirror(last) : last) == itinerary.first_phase();
}

std::optional<ReturnMap::Image> ReturnMap::trip(const Itinerary &itinerary,
                                                const Eigen::VectorXd &point) {
  Image image{.section_state = state(point, itinerary)};
  simulator_.restart(image.section_state);
  if (model().layout().has_links)
    image.section_state = simulator_.state();
  const long switches = simulator_.events();
  if (!follow(itinerary, image))
    return std::nullopt;
  const hybrid::State last = simulator_.state();
  image.floats = !itinerary.is_half() && floats(image, last);
  image.point = (itinerary.is_half() ? -1.0 : 1.0) *
                this->point(image.floats ? floated(last).value_or(last) : last);
  // Friction that turns round without sticking is no event.
  image.is_linear = image.events.empty() &&
                    (!model().layout().has_rigid_laws || simulator_.events() == switches) &&
                    !model().layout().has_smooth_force(last.attachments);
  return image;
}

void ReturnMap::centre_idle_sliders(const Itinerary &itinerary, const Eigen::VectorXd &point,
                                    Image &image) {
  std::optional<hybrid::Trajectory> record;
  Eigen::Index row = 2 * model().size() - 1;
  for (const std::size_t law : sliding_laws(model())) {
    const hybrid::PlacedLaw &placed = model().layout().laws[law];
    IdleSlider slider{++row, static_cast<Eigen::Index>(placed.port)};
    const auto slips = [&](double sense) {
      return std::ranges::any_of(image.events, [&](const hybrid::Event &event) {
        return event.attachment == law && event.kind == hybrid::EventKind::slip &&
               sense * event.tip.velocity > 0.0;
      });
    };
    if (placed.law.speed != 0.0)
      continue;
    if (itinerary.is_half()) {
      if (std::ranges::count(image.events, law, &hybrid::Event::attachment) == 0)
        image.idle_sliders.push_back(slider);
    } else if (!slips(1.0) || !slips(-1.0)) {
      if (!record)
        record = hybrid::simulate(model(), state(point, itinerary), image.duration);
      const auto [least, greatest] = travel_of(*record, placed.port);
      if (placed.presser ? slips(1.0) || slips(-1.0)
                         : greatest.value - least.value > placed.law.play())
        continue;
      // Where they alone hold the structure, a slider's place is the structure's own.
      if (std::ssize(sliding_laws(model())) > slide_.count()) {
        image.point[row] = weights_[row] * (least.value + greatest.value) / 2;
        slider.turning_times = {std::min(least.time, greatest.time),
                                std::max(least.time, greatest.time)};
      }
      image.idle_sliders.push_back(slider);
    }
  }
}

void ReturnMap::centre_idle_holds(const Itinerary &itinerary, const Eigen::VectorXd &point,
                                  Image &image) {
  const hybrid::Layout &layout = model().layout();
  const hybrid::Statics &statics = model().system().statics();
  if (!layout.has_rigid_laws || statics.compliances.size() == 0)
    return;
  std::vector<std::size_t> laws;
  for (std::size_t law = 0; law < layout.laws.size(); ++law)
    if (const hybrid::PlacedLaw &placed = layout.laws[law];
        placed.law.states[image.section_state.attachments[law].state].hold == hybrid::Hold::speed &&
        placed.law.speed == 0.0 &&
        std::ranges::count(image.events, law, &hybrid::Event::attachment) == 0) {
      laws.push_back(law);
      image.idle_holds.push_back(static_cast<Eigen::Index>(placed.port));
    }
  if (laws.empty())
    return;
  auto positions = image.point.head(model().size());
  const auto weights = weights_.head(model().size());
  if (itinerary.is_half()) {
    positions -= weights.cwiseProduct(held_part(image, positions.cwiseQuotient(weights)));
    return;
  }
  const hybrid::Trajectory record =
      hybrid::simulate(model(), state(point, itinerary), image.duration);
  for (std::size_t i = 0; i < laws.size(); ++i) {
    const auto [least, greatest] = range_of_force(record, laws[i]);
    positions -=
        (least + greatest) / 2 * weights.cwiseProduct(statics.deflections.col(image.idle_holds[i]));
  }
}

/// The static shapes that have the deflections of some @p positions at the idle holds.
Eigen::MatrixXd ReturnMap::held_part(const Image &image, const Eigen::MatrixXd &positions) const {
  const Eigen::MatrixXd shapes =
      model().system().statics().deflections(Eigen::all, image.idle_holds);
  const Eigen::MatrixXd rows = model().system().ports()(Eigen::all, image.idle_holds).transpose();
  return dense::product(
      shapes, dense::solve(dense::product(rows, shapes), dense::product(rows, positions)));
}

std::optional<ReturnMap::Image> ReturnMap::operator()(const Itinerary &itinerary,
                                                      const Eigen::VectorXd &point) {
  std::optional<Image> image = trip(itinerary, point);
  if (image) {
    centre_idle_sliders(itinerary, point, *image);
    centre_idle_holds(itinerary, point, *image);
  }
  if (image && slide_.count() > 0)
    remove_slide(itinerary, *image, point.cwiseQuotient(weights_),
                 stacked(model(), advanced(state(point, itinerary), model().slow_period() / 2)),
                 image->point);
  return image;
}

std::optional<Eigen::MatrixXd> ReturnMap::tangents(const Itinerary &itinerary,
                                                   const Eigen::VectorXd &point, const Image &image,
                                                   const Eigen::MatrixXd &columns) {
  const hybrid::State start = state(point, itinerary);
  const auto restart = [&] {
    simulator_.restart(start);
    simulator_.set_tangents(weights_.cwiseInverse().asDiagonal() * columns);
  };
  restart();
  if (feed_.points.size() > 0)
    run_until(image.duration);
  else if (Image again; !follow(itinerary, again))
    return std::nullopt;
  Eigen::MatrixXd tangents = (itinerary.is_half() ? -1.0 : 1.0) * simulator_.tangents();
  (image.floats ? floating_ : drift_).remove(tangents, std::nullopt);
  if (!image.idle_holds.empty())
    tangents.topRows(model().size()) -= held_part(image, tangents.topRows(model().size()));
  for (const IdleSlider &slider : image.idle_sliders) {
    if (slider.turning_times.empty())
      continue;
    restart();
    tangents.row(slider.row).setZero();
    for (const double time : slider.turning_times) {
      run_until(time);
      tangents.row(slider.row) += model().system().ports().col(slider.port).transpose() *
                                  simulator_.tangents().topRows(model().size()) / 2;
    }
  }
  tangents = weights_.asDiagonal() * tangents;
  if (slide_.count() > 0) {
    restart();
    run_until(model().slow_period() / 2);
    remove_slide(itinerary, image, weights_.cwiseInverse().asDiagonal() * columns,
                 simulator_.tangents(), tangents);
  }
  return tangents;
}

// The tangent is driven by the force M q̇, which Gauss's rule turns into impulses between events.
std::optional<Eigen::MatrixXd> ReturnMap::effect_of_feed(const Itinerary &itinerary,
                                                         const Eigen::VectorXd &point,
                                                         const Image &image) {
  constexpr std::size_t panels_per_half = 6;
  // A shorter panel adds nothing, and its points could fall on an event.
  constexpr double shortest = 1e-6;
  const std::size_t panels = panels_per_half * itinerary.size();
  std::vector<double> breaks;
  for (std::size_t i = 0; i <= panels; ++i)
    breaks.push_back(image.duration * static_cast<double>(i) / static_cast<double>(panels));
  std::ranges::transform(image.events, std::back_inserter(breaks), &hybrid::Event::time);
  std::ranges::sort(breaks);
  const auto is_near = [&](double a, double b) { return b - a < shortest * image.duration; };
  breaks.erase(std::unique(breaks.begin(), breaks.end(), is_near), breaks.end());
  ReturnMap fed(model(), weights_);
  fed.feed_ = gauss_rule(breaks, 5);
  return fed.tangents(itinerary, point, image, Eigen::VectorXd::Zero(point.size()));
}

std::optional<ProjectedJacobian> ReturnMap::jacobian(const Itinerary &itinerary,
                                                     const Eigen::VectorXd &point,
                                                     const Image &image,
                                                     const Eigen::MatrixXd &vectors) {
  const auto product = [&](const Eigen::MatrixXd &columns) {
    return tangents(itinerary, point, image, columns);
  };

  // The whole of a small space takes one trip.
  const Eigen::Index size = point.size();
  if (size <= 16)
    return project_jacobian(product, Eigen::MatrixXd::Identity(size, size));
  const Eigen::Index given = 1 + vectors.cols();
  Eigen::MatrixXd starts = dense::generic_vectors(size, given + std::ssize(image.idle_sliders));
  if (vectors.size() > 0)
    starts.middleCols(1, vectors.cols()) = vectors;
  for (Eigen::Index i = given; i < starts.cols(); ++i)
    starts.col(i) = Eigen::VectorXd::Unit(size, image.idle_sliders[i - given].row);
  return project_jacobian(product, starts);
}

Eigen::MatrixXd with_held_sliders(const ProjectedJacobian &jacobian,
                                  const ReturnMap::Image &image) {
  Eigen::MatrixXd matrix = jacobian.matrix;
  for (const ReturnMap::IdleSlider &slider : image.idle_sliders) {
    const Eigen::RowVectorXd row = jacobian.basis.row(slider.row);
    matrix -= row.transpose() * Eigen::RowVectorXd(row * matrix);
  }
  return matrix;
}

std::vector<hybrid::Event> ReturnMap::events(const hybrid::State &start, std::size_t count) {
  simulator_.restart(start);
  std::vector<hybrid::Event> found;
  while (found.size() < count) {
    const std::optional<hybrid::Event> event = next_event();
    if (!event)
      break;
    found.push_back(*event);
  }
  return found;
}

std::optional<Itinerary> ReturnMap::itinerary(const hybrid::State &start, int returns) {
  const hybrid::Layout &layout = model().layout();
  simulator_.restart(start);
  std::vector<hybrid::Event> found;
  std::vector<std::size_t> crossers;
  try {
    // The tip can go on crossing the lower edge alone.
    for (int done = 0, crossings = 0; done < returns; ++crossings) {
      const std::optional<hybrid::Crossing> crossing = simulator_.next_crossing(&found);
      if (!crossing || crossings > most_crossings_per_return * (done + 1))
        return std::nullopt;
      crossers.push_back(simulator_.crossing_attachment());
      done += crossing->is_mirror ? 0 : 1;
    }
  } catch (const ComputationError &) {
    return std::nullopt;
  }
  if (is_self_excited(model()) && !is_kicked_alone(model()))
    return Itinerary({crossers.back(), simulator_.state().attachments[crossers.back()].state},
                     static_cast<int>(std::ranges::count(crossers, crossers.back())));
  return layout.is_forced() ? Itinerary(2 * returns, start.phase, layout.is_symmetric)
                            : Itinerary(found, layout.is_symmetric);
}

std::vector<hybrid::Event> ReturnMap::events_to_edge(const hybrid::State &start) {
  simulator_.restart(start);
  std::vector<hybrid::Event> found;
  while (const std::optional<hybrid::Event> event = next_event()) {
    found.push_back(*event);
    if (event->is_entry() || event->kind == hybrid::EventKind::exit)
      return found;
  }
  return {};
}

// Newton's iterates are not motions that the user asked for, so one that fails is just a miss.
std::optional<hybrid::Event> ReturnMap::next_event() {
  try {
    return simulator_.next_event();
  } catch (const ComputationError &) {
    return std::nullopt;
  }
}

} // namespace kickbeam::dynamics
