#include "attachment_works.h"

#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <cmath>

namespace kickbeam::rom {

AttachmentWorks::AttachmentWorks(const hybrid::Model &model, const Eigen::MatrixXd &shapes)
    : ProjectedWorks{Eigen::ArrayXd::Zero(shapes.cols()), Eigen::ArrayXd::Zero(shapes.cols())},
      layout_(&model.layout()) {
  const hybrid::Equations &equations = *model.system().equations();
  damping_ = shapes.transpose() * Eigen::MatrixXd(equations.damping() * shapes);
  ports_ = shapes.transpose() * equations.ports;
  harmonic_ = shapes.transpose() * equations.harmonic;
  constant_ = ports_ * layout_->constants;
}

void AttachmentWorks::add(const Eigen::VectorXd &velocity, double angle,
                          std::span<const hybrid::AttachmentState> states, double weight) {
  input += weight * partial_sums((constant_ + std::sin(angle) * harmonic_).cwiseProduct(velocity));
  for (std::size_t i = 0; i < states.size(); ++i) {
    const hybrid::LawState &state = layout_->laws[i].law.states[states[i].state];
    if (state.damping == 0.0 && state.role == hybrid::Role::stored)
      continue;
    const Eigen::ArrayXd speeds = partial_sums(
        ports_.col(static_cast<Eigen::Index>(layout_->laws[i].port)).cwiseProduct(velocity));
    loss += weight * state.damping * speeds.square();
    dampers += weight * state.damping * speeds.tail(1).square().value();
    if (state.role == hybrid::Role::input)
      input += weight * state.force * speeds;
    else if (state.role == hybrid::Role::dissipated)
      loss -= weight * state.force * speeds;
  }
}

void AttachmentWorks::add_damping(const Eigen::MatrixXd &velocity_product) {
  loss += block_sums(damping_.cwiseProduct(velocity_product));
}

} // namespace kickbeam::rom
