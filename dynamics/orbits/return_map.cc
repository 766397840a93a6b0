#include "return_map.h"

#include <kickbeam/dynamics/search.h>
#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::dynamics {

Itinerary::Itinerary(std::span<const hybrid::Event> events, bool has_mirror)
    : has_mirror_(has_mirror) {
  for (const hybrid::Event &event : events)
    legs_.push_back({event.kind, event.from, event.to, event.attachment});
}

Itinerary::Itinerary(int half_periods, hybrid::Phase first_phase, bool has_mirror)
    : half_periods_(half_periods), first_phase_(first_phase), has_mirror_(has_mirror) {}

int Itinerary::period() const {
  if (is_timed())
    return is_half() ? half_periods_ : half_periods_ / 2;
  return static_cast<int>(std::count_if(legs_.begin(), legs_.end(), [this](const Leg &leg) {
    return leg.from == hybrid::Phase::free_above ||
           (is_half() && leg.from == hybrid::Phase::free_below);
  }));
}

hybrid::Phase Itinerary::first_phase() const {
  if (is_timed())
    return first_phase_;
  return is_half() ? hybrid::mirror(legs_.back().to) : legs_.back().to;
}

bool Itinerary::expects(std::size_t index, const hybrid::Event &event) const {
  return legs_[index] == Leg{event.kind, event.from, event.to, event.attachment};
}

Itinerary Itinerary::doubled() const {
  Itinerary twice = *this;
  twice.half_periods_ *= 2;
  for (const Leg &leg : legs_)
    twice.legs_.push_back(
        is_half() ? Leg{leg.kind, hybrid::mirror(leg.from), hybrid::mirror(leg.to), leg.attachment}
                  : leg);
  return twice;
}

std::optional<Itinerary> Itinerary::halved() const {
  if (size() % 2 == 1)
    return std::nullopt;
  Itinerary half = *this;
  half.half_periods_ /= 2;
  half.legs_.resize(legs_.size() / 2);
  if (half.doubled().legs_ != legs_ || (half.is_half() && !has_mirror_))
    return std::nullopt;
  return half;
}

Eigen::VectorXd section_weights(const hybrid::Model &model) {
  const Eigen::VectorXd weights = energy_weights(model);
  if (const hybrid::ModalForm *form = model.system().modal_form())
    return weights /
           (weights[0] * model.oscillator().zone_width / (2.0 * std::abs(form->free.tip(0))));
  hybrid::Simulator simulator(model, first_release(model));
  double unit = 0.0;
  for (int count = 0; count < 32 && simulator.next_crossing(); ++count)
    unit = std::max(unit, weights.cwiseProduct(stacked(model, simulator.state())).norm());
  return unit > 0.0 ? Eigen::VectorXd(weights / unit) : weights;
}

void ReturnMap::require_orbits(const hybrid::Model &model) {
  if (!hybrid::Simulator(model, model.start({})).is_differentiable())
    throw InputError(
        "periodic orbits need the Jacobian of the flow, which only the exact integrator gives");
  if (!model.layout().is_forced() && !is_self_excited(model))
    throw InputError(
        "the case has neither forcing nor a kick, so it has no isolated periodic orbits");
}

ReturnMap::ReturnMap(const hybrid::Model &model, Eigen::VectorXd weights)
    : simulator_(model, model.start({})), weights_(std::move(weights)) {}

Eigen::VectorXd ReturnMap::point(const hybrid::State &state) const {
  return stacked(model(), state).cwiseProduct(weights_);
}

hybrid::State ReturnMap::state(const Eigen::VectorXd &point, hybrid::Phase phase) const {
  return with_stacked(model(), {phase}, point.cwiseQuotient(weights_));
}

bool ReturnMap::follow(const Itinerary &itinerary, Image &image) {
  if (!itinerary.is_timed()) {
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
    return true;
  }
  const double half_period = model().slow_period() / 2;
  try {
    while (simulator_.time() < (static_cast<double>(itinerary.size()) - 0.5) * half_period)
      image.crossings.push_back(simulator_.next_crossing(&image.events).value());
  } catch (const ComputationError &) {
    return false;
  }
  // Round-off may hold a slider that is slipping on the section for an instant.
  std::erase_if(image.events,
                [&](const hybrid::Event &event) { return event.time < 1e-7 * half_period; });
  const hybrid::Phase last = simulator_.state().phase;
  return (itinerary.is_half() ? hybrid::mirror(last) : last) == itinerary.first_phase();
}

/// A slider that never slips may stand anywhere. Its multiplier of exactly 1 is no fold, so it is
/// taken for a constant; in a symmetric orbit, for 0.
void ReturnMap::fix_idle_sliders(const Itinerary &itinerary, Image &image) const {
  Eigen::Index row = 2 * model().size();
  for (const std::size_t law : sliding_laws(model())) {
    if (std::ranges::count(image.events, law, &hybrid::Event::attachment) == 0) {
      if (image.tangents.size() > 0)
        image.tangents.row(row).setZero();
      if (itinerary.is_half())
        image.point[row] = 0.0;
    }
    ++row;
  }
}

std::optional<ReturnMap::Image> ReturnMap::operator()(const Itinerary &itinerary,
                                                      const Eigen::VectorXd &point,
                                                      const Eigen::MatrixXd &tangents) {
  simulator_.restart(state(point, itinerary.first_phase()));
  if (tangents.cols() > 0)
    simulator_.set_tangents(weights_.cwiseInverse().asDiagonal() * tangents);
  Image image;
  if (!follow(itinerary, image))
    return std::nullopt;
  const double sign = itinerary.is_half() ? -1.0 : 1.0;
  image.point = sign * this->point(simulator_.state());
  if (tangents.cols() > 0)
    image.tangents = (sign * weights_).asDiagonal() * simulator_.tangents();
  fix_idle_sliders(itinerary, image);
  return image;
}

std::optional<ProjectedJacobian> ReturnMap::jacobian(const Itinerary &itinerary,
                                                     const Eigen::VectorXd &point,
                                                     const Eigen::MatrixXd &vectors) {
  Eigen::MatrixXd starts = dense::generic_vectors(point.size());
  starts.conservativeResize(Eigen::NoChange, 1 + vectors.cols());
  if (vectors.size() > 0)
    starts.rightCols(vectors.cols()) = vectors;
  return project_jacobian(
      [&](const Eigen::MatrixXd &columns) {
        std::optional<Image> image = (*this)(itinerary, point, columns);
        return image ? std::optional(std::move(image->tangents)) : std::nullopt;
      },
      starts);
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
  try {
    // The tip can go on crossing the lower edge alone.
    for (int done = 0, crossings = 0; done < returns; ++crossings) {
      const std::optional<hybrid::Crossing> crossing = simulator_.next_crossing(&found);
      if (!crossing || crossings > 128 * (done + 1))
        return std::nullopt;
      done += crossing->is_mirror ? 0 : 1;
    }
  } catch (const ComputationError &) {
    return std::nullopt;
  }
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
