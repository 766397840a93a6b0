#include "description.h"

#include <kickbeam/io/case_summary.h>
#include <kickbeam/verification/study.h>

#include <fmt/core.h>

namespace kickbeam::verification {
namespace {

NamedTexts models_under_test(const Study &study) {
  const std::optional<fem::Mesh> &mesh = study.description().beam.mesh;
  const auto size_of = [&](Solver solver) {
    return study.discretisation(solver).size_in_words(study.description());
  };
  if (study.kind() == for_matrices)
    return {{"primary", "modal model, with all modes of the matrices"}};
  if (study.kind() == for_imported)
    return {{"primary", "modal model, with " + size_of(Solver::modal)}};
  return {{"primary", title(study.primary())},
          {"counterpart", title(study.counterpart())},
          {"modal",
           study.beam().is_uniform() ? size_of(Solver::modal) : "none, as the beam is not uniform"},
          {"fem", size_of(Solver::fem) + (mesh ? " from " + mesh->source : "")}};
}

} // namespace

void describe(Study &study, Report &report) {
  report.is_paper_case = study.is_paper_case();
  report.description = validated(study.description());
  report.parameters = io::summary_of(study.description());
  if (const std::optional<hybrid::Tip> &start = study.setup().start)
    report.parameters.emplace_back("start",
                                   fmt::format("{:.8g}, {:.8g}", start->position, start->velocity));
  report.models = models_under_test(study);
  for (const Solver solver : {Solver::modal, Solver::fem})
    try {
      for (const std::string &warning : study.model(solver).warnings())
        report.warnings.push_back(warning);
    } catch (const std::runtime_error &) {
      // The checks that need this model say why there is none.
      continue;
    }
}

} // namespace kickbeam::verification
