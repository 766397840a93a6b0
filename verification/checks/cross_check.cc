#include "checks/cross_check.h"

#include "checks/measures.h"

#include <kickbeam/general/errors.h>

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
  return std::min(3 * change, most_for_truncation);
}

double mesh_allowance(Study &study, const Observable &observable) {
  return std::min(3 * difference_between(observable, study.canonical(Solver::default_fem),
                                         study.canonical(Solver::doubled_fem)),
                  most_for_mesh);
}

Measurement cross_check(Study &study, const Observable &observable, double base) {
  const double difference = difference_between(observable, study.primary(), study.counterpart());
  const double truncation = truncation_allowance(study, observable);
  const double mesh = mesh_allowance(study, observable);
  Measurement result{.value = difference, .tolerance = base + truncation + mesh};
  if (truncation == most_for_truncation || mesh == most_for_mesh)
    result.hint = unresolved_hint;
  return result;
}

std::array<std::string, 2> full_models() {
  return {"the finite element model",
          "the modal model (the Ritz model, if the beam is not uniform)"};
}

std::string cross_check_reason(std::string_view base_reason) {
  return fmt::format(
      "{} A hard impact or weak damping excites fast modes, so what the default models cannot help "
      "missing is added: three times the change from doubling the 25 modes or the Ritz terms, up "
      "to 1 %, and three times that from halving the default mesh, up to 0.1 %.",
      base_reason);
}

} // namespace kickbeam::verification
