#include "flows/exact/exact_flow.h"
#include "flows/runge_kutta_flow.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/system.h>

#include <array>
#include <numbers>
#include <utility>

namespace kickbeam::hybrid {
namespace {

/// The spectra of both supports, with the transfers between them multiplied out.
class SupportSpectra final : public exact::Spectra {
public:
  explicit SupportSpectra(const ModalForm &form)
      : supports_{spectrum_of(form.free), spectrum_of(form.sprung)},
        transfers_{exact::Transfer(supports_[0], supports_[1], form.transition),
                   exact::Transfer(supports_[1], supports_[0], form.transition.transpose())} {}

  std::size_t ports() const override { return 1; }

  /// It owns nothing, so that threads do not contend for a count.
  std::shared_ptr<const exact::Spectrum> at(const Load &load) const override {
    return {std::shared_ptr<void>(), &supports_[static_cast<std::size_t>(load.support)]};
  }

  const exact::Transfer *transfer_from(Support support) const override {
    return &transfers_[static_cast<std::size_t>(support)];
  }

private:
  static exact::Spectrum spectrum_of(const NormalModes &modes) {
    const Eigen::MatrixXd damping = modes.damping_matrix();
    return {exact::diagonalize(modes.frequencies, damping, modes.tip, 0.0), {modes.tip, damping}};
  }

  std::array<exact::Spectrum, 2> supports_;
  std::array<exact::Transfer, 2> transfers_;
};

/// The paper's oscillator in the coordinates of the normal modes of each support.
class ModalSystem final : public System {
public:
  ModalSystem(const Oscillator &oscillator, std::shared_ptr<const ModalFormBuilder> builder,
              const Integration &integration)
      : builder_(std::move(builder)), integration_(integration),
        form_((*builder_)(oscillator)), tips_{form_.free.tip, form_.sprung.tip} {
    const Eigen::VectorXd shape = form_.free.static_deflection();
    period_ = 2 * std::numbers::pi * std::sqrt(shape.squaredNorm() / form_.free.tip.dot(shape));
    if (integration.integrator == Integrator::exact)
      spectra_ = std::make_shared<SupportSpectra>(form_);
    else
      stepping_ = runge_kutta_problem(form_, integration);
  }

  const Basis &basis(Support support) const override { return *form_[support].basis; }

  const Eigen::MatrixXd &ports(Support support) const override {
    return tips_[static_cast<std::size_t>(support)];
  }

  Eigen::VectorXd static_deflection(Support support) const override {
    return form_[support].static_deflection();
  }

  double energy(const Motion &motion) const override {
    const Eigen::VectorXd &frequencies = form_[motion.support].frequencies;
    return (motion.velocity.squaredNorm() +
            frequencies.cwiseProduct(motion.position).squaredNorm()) /
           2;
  }

  Motion transfer(const Motion &motion, Support to) const override {
    if (motion.support == to)
      return motion;
    const Eigen::MatrixXd &transition = form_.transition;
    if (to == Support::sprung)
      return {to, transition * motion.position, transition * motion.velocity};
    return {to, transition.transpose() * motion.position, transition.transpose() * motion.velocity};
  }

  std::unique_ptr<Flow> make_flow() const override {
    if (!spectra_)
      return make_runge_kutta_flow(shared_from_this(), stepping_);
    return std::make_unique<exact::ExactFlow>(spectra_);
  }

  double slow_period() const override { return period_; }
  double noise() const override { return spectra_ ? 1e-14 : runge_kutta_noise(integration_); }

  std::shared_ptr<const System> rebuild(const Layout &layout, bool) const override {
    return std::make_shared<ModalSystem>(*layout.description.oscillator, builder_, integration_);
  }

  const ModalForm *modal_form() const override { return &form_; }
  std::vector<std::string> warnings() const override { return form_.warnings; }

private:
  std::shared_ptr<const ModalFormBuilder> builder_;
  Integration integration_;
  ModalForm form_;
  std::array<Eigen::MatrixXd, 2> tips_;
  double period_ = 0.0;
  /// One or the other, by the flow.
  std::shared_ptr<const exact::Spectra> spectra_;
  std::shared_ptr<const RungeKuttaProblem> stepping_;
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

void require_modal_integrator(const Integration &integration) {
  if (integration.integrator == Integrator::implicit)
    throw InputError("the implicit integrator steps nodal coordinates, so it needs the finite "
                     "element model or matrices");
}

std::shared_ptr<const System> make_modal_system(const Oscillator &oscillator,
                                                ModalFormBuilder builder,
                                                const Integration &integration) {
  validate(oscillator);
  require_modal_integrator(integration);
  return std::make_shared<ModalSystem>(
      oscillator, std::make_shared<ModalFormBuilder>(std::move(builder)), integration);
}

Model make_model(const Oscillator &oscillator, Beam beam, ModalFormBuilder builder,
                 const Integration &integration) {
  return {oscillator, std::move(beam),
          make_modal_system(oscillator, std::move(builder), integration)};
}

} // namespace kickbeam::hybrid
