#include "checks/cross_check.h"

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

double difference_between(const Observable &observable, Solver first, Solver second) {
  const Eigen::VectorXd ours = observable(first);
  const Eigen::VectorXd theirs = observable(second);
  if (ours.size() != theirs.size())
    throw ComputationError(fmt::format("the motions of the {} and the {} differ in kind",
                                       title(first), title(second)));
  return largest_magnitude(ours - theirs);
}

/// Doubling a model shows half of its error or more, and this leaves room for an uneven fall.
constexpr double allowance_per_change = 3.0;
/// Beyond these the default models do not resolve a result, and must not pass for doing so.
constexpr double most_for_truncation = 1e-2;
constexpr double most_for_mesh = 1e-3;

} // namespace

double truncation_allowance(Study &study, const Observable &observable) {
  if (study.counterpart() == Solver::refined_fem)
    return 0.0;
  const double change = study.beam().is_uniform()
                            ? difference_between(observable, study.canonical(Solver::default_modal),
                                                 Solver::doubled_modal)
                            : difference_between(observable, Solver::ritz, Solver::doubled_ritz);
  return std::min(allowance_per_change * change, most_for_truncation);
}

double mesh_allowance(Study &study, const Observable &observable) {
  return std::min(allowance_per_change * difference_between(observable,
                                                            study.canonical(Solver::default_fem),
                                                            study.canonical(Solver::doubled_fem)),
                  most_for_mesh);
}

Measurement cross_check(Study &study, const Observable &observable, double base) {
  const double difference = difference_between(observable, study.primary(), study.counterpart());
  const double truncation = truncation_allowance(study, observable);
  const double mesh = mesh_allowance(study, observable);
  Measurement result{.value = difference, .tolerance = base + truncation + mesh};
  if (truncation == most_for_truncation || mesh == most_for_mesh)
    result.hint = "The default models do not resolve this result: doubling them changes it too. "
                  "Raise --elements and --modes. If it still fails, fast modes ring undamped, and "
                  "the case needs more damping in proportion to its stiffness.";
  return result;
}

Measurement against_cycle(const dynamics::Attractor &cycle, double time, double velocity) {
  const double own = cycle.section_velocities.at(0);
  return {.value = worse(std::abs(cycle.cycle_time - time), std::abs(own - velocity)),
          .detail = fmt::format("The period is {:.9f} and the Poincaré velocity {:.9f}.",
                                cycle.cycle_time, own)};
}

std::array<std::string, 2> full_models() {
  return {"the finite element model",
          "the modal model (the Ritz model, if the beam is not uniform)"};
}

Check between_solvers(Check check) {
  if (check.tolerance_reason.empty()) {
    check.tolerance = six_digits;
    check.tolerance_reason = "Six digits are wanted of both.";
  }
  check.tolerance_reason +=
      " A hard impact or weak damping excites fast modes, so what the default models cannot help "
      "missing is added: three times the change from doubling the 25 modes or the Ritz terms, up "
      "to 1 %, and three times that from halving the default mesh, up to 0.1 %.";
  if (check.why.empty())
    check.why = "It would reveal a fault in either solver, or a basis that is too small.";
  if (check.sources[0].empty())
    check.sources = full_models();
  check.hint = refine_hint;
  return check;
}

} // namespace kickbeam::verification
