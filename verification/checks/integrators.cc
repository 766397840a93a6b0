#include "checks/convergence.h"
#include "checks/cross_check.h"
#include "checks/linear_modes.h"
#include "checks/plain_solver.h"
#include "checks/trials.h"

#include <kickbeam/general/dense.h>

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

using models::Discretisation;

/// Over 25 times, from a state that has as much energy in every mode, and too little to leave the
/// zone. The norm of z = (ω q, q̇) is that of the energy.
double decay_error(const hybrid::Model &model, const LinearModes &modes) {
  const Eigen::Index n = model.size();
  Eigen::MatrixXd rates = Eigen::MatrixXd::Zero(2 * n, 2 * n);
  rates.topRightCorner(n, n).diagonal() = modes.frequencies;
  rates.bottomLeftCorner(n, n).diagonal() = -modes.frequencies;
  rates.bottomRightCorner(n, n) = -modes.shapes.transpose() * modes.damping * modes.shapes;
  const std::vector<Eigen::MatrixXd> steps = exponential_steps(rates, model.slow_period());

  hybrid::State state = model.start({});
  const Eigen::MatrixXd positions = modes.shapes * modes.frequencies.cwiseInverse().asDiagonal();
  const double size = model.oscillator().zone_width / 4 /
                      (model.system().ports_of(state.motion).transpose() * positions).norm();
  const Eigen::VectorXd first = size * Eigen::VectorXd::Ones(2 * n).normalized();
  state.motion.position = positions * first.head(n);
  state.motion.velocity = modes.shapes * first.tail(n);
  double error = 0.0;
  for (int halvings = 0; halvings < 25; ++halvings) {
    const hybrid::Motion motion =
        hybrid::simulate(model, state, std::ldexp(model.slow_period(), -halvings))
            .last_state.motion;
    Eigen::VectorXd last(2 * n);
    last << dense::solve(positions, motion.position), dense::solve(modes.shapes, motion.velocity);
    error = worse(error, (last - first - steps[halvings] * first).norm() / size);
  }
  return error;
}

constexpr double decay_round_off = 1e-10;

Measurement measure_decay(Study &study) {
  // The exponential takes 64 products of matrices of twice this size.
  constexpr Eigen::Index most_modes = 200;
  constexpr double round_off_per_radian = 1e-14;
  const hybrid::Model &own = study.model(study.beam().is_uniform() ? Solver::modal : Solver::ritz);
  if (own.size() > most_modes)
    throw Skip("The model is too large for its matrix exponential.");
  Measurement result{
      .value = 0.0, .detail = fmt::format("{} modes, without the spring and with it.", own.size())};
  for (const hybrid::Model &model : {own.with("tip_stiffness", 0.0), own}) {
    const LinearModes modes = linear_modes(model, true);
    result.value = worse(result.value, decay_error(model, modes));
    result.tolerance =
        decay_round_off + round_off_per_radian * own.slow_period() * modes.frequencies.maxCoeff();
  }
  return result;
}

Measurement measure_rk45(Study &study) {
  Discretisation small = few_shapes(study);
  const hybrid::Model exact = small.build(study.description());
  small.integration() = {.integrator = hybrid::Integrator::rk45, .tolerance = 1e-10};
  try {
    return {.value = largest_magnitude(trial_values(study, small.build(study.description())) -
                                       trial_values(study, exact)),
            .detail = fmt::format("On {} degrees of freedom.", exact.size())};
  } catch (const InputError &) {
    throw Skip("The equations are too stiff for an explicit method.");
  }
}

constexpr double implicit_tolerance = 1e-3;

