#include "description.h"

#include <kickbeam/fem/discretize.h>
#include <kickbeam/io/case_summary.h>
#include <kickbeam/verification/discretisation.h>
#include <kickbeam/verification/study.h>

#include <fmt/core.h>

namespace kickbeam::verification {
namespace {

NamedTexts case_parameters(const Study &study) {
  const std::optional<hybrid::Tip> &start = study.setup().start;
  const std::string start_text =
      start ? fmt::format("{:.8g}, {:.8g}", start->position, start->velocity) : "";
  NamedTexts texts;
  if (study.kind() != for_oscillator) {
    texts = io::summary_of(study.description());
    if (start)
      texts.emplace_back("start", start_text);
    return texts;
  }
  for (const hybrid::Parameter &parameter : hybrid::parameters())
    texts.emplace_back(parameter.name, fmt::format("{:.8g}", study.oscillator().*parameter.member));
  const hybrid::Beam &beam = study.beam();
  const auto property = [&](double value) {
    return beam.is_uniform() ? fmt::format("{:.8g}", value) : "by position";
  };
  texts.emplace_back("length", fmt::format("{:.8g}", beam.length()));
  texts.emplace_back("bending_stiffness", property(beam.bending_stiffness(0.0)));
  texts.emplace_back("mass_per_length", property(beam.mass_per_length(0.0)));
  texts.emplace_back("start", start ? start_text : "searched");
  return texts;
}

NamedTexts models_under_test(const Study &study) {
  const Setup &setup = study.setup();
  if (study.kind() == for_matrices)
    return {{"primary", "modal model, with all modes of the matrices"}};
  if (study.kind() == for_imported)
    return {{"primary", "modal model, with " + Discretisation{study.sparse_options()}.size_in_words(
                                                   study.description())}};
  return {{"primary", title(study.primary())},
          {"counterpart", title(study.counterpart())},
          {"modal", study.beam().is_uniform() ? fmt::format("{} modes", setup.modes)
                                              : "none, as the beam is not uniform"},
          {"fem", fmt::format("{} {} elements{}",
                              fem::mesh_nodes(study.description(), study.fem_options()).size() - 1,
                              setup.degree == 3 ? "cubic" : "quintic",
                              setup.beam.mesh ? " from " + setup.beam.mesh->source : "")}};
}

} // namespace

void describe(Study &study, Report &report) {
  report.is_paper_case = study.is_paper_case();
  report.kind = study.kind();
  report.description = validated(study.description());
  report.parameters = case_parameters(study);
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
