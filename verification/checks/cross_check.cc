#include "checks/cross_check.h"

#include "checks/measures.h"

#include <kickbeam/hybrid/errors.h>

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

} // namespace

double truncation_allowance(Study &study, const Observable &observable) {
  if (!study.beam().is_uniform())
    return 0.0;
  return std::min(3 * difference_between(observable, study.canonical(Solver::default_modal),
                                         Solver::doubled_modal),
                  1e-2);
}

Measurement cross_check(Study &study, const Observable &observable, double base) {
  const double difference = difference_between(observable, study.primary(), study.counterpart());
  const double mesh_change = difference_between(observable, study.canonical(Solver::default_fem),
                                                study.canonical(Solver::doubled_fem));
  return {.value = difference,
          .tolerance =
              base + truncation_allowance(study, observable) + std::min(3 * mesh_change, 1e-3)};
}

std::array<std::string, 2> full_models() {
  return {"the finite element model", "the modal model (a finer mesh, if the beam is not uniform)"};
}

std::string cross_check_reason(std::string_view base_reason) {
  return fmt::format(
      "{} A light tip or weak damping excites fast modes, so what the default models cannot help "
      "missing is added: three times the change from 25 to 50 modes, up to 1 %, and three times "
      "that from halving the default mesh, up to 0.1 %.",
      base_reason);
}

} // namespace kickbeam::verification