Measurement measure_implicit(Study &study) {
  const Solver solver = study.is(for_matrices) ? Solver::modal : Solver::fem;
  Discretisation implicit = study.discretisation(solver);
  implicit.integration().integrator = hybrid::Integrator::implicit;
  const auto values = [&](const hybrid::Model &model) {
    return study.is(for_oscillator) ? Eigen::VectorXd(trial_returns(model).row(0))
                                    : trial_values(study, model);
  };
  const Eigen::VectorXd exact = values(study.model(solver));
  try {
    const auto difference = [&] {
      return largest_magnitude(values(implicit.build(study.description())) - exact);
    };
    if (const double value = difference(); value <= implicit_tolerance)
      return {.value = value, .detail = "With the default step."};
    // A step that is too long for this case is no fault of the exact flow.
    implicit.integration().subdivisions = 8;
    return {.value = difference(),
            .detail = "With an eighth of the default step, which is too long here."};
  } catch (const InputError &error) {
    throw Skip(fmt::format("The implicit integrator refuses this model, since {}.", error.what()));
  }
}

Measurement measure_implicit_order(Study &) {
  const auto returns = [](const hybrid::Integration &integration) {
    return trial_returns(fem::discretize({}, {.elements = 4, .integration = integration}));
  };
  const Eigen::Matrix2Xd exact = returns({});
  // Baselines hold the order under this name.
  Convergence series{"the implicit flow", 2.0};
  for (const double steps : {500.0, 1000.0, 2000.0, 4000.0}) {
    series.counts.push_back(steps);
    series.errors.push_back((returns({hybrid::Integrator::implicit, 1 / steps}) - exact).norm());
  }
  Measurement result = measure_orders({series});
  result.figures = {
      {"implicit_convergence.svg",
       "The returns of the implicit integrator against those of the exact one, in the paper's "
       "case.",
       {.panels = {convergence_panel({series}, "steps per unit time", "error of the returns")}}}};
  return result;
}

} // namespace

std::vector<Check> integrators_checks() {
  return {
      {.id = "integrators.decay",
       .what = "The largest difference in the free decay of a state with equal energy in every "
               "mode, in the energy norm.",
       .why = "Ordinary motions hardly excite the fast modes. It would reveal terms that are "
              "dropped before they have decayed.",
       .sources = {"the exact integrator", "the matrix exponential, by squaring"},
       .tolerance = decay_round_off,
       .tolerance_reason = "Round-off, which nearly equal rates magnify, and fifty times that in "
                           "the phase of the fastest mode.",
       .hint = "The equations are the same for both, so the fault is in the exact integrator.",
       .measure = measure_decay},
      {.id = "integrators.rk45",
       .what = "The largest scaled difference in some transients.",
       .why = "Runge and Kutta's method uses no closed form, so it would reveal a fault in ours.",
       .sources = {"the exact integrator", "Dormand–Prince 5(4) at the tolerance 1e-10"},
       .tolerance = 1e-7,
       .tolerance_reason = "The local error adds up over some thousand steps.",
       .hint = "The equations are the same for both, so the fault is in an integrator.",
       .measure = measure_rk45,
       .scope = for_all},
      {.id = "integrators.implicit",
       .what = "The largest scaled difference in some transients: for the paper's oscillator, in "
               "the times of its returns.",
       .why =
           "The implicit integrator uses no eigenvectors, so it would reveal a fault in the modal "
           "projection or the exact integrator.",
       .sources = {"the exact integrator", "implicit steps in nodal coordinates"},
       .tolerance = implicit_tolerance,
       .tolerance_reason = "The default step is meant to give the motion to a tenth of a per cent.",
       .hint =
           "Fast modes ring that no step resolves, and that the exact integrator may not keep. The "
           "case needs more damping in proportion to its stiffness.",
       .measure = measure_implicit,
       .scope = Scope(for_all & ~for_imported)},
      {.id = "integrators.implicit_order",
       .what = "The departure from 2 of the order at which the implicit integrator "
               "converges to the exact one, in the paper's case.",
       .why = "Second order holds only if both integrators solve the same problem "
              "and events are located within a step.",
       .sources = {"the exact integrator", "implicit steps in nodal coordinates"},
       .tolerance = order_tolerance,
       .tolerance_reason = order_reason,
       .hint = "The problem is fixed, so the fault is in an integrator.",
       .measure = measure_implicit_order}};
}

} // namespace kickbeam::verification
