#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/switching_rule.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace kickbeam::hybrid {

Model::Model(const Oscillator &oscillator, Beam beam, std::shared_ptr<const System> system)
    : oscillator_(oscillator), beam_(std::make_shared<Beam>(std::move(beam))),
      system_(std::move(system)) {
  validate(oscillator_);
}

const Basis &Model::basis(Support support) const {
  return system_->basis(support);
}

Eigen::Index Model::size() const {
  return system_->tip(Support::free).size();
}

Model Model::with(const Oscillator &oscillator) const {
  validate(oscillator);
  Model changed = *this;
  changed.oscillator_ = oscillator;
  const auto changes_matrices = [&](const Parameter &parameter) {
    return parameter.is_structural && oscillator.*parameter.member != oscillator_.*parameter.member;
  };
  if (std::ranges::any_of(parameters(), changes_matrices))
    changed.system_ = system_->rebuild(oscillator);
  return changed;
}

Model Model::with(const Parameter &parameter, double value) const {
  Oscillator changed = oscillator_;
  changed.*parameter.member = value;
  return with(changed);
}

State Model::start(const Tip &tip) const {
  // The bound keeps the energy finite.
  if (!(std::abs(tip.position) <= 1e30 && std::abs(tip.velocity) <= 1e30))
    throw InputError(fmt::format("start.position and start.velocity must be numbers between -1e30 "
                                 "and 1e30, but are {} and {}",
                                 tip.position, tip.velocity));
  // The spring only changes the load at the tip, so the shape is the same for both supports.
  const Phase phase = starting_phase(oscillator_, tip);
  const Support support = switching_rule(oscillator_)[phase].load.support;
  const Eigen::VectorXd &deflection = system_->static_deflection(support);
  const Eigen::VectorXd shape = deflection / system_->tip(support).dot(deflection);
  return {phase, {support, tip.position * shape, tip.velocity * shape}};
}

Tip Model::tip(const Motion &motion) const {
  const Eigen::VectorXd &row = system_->tip(motion.support);
  return {row.dot(motion.position), row.dot(motion.velocity)};
}

double Model::energy(const Motion &motion) const {
  return system_->energy(motion);
}

Eigen::VectorXd Model::displacement(const Motion &motion, const Eigen::VectorXd &points,
                                    int derivative) const {
  return basis(motion.support).evaluate(points, derivative, motion.position);
}

Eigen::VectorXd Model::velocity(const Motion &motion, const Eigen::VectorXd &points,
                                int derivative) const {
  return basis(motion.support).evaluate(points, derivative, motion.velocity);
}

double Model::slow_period() const {
  const Eigen::VectorXd &shape = system_->static_deflection(Support::free);
  const double kinetic = energy({Support::free, Eigen::VectorXd::Zero(shape.size()), shape});
  const double bending = system_->tip(Support::free).dot(shape) / 2;
  return 2 * std::numbers::pi * std::sqrt(kinetic / bending);
}

std::vector<std::string> Model::warnings() const {
  return system_->warnings();
}

} // namespace kickbeam::hybrid
