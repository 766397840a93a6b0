#include "return_iterator.h"

#include "cycle_map.h"

#include <kickbeam/dynamics/search.h>
#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/system.h>

#include <cmath>
#include <numbers>
#include <utility>

namespace kickbeam::dynamics {
namespace {

/// The output point may miss a part of the motion, so all ports get a share in the signature: what
/// they do not show moves no attachment.
Return observe(const hybrid::Simulator &simulator, const hybrid::Crossing &crossing) {
  const hybrid::Layout &layout = simulator.model().layout();
  const double sign = crossing.is_mirror ? -1.0 : 1.0;
  const double rate = 2 * std::numbers::pi / simulator.model().slow_period();
  Return seen{{.output = {sign * crossing.output.position, sign * crossing.output.velocity}}};
  for (std::size_t i = 0; i < layout.ports.size(); ++i) {
    const hybrid::PointMotion port = i == layout.output ? crossing.output : simulator.port(i);
    // A section of events fixes the position of the kicked port, which then has nothing to show.
    const double angle = i == 0 && is_kicked_alone(simulator.model())
                             ? std::numbers::pi / 2
                             : static_cast<double>((i + 1) * (i + 1));
    seen.sample.signature +=
        sign * (std::sin(angle) * port.velocity + std::cos(angle) * rate * port.position);
    seen.sample.quadrature +=
        sign * (std::cos(angle) * port.velocity - std::sin(angle) * rate * port.position);
    seen.size = std::max(seen.size, std::hypot(port.velocity, rate * port.position));
  }
  return seen;
}

} // namespace

std::optional<Return> trip_to_section(hybrid::Simulator &simulator) {
  constexpr int max_mirror_crossings = 256;
  const double departure = simulator.time();
  std::optional<Sample> mirror;
  for (int count = 0; count < max_mirror_crossings; ++count) {
    const std::optional<hybrid::Crossing> crossing = simulator.next_crossing();
    if (!crossing)
      return std::nullopt;
    const Return seen = observe(simulator, *crossing);
    if (!crossing->is_mirror)
      return Return{seen.sample, crossing->time - departure, seen.size, mirror};
    mirror = seen.sample;
  }
  return Return{.duration = std::numeric_limits<double>::quiet_NaN()};
}

ReturnIterator::ReturnIterator(const hybrid::Model &model, const hybrid::State &start)
    : simulator_(model, start) {}

void ReturnIterator::restart(const hybrid::State &start) {
  simulator_.restart(start);
  is_perturbed_ = false;
}

Eigen::VectorXd ReturnIterator::point() const {
  return stacked(simulator_.model(), state());
}

hybrid::State ReturnIterator::shifted(const Eigen::VectorXd &shift) const {
  const hybrid::State here = state();
  return with_stacked(simulator_.model(), here, stacked(simulator_.model(), here) + shift);
}

std::optional<Return> ReturnIterator::next() {
  std::optional<Return> trip = trip_to_section(simulator_);
  while (trip && std::isnan(trip->duration)) {
    const bool was_perturbed = is_perturbed_;
    restart(simulator_.model().mirror(state()));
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
    if (beside && !std::isnan(beside->duration))
      renormalize();
    else
      set_perturbation(point());
  } else if (is_perturbed_ && ++age_ == 16) {
    renormalize();
  }
  return trip;
}

void ReturnIterator::perturb() {
  const hybrid::Model &model = simulator_.model();
  const Eigen::Index size = model.size();
  Eigen::VectorXd direction = point();
  if (!is_differentiable()) {
    // This size balances the flow's noise against the map's curvature.
    unit_ = std::sqrt(model.system().noise()) / 10 * energy_norm(model, direction);
    if (!neighbour_)
      neighbour_.emplace(model, state());
  }
  direction.head(size).setZero();
  direction.tail(direction.size() - 2 * size).setZero();
  // The motion's own velocity can be so near one eigenvector that the growth seems to have settled
  // before a larger multiplier shows. So every mode gets a share.
  if (is_differentiable() || direction.isZero(0.0))
    direction.segment(size, size) = dense::generic_vectors(size);
  // A state of exact rest has no size of its own.
  if (constexpr double tiny = 1e-100; unit_ == 0.0)
    unit_ = tiny;
  set_perturbation(direction);
  is_perturbed_ = true;
  growth_ = 0.0;
}

Eigen::VectorXd ReturnIterator::perturbation() {
  if (neighbour_)
    return stacked(simulator_.model(), neighbour_->state()) - point();
  return simulator_.tangents();
}

void ReturnIterator::set_perturbation(const Eigen::VectorXd &direction) {
  age_ = 0;
  const Eigen::VectorXd scaled = unit_ / energy_norm(simulator_.model(), direction) * direction;
  if (neighbour_)
    neighbour_->restart(shifted(scaled));
  else
    simulator_.set_tangents(scaled);
}

void ReturnIterator::renormalize() {
  const Eigen::VectorXd direction = perturbation();
  const double size = energy_norm(simulator_.model(), direction);
  if (size > 0.0 && std::isfinite(size)) {
    growth_ += std::log(size / unit_);
    set_perturbation(direction);
    return;
  }
  // It has left the range of numbers, as at a superstable orbit or an exact graze.
  const double growth =
      growth_ + (size == 0.0 ? -1 : 1) * std::log(std::numeric_limits<double>::max()) / 2;
  perturb();
  growth_ = growth;
}

double ReturnIterator::take_growth() {
  if (age_ > 0)
    renormalize();
  return std::exchange(growth_, 0.0);
}

hybrid::State ReturnIterator::displaced(double fraction) {
  const hybrid::Model &model = simulator_.model();
  const Eigen::VectorXd direction = perturbation();
  return shifted(fraction * energy_norm(model, point()) / energy_norm(model, direction) *
                 direction);
}

bool ReturnIterator::resolves(double growth) const {
  // A neighbour starts at a tenth of the root of the noise.
  return !neighbour_ || growth > std::log(model().system().noise()) / 2;
}

std::optional<Estimate> ReturnIterator::cycle_growth(int period) {
  const hybrid::State start = state();
  const std::optional<CycleGrowth> found = dynamics::cycle_growth(model(), start, period);
  restart(start);
  if (!found)
    return std::nullopt;
  set_perturbation(found->direction);
  is_perturbed_ = true;
  return found->growth;
}

} // namespace kickbeam::dynamics
