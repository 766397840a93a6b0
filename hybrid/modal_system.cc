#include "exact/exact_flow.h"
#include "exact/spectrum.h"
#include "runge_kutta_flow.h"

#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/system.h>

#include <array>
#include <utility>

namespace kickbeam::hybrid {
namespace {

/// A system in the coordinates of its normal modes.
class ModalSystem final : public System {
public:
  ModalSystem(const Oscillator &oscillator, std::shared_ptr<const ModalFormBuilder> builder,
              const Integration &integration)
      : builder_(std::move(builder)), integration_(integration),
        form_(std::make_shared<ModalForm>((*builder_)(oscillator))),
        deflections_{form_->free.static_deflection(), form_->sprung.static_deflection()} {
    if (integration.integrator == Integrator::exact)
      spectra_ = std::make_shared<exact::Spectra>(*form_);
    else
      check_runge_kutta(*form_, integration);
  }

  const Basis &basis(Support support) const override { return *(*form_)[support].basis; }

  const Eigen::VectorXd &tip(Support support) const override { return (*form_)[support].tip; }

  const Eigen::VectorXd &static_deflection(Support support) const override {
    return deflections_[static_cast<std::size_t>(support)];
  }

  double energy(const Motion &motion) const override {
    const Eigen::VectorXd &frequencies = (*form_)[motion.support].frequencies;
    return (motion.velocity.squaredNorm() +
            frequencies.cwiseProduct(motion.position).squaredNorm()) /
           2;
  }

  Motion transfer(const Motion &motion, Support to) const override {
    if (motion.support == to)
      return motion;
    const Eigen::MatrixXd &transition = form_->transition;
    if (to == Support::sprung)
      return {to, transition * motion.position, transition * motion.velocity};
    return {to, transition.transpose() * motion.position, transition.transpose() * motion.velocity};
  }

  std::unique_ptr<Flow> make_flow() const override {
    if (!spectra_)
      return make_runge_kutta_flow(shared_from_this(), integration_);
    return std::make_unique<exact::ExactFlow>(spectra_);
  }

  double noise() const override { return spectra_ ? 1e-14 : runge_kutta_noise(integration_); }

  std::shared_ptr<const System> rebuild(const Oscillator &oscillator) const override {
    return std::make_shared<ModalSystem>(oscillator, builder_, integration_);
  }

  const ModalForm *modal_form() const override { return form_.get(); }

  std::vector<std::string> warnings() const override { return form_->warnings; }

private:
  std::shared_ptr<const ModalFormBuilder> builder_;
  Integration integration_;
  std::shared_ptr<const ModalForm> form_;
  std::array<Eigen::VectorXd, 2> deflections_;
  /// For the exact flow only.
  std::shared_ptr<const exact::Spectra> spectra_;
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

Model make_model(const Oscillator &oscillator, Beam beam, ModalFormBuilder builder,
                 const Integration &integration) {
  validate(oscillator);
  if (integration.integrator == Integrator::implicit)
    throw InputError("the implicit integrator steps nodal coordinates, so it needs --model fem");
  return {oscillator, std::move(beam),
          std::make_shared<ModalSystem>(
              oscillator, std::make_shared<ModalFormBuilder>(std::move(builder)), integration)};
}

} // namespace kickbeam::hybrid
