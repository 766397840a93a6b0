#include "flows/exact/exact_flow.h"
#include "flows/runge_kutta_flow.h"

#include <kickbeam/hybrid/modal_form.h>

#include <array>

namespace kickbeam::hybrid {
namespace {

/// The spectra of both supports, which have the tip's spring built in. Its pointers own nothing,
/// so that threads do not contend for a count.
class SupportSpectra final : public exact::Spectra {
public:
  explicit SupportSpectra(const ModalForm &form)
      : supports_{spectrum_of(form.free), spectrum_of(form.sprung)},
        transfers_{exact::Transfer(supports_[0], supports_[1], form.transition),
                   exact::Transfer(supports_[1], supports_[0], form.transition.transpose())} {}

  std::size_t ports() const override { return 1; }

  std::shared_ptr<const exact::Spectrum> at(const ActiveLaws &active) const override {
    return {std::shared_ptr<void>(), &supports_[static_cast<std::size_t>(active.support)]};
  }

  std::shared_ptr<const exact::Transfer> transfer(const ActiveLaws &from,
                                                  const ActiveLaws &to) const override {
    if (from.support == to.support)
      return nullptr;
    return {std::shared_ptr<void>(), &transfers_[static_cast<std::size_t>(from.support)]};
  }

private:
  static exact::Spectrum spectrum_of(const NormalModes &modes) {
    const Eigen::MatrixXd damping = modes.damping_matrix();
    return {exact::diagonalize(modes.frequencies, damping, modes.tip, 0.0), {modes.tip, damping}};
  }

  std::array<exact::Spectrum, 2> supports_;
  std::array<exact::Transfer, 2> transfers_;
};

} // namespace

Eigen::MatrixXd NormalModes::damping_matrix() const {
  Eigen::MatrixXd matrix = -damping.tip_coupling * tip * tip.transpose();
  matrix.diagonal() += damping.diagonal;
  if (damping.dense.size() > 0)
    matrix += damping.dense;
  return matrix;
}

Eigen::VectorXd NormalModes::static_deflection() const {
  return tip.cwiseQuotient(frequencies.cwiseAbs2());
}

Motion transferred(const Motion &motion, TipSupport to, const Eigen::MatrixXd &transition) {
  if (motion.support == to)
    return motion;
  if (to == TipSupport::sprung)
    return {to, transition * motion.position, transition * motion.velocity};
  return {to, transition.transpose() * motion.position, transition.transpose() * motion.velocity};
}

FlowMaker flows_in_two_bases(const ModalForm &form, const Integration &integration) {
  // The frequencies come from formulas, so only the sums of the closed form are rounded.
  constexpr double round_off = 1e-14;
  if (integration.integrator != Integrator::exact)
    return runge_kutta_flows(form, integration);
  return {[spectra = std::make_shared<const SupportSpectra>(form)] {
            return std::make_unique<exact::ExactFlow>(spectra);
          },
          round_off};
}

} // namespace kickbeam::hybrid
