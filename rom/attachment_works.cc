#include "attachment_works.h"

#include <cmath>
#include <numeric>

namespace kickbeam::rom {
namespace {

Eigen::ArrayXd partial_sums(Eigen::VectorXd terms) {
  std::partial_sum(terms.begin(), terms.end(), terms.begin());
  return terms;
}

} // namespace

AttachmentWorks::AttachmentWorks(const hybrid::Equations &equations, const hybrid::Layout &layout,
                                 const Eigen::MatrixXd &shapes)
    : ProjectedWorks{Eigen::ArrayXd::Zero(shapes.cols()), Eigen::ArrayXd::Zero(shapes.cols())},
      layout_(&layout), ports_(shapes.transpose() * equations.ports),
      loading_(equations.loading.projected(shapes)),
      constant_(shapes.transpose() * equations.constant_load(layout)) {
  // By way of the strains, since K itself would lose the digits of the smooth shapes.
  const Eigen::MatrixXd strains = equations.structure->stiffness_factor() * shapes;
  damping_ = shapes.transpose() * Eigen::MatrixXd(equations.other_damping * shapes);
  damping_ += equations.stiffness_proportional * Eigen::MatrixXd(strains.transpose() * strains);
}

/// The kick is left to the moments, whose weights know where it jumps between two samples.
bool AttachmentWorks::does_work(std::size_t law, const hybrid::AttachmentState &state) const {
  const hybrid::PlacedLaw &placed = layout_->laws[law];
  const hybrid::LawState &own = placed.law.states[state.state];
  return placed.source && (own.damping != 0.0 || own.role != hybrid::Role::stored ||
                           (own.smooth && own.smooth->has_losses));
}

bool AttachmentWorks::needs_samples(std::span<const hybrid::AttachmentState> states) const {
  for (std::size_t i = 0; i < states.size(); ++i)
    if (does_work(i, states[i]))
      return true;
  return !loading_.shapes.isZero(0.0) || !constant_.isZero(0.0);
}

void AttachmentWorks::add(const Eigen::VectorXd &velocity, double angle, double time,
                          std::span<const hybrid::AttachmentState> states, double weight) {
  input +=
      weight *
      partial_sums(
          (constant_ + loading_.shapes * loading_.factors(angle, time)).cwiseProduct(velocity));
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (!does_work(i, states[i]))
      continue;
    const hybrid::LawState &state = layout_->laws[i].law.states[states[i].state];
    const Eigen::ArrayXd speeds = partial_sums(
        ports_.col(static_cast<Eigen::Index>(layout_->laws[i].port)).cwiseProduct(velocity));
    loss += weight * state.damping * speeds.square();
    dampers += weight * state.damping * speeds.tail(1).square().value();
    if (state.role == hybrid::Role::input)
      input += weight * state.force * speeds;
    if (state.role == hybrid::Role::dissipated) {
      loss -= weight * state.force * speeds;
      friction -= weight * state.force * speeds.tail(1).value();
    }
  }
}

void AttachmentWorks::add_impulse(const Eigen::VectorXd &velocity, std::size_t port,
                                  double impulse) {
  const Eigen::ArrayXd works = impulse * partial_sums(ports_.col(port).cwiseProduct(velocity));
  loss -= works;
  impulses -= works.tail(1).value();
}

void AttachmentWorks::add_moments(const Moments &moments) {
  const Eigen::MatrixXd terms = damping_.cwiseProduct(moments.velocity_product);
  for (Eigen::Index i = 0; i < terms.rows(); ++i)
    loss[i] += terms.topLeftCorner(i + 1, i + 1).sum();
  if (layout_->description.oscillator)
    input += partial_sums(ports_.col(static_cast<Eigen::Index>(layout_->laws[0].port))
                              .cwiseProduct(moments.forced_velocity));
}

} // namespace kickbeam::rom
