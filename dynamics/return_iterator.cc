#include "return_iterator.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/system.h>

#include <cmath>
#include <limits>

namespace kickbeam::dynamics {
namespace {

double energy_norm(const hybrid::Model &model, const hybrid::Motion &motion) {
  return std::sqrt(model.energy(motion));
}

/// The velocity is NaN if the tip keeps entering the zone from below only.
std::optional<Return> trip_to_section(hybrid::Simulator &simulator) {
  constexpr int max_entries_from_below = 256;
  const double departure = simulator.time();
  Return trip{.velocity = std::numeric_limits<double>::quiet_NaN()};
  for (int entries = 0; entries < max_entries_from_below;) {
    const std::optional<hybrid::Event> event = simulator.next_event();
    if (!event)
      return std::nullopt;
    if (event->is_on_section()) {
      trip.velocity = event->tip.velocity;
      trip.duration = event->time - departure;
      break;
    }
    if (event->is_entry()) {
      trip.mirror_velocity = -event->tip.velocity;
      ++entries;
    }
  }
  return trip;
}

} // namespace

hybrid::Motion add_multiple(const hybrid::Motion &first, double factor,
                            const hybrid::Motion &second) {
  return {first.support, first.position + factor * second.position,
          first.velocity + factor * second.velocity};
}

ReturnIterator::ReturnIterator(const hybrid::Model &model, const hybrid::State &start)
    : simulator_(model, start) {}

void ReturnIterator::restart(const hybrid::State &start) {
  simulator_.restart(start);
  is_perturbed_ = false;
}

std::optional<Return> ReturnIterator::next() {
  std::optional<Return> trip = trip_to_section(simulator_);
  while (trip && std::isnan(trip->velocity)) {
    const bool was_perturbed = is_perturbed_;
    restart(mirror(state()));
    is_mirrored_ = !is_mirrored_;
    trip = trip_to_section(simulator_);
    if (trip && was_perturbed)
      perturb();
  }
  if (!trip)
    return trip;
  ++count_;
  if (is_perturbed_ && neighbour_) {
    const std::optional<Return> beside = trip_to_section(*neighbour_);
    if (beside && !std::isnan(beside->velocity))
      renormalize();
    else
      set_perturbation(state().motion, unit_ / energy_norm(simulator_.model(), state().motion));
  } else if (is_perturbed_ && ++age_ == 16) {
    renormalize();
  }
  return trip;
}

void ReturnIterator::perturb() {
  const hybrid::Model &model = simulator_.model();
  hybrid::Motion direction = state().motion;
  if (!is_differentiable()) {
    // This size balances the flow's noise against the map's curvature.
    unit_ = std::sqrt(model.system().noise()) / 10 * energy_norm(model, direction);
    if (!neighbour_)
      neighbour_.emplace(model, state());
  }
  direction.position.setZero();
  // The motion's own velocity can be so near one eigenvector that the growth seems to have settled
  // before a larger multiplier shows. So every mode gets a share.
  if (is_differentiable())
    direction.velocity = dense::generic_vectors(direction.velocity.size());
  set_perturbation(direction, unit_ / energy_norm(model, direction));
  is_perturbed_ = true;
  growth_ = 0.0;
}

hybrid::Motion ReturnIterator::perturbation() {
  if (neighbour_)
    return add_multiple(neighbour_->state().motion, -1.0, state().motion);
  const Eigen::MatrixXd tangent = simulator_.flow().tangents();
  const Eigen::Index size = tangent.rows() / 2;
  return {hybrid::Support::free, tangent.topRows(size), tangent.bottomRows(size)};
}

void ReturnIterator::set_perturbation(const hybrid::Motion &direction, double factor) {
  age_ = 0;
  if (neighbour_) {
    const hybrid::State here = state();
    neighbour_->restart({here.phase, add_multiple(here.motion, factor, direction)});
    return;
  }
  Eigen::MatrixXd tangent(2 * direction.position.size(), 1);
  tangent << factor * direction.position, factor * direction.velocity;
  simulator_.flow().set_tangents(tangent);
}

void ReturnIterator::renormalize() {
  const hybrid::Motion direction = perturbation();
  const double size = energy_norm(simulator_.model(), direction);
  if (size > 0.0 && std::isfinite(size)) {
    growth_ += std::log(size / unit_);
    set_perturbation(direction, unit_ / size);
    return;
  }
  // It has left the range of numbers, as at a superstable orbit or an exact graze.
  const double growth = growth_ + (size == 0.0 ? -1 : 1) * std::log(1e150);
  perturb();
  growth_ = growth;
}

double ReturnIterator::take_growth() {
  if (age_ > 0)
    renormalize();
  const double growth = growth_;
  growth_ = 0.0;
  return growth;
}

hybrid::State ReturnIterator::displaced(double fraction) {
  const hybrid::Model &model = simulator_.model();
  const hybrid::State here = state();
  const hybrid::Motion direction = perturbation();
  const double factor = fraction * energy_norm(model, here.motion) / energy_norm(model, direction);
  return {here.phase, add_multiple(here.motion, factor, direction)};
}

} // namespace kickbeam::dynamics
