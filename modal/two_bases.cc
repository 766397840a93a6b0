#include "two_bases.h"

#include <kickbeam/hybrid/flow_maker.h>

#include <array>
#include <mutex>
#include <numbers>
#include <utility>

namespace kickbeam::modal {
namespace {

using hybrid::Motion;
using hybrid::TipSupport;

class TwoBasisSystem final : public hybrid::System {
public:
  /// What does not depend on the oscillator.
  struct Recipe {
    hybrid::Beam beam;
    hybrid::ModalFormBuilder build;
    hybrid::Integration integration;
  };

  TwoBasisSystem(const hybrid::Oscillator &oscillator, std::shared_ptr<const Recipe> recipe)
      : oscillator_(oscillator), recipe_(std::move(recipe)),
        form_(recipe_->build(oscillator)), tips_{form_.free.tip, form_.sprung.tip},
        flows_(hybrid::flows_in_two_bases(form_, recipe_->integration)) {
    // By Rayleigh's quotient.
    const Eigen::VectorXd shape = form_.free.static_deflection();
    const double compliance = form_.free.tip.dot(shape);
    statics_ = {shape, Eigen::VectorXd::Constant(1, compliance),
                2 * std::numbers::pi * std::sqrt(shape.squaredNorm() / compliance)};
  }

  /// The flows do not need them, so they are made when first asked for.
  const hybrid::Equations &equations() const override {
    std::call_once(has_equations_, [this] { equations_.emplace(equations_without_spring()); });
    return equations_.value();
  }

  const hybrid::Statics &statics() const override { return statics_; }
  std::unique_ptr<hybrid::Flow> make_flow() const override { return flows_.make(); }
  double slow_period() const override { return statics_.natural_period; }
  double noise() const override { return flows_.noise; }
  std::vector<std::string> warnings() const override { return form_.warnings; }
  const hybrid::Basis &basis(TipSupport support) const override { return *form_[support].basis; }

  std::shared_ptr<const System> rebuild(const hybrid::Layout &layout, bool) const override {
    return std::make_shared<TwoBasisSystem>(layout.description.oscillator.value(), recipe_);
  }

  const Eigen::MatrixXd &ports(TipSupport support) const override {
    return tips_[static_cast<std::size_t>(support)];
  }

  Eigen::VectorXd static_deflection(TipSupport support) const override {
    return form_[support].static_deflection();
  }

  double energy(const Motion &motion) const override {
    const hybrid::NormalModes &modes = form_[motion.support];
    const double spring = motion.support == TipSupport::sprung ? oscillator_.tip_stiffness : 0.0;
    return (motion.velocity.squaredNorm() +
            modes.frequencies.cwiseProduct(motion.position).squaredNorm() -
            spring * std::pow(modes.tip.dot(motion.position), 2)) /
           2;
  }

  Motion transfer(const Motion &motion, TipSupport to) const override {
    return hybrid::transferred(motion, to, form_.transition);
  }

private:
  hybrid::Equations equations_without_spring() const {
    const hybrid::NormalModes &modes = form_.free;
    const Eigen::Index size = modes.tip.size();
    const SparseMatrix mass = (Eigen::MatrixXd::Identity(size, size) -
                               oscillator_.tip_mass * modes.tip * modes.tip.transpose())
                                  .sparseView();
    const hybrid::Structure bare{.mass = mass,
                                 .stiffness_root = SparseMatrix(modes.frequencies.asDiagonal()),
                                 .overlaps = mass / recipe_->beam.mass_per_length(0.0),
                                 .inertia = Eigen::VectorXd::Zero(size),
                                 .basis = modes.basis};
    return {
        std::make_shared<const hybrid::Structure>(bare),
        hybrid::Layout({.beam = {.length = recipe_->beam.length()}, .oscillator = oscillator_})};
  }

  hybrid::Oscillator oscillator_;
  std::shared_ptr<const Recipe> recipe_;
  hybrid::ModalForm form_;
  std::array<Eigen::MatrixXd, 2> tips_;
  hybrid::FlowMaker flows_;
  hybrid::Statics statics_;
  mutable std::once_flag has_equations_;
  mutable std::optional<hybrid::Equations> equations_;
};

} // namespace

std::shared_ptr<const hybrid::System>
make_two_basis_system(const hybrid::Oscillator &oscillator, const hybrid::Beam &beam,
                      hybrid::ModalFormBuilder builder, const hybrid::Integration &integration) {
  hybrid::validate(oscillator);
  return std::make_shared<TwoBasisSystem>(
      oscillator, std::make_shared<const TwoBasisSystem::Recipe>(
                      TwoBasisSystem::Recipe{beam, std::move(builder), integration}));
}

} // namespace kickbeam::modal
