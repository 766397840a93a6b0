#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/smooth_terms.h>

#include <fmt/core.h>

#include <algorithm>

namespace kickbeam::hybrid {

bool has_constraints(std::span<const SmoothTerm> terms) {
  return std::ranges::any_of(terms,
                             [](const SmoothTerm &term) { return term.law->is_constrained; });
}

void SmoothForces::sum_forces(Eigen::Index ports) {
  forces.setZero(ports);
  for (std::size_t i = 0; i < terms_.size(); ++i)
    if (terms_[i].law->exerts_force) {
      const SmoothLaw::Outputs values = terms_[i].law->values(inputs[i]);
      for (const auto &[port, output, weight] : terms_[i].targets)
        forces[port] += weight * values[output];
    }
}

// The rate of a sliding speed g is ∂g/∂y · ẏ + ∂g/∂ẏ · ÿ, and the forces are linear in the
// multipliers.
void SmoothForces::constrain(const Eigen::VectorXd &accelerations,
                             const Eigen::MatrixXd &mobility) {
  std::vector<std::size_t> held;
  for (std::size_t i = 0; i < terms_.size(); ++i)
    if (terms_[i].law->is_constrained)
      held.push_back(i);
  Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(forces.size(), std::ssize(held));
  Eigen::MatrixXd loads = rows;
  Eigen::VectorXd rates = Eigen::VectorXd::Zero(rows.cols());
  for (Eigen::Index k = 0; k < rows.cols(); ++k) {
    const SmoothTerm &term = terms_[held[k]];
    const SmoothLaw::Inputs &own = inputs[held[k]];
    const SmoothLaw::Slopes slopes = term.law->slopes(own, own);
    for (const int side : {0, 1}) {
      rates[k] += slopes(SmoothLaw::sliding_speed, 2L * side) * own[2 * side + 1];
      rows(term.ports[side], k) += slopes(SmoothLaw::sliding_speed, 2 * side + 1);
    }
    for (const auto &[port, output, weight] : term.targets)
      loads(port, k) += weight * slopes(output, SmoothLaw::multiplier);
  }
  Eigen::MatrixXd matrix =
      rows.transpose().lazyProduct(Eigen::MatrixXd(mobility.lazyProduct(loads)));
  matrix.diagonal() *= 1 + constraint_slack;
  const Eigen::VectorXd multipliers =
      dense::solve(matrix, -rates - rows.transpose() * accelerations);
  for (Eigen::Index k = 0; k < rows.cols(); ++k)
    inputs[held[k]][SmoothLaw::multiplier] = multipliers[k];
  forces.noalias() += loads * multipliers;
}

LawFailure::LawFailure(Cause cause, const SmoothTerm &term, const SmoothLaw::Inputs &inputs,
                       double after)
    : ComputationError(fmt::format(
          fmt::runtime(std::array{
              "gives a force that is not a finite number, at y = {:.6g} and v = {:.6g}",
              "lets the motion escape to infinity: it has reached y = {:.6g} and v = {:.6g}",
              "has a force that jumps back and forth, at y = {:.6g} and v = {:.6g}. For a point "
              "that sticks, use [[friction]], or smooth the jump as tanh(v/0.001) does sign(v)",
              "changes too fast for the time step, at y = {:.6g} and v = {:.6g}. Unless the motion "
              "escapes or the force jumps, use a smaller --dt"}
                           .at(static_cast<std::size_t>(cause))),
          inputs[SmoothLaw::position], inputs[SmoothLaw::velocity])),
      attachment(term.attachment), elapsed(after) {}

LawFailure failure_of(std::span<const SmoothTerm> terms, std::span<const SmoothLaw::Inputs> inputs,
                      LawFailure::Cause cause, double elapsed) {
  // A force that overflows at such a deflection is no fault of its formula.
  constexpr double vast = 1e30;
  std::pair<double, std::size_t> worst{-1.0, 0};
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const SmoothLaw &law = *terms[i].law;
    const double size = law.exerts_force ? std::abs(law.values(inputs[i])[SmoothLaw::force]) : 0.0;
    if (!std::isfinite(size))
      return {std::abs(inputs[i][SmoothLaw::position]) < vast ? LawFailure::Cause::not_finite
                                                              : LawFailure::Cause::escapes,
              terms[i], inputs[i], elapsed};
    worst = std::max(worst, {size, i});
  }
  return {cause, terms[worst.second], inputs[worst.second], elapsed};
}

} // namespace kickbeam::hybrid
