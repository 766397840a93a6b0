#include "return_map.h"

#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::dynamics {

Itinerary::Itinerary(std::span<const hybrid::Event> events) {
  for (const hybrid::Event &event : events)
    legs_.push_back({event.kind, event.from, event.to});
}

int Itinerary::period() const {
  return static_cast<int>(std::count_if(legs_.begin(), legs_.end(), [this](const Leg &leg) {
    return leg.from == hybrid::Phase::free_above ||
           (is_half() && leg.from == hybrid::Phase::free_below);
  }));
}

hybrid::Phase Itinerary::first_phase() const {
  return is_half() ? hybrid::mirror(legs_.back().to) : legs_.back().to;
}

bool Itinerary::expects(std::size_t index, const hybrid::Event &event) const {
  return legs_[index] == Leg{event.kind, event.from, event.to};
}

Itinerary Itinerary::doubled() const {
  Itinerary twice = *this;
  for (const Leg &leg : legs_)
    twice.legs_.push_back(
        is_half() ? Leg{leg.kind, hybrid::mirror(leg.from), hybrid::mirror(leg.to)} : leg);
  return twice;
}

std::optional<Itinerary> Itinerary::halved() const {
  if (size() < 2)
    return std::nullopt;
  Itinerary half = *this;
  half.legs_.resize(size() / 2);
  if (half.doubled().legs_ != legs_)
    return std::nullopt;
  return half;
}

ReturnMap::ReturnMap(const hybrid::Model &model) : simulator_(model, model.start({})) {
  const hybrid::ModalForm *form = model.system().modal_form();
  if (form == nullptr || !simulator_.flow().is_differentiable())
    throw InputError("periodic orbits need the Jacobian of the flow, which only the exact "
                     "integrator gives: use --integrator exact");
  const Eigen::VectorXd &frequencies = form->free.frequencies;
  const double unit =
      frequencies(0) * model.oscillator().zone_width / (2.0 * std::abs(form->free.tip(0)));
  weights_.setConstant(2 * frequencies.size(), 1.0 / unit);
  weights_.head(frequencies.size()) = frequencies / unit;
}

Eigen::VectorXd ReturnMap::point(const hybrid::Motion &motion) const {
  Eigen::VectorXd stacked(weights_.size());
  stacked << motion.position, motion.velocity;
  return stacked.cwiseProduct(weights_);
}

hybrid::State ReturnMap::state(const Eigen::VectorXd &point, hybrid::Phase phase) const {
  const Eigen::VectorXd stacked = point.cwiseQuotient(weights_);
  const Eigen::Index modes = stacked.size() / 2;
  return {phase, {hybrid::Support::free, stacked.head(modes), stacked.tail(modes)}};
}

std::optional<ReturnMap::Image> ReturnMap::operator()(const Itinerary &itinerary,
                                                      const Eigen::VectorXd &point,
                                                      const Eigen::MatrixXd &tangents) {
  simulator_.restart(state(point, itinerary.first_phase()));
  if (tangents.cols() > 0)
    simulator_.flow().set_tangents(weights_.cwiseInverse().asDiagonal() * tangents);

  Image image;
  image.events.reserve(itinerary.size());
  for (std::size_t index = 0; index < itinerary.size(); ++index) {
    const std::optional<hybrid::Event> event = next_event();
    if (!event || !itinerary.expects(index, *event))
      return std::nullopt;
    image.events.push_back(*event);
  }

  const double sign = itinerary.is_half() ? -1.0 : 1.0;
  image.point = sign * this->point(simulator_.state().motion);
  if (tangents.cols() > 0)
    image.tangents = (sign * weights_).asDiagonal() * simulator_.flow().tangents();
  return image;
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
  // The tip can go on crossing the lower edge alone.
  constexpr std::size_t max_events_per_return = 256;
  simulator_.restart(start);
  std::vector<hybrid::Event> found;
  for (int done = 0; found.size() < max_events_per_return * (done + 1);) {
    const std::optional<hybrid::Event> event = next_event();
    if (!event)
      break;
    found.push_back(*event);
    if (event->is_on_section() && ++done >= returns)
      return Itinerary(found);
  }
  return std::nullopt;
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
