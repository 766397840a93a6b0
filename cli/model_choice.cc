#include "model_choice.h"

#include <kickbeam/general/spelling.h>
#include <kickbeam/io/rom_file.h>
#include <kickbeam/io/text.h>
#include <kickbeam/modal/discretize.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace kickbeam::cli {
namespace {

// In the order of their enumerations.
using ChoiceNames = std::array<std::string_view, 3>;
constexpr ChoiceNames model_names{"modal", "fem", "rom"};
constexpr ChoiceNames integrator_names{"exact", "implicit", "rk45"};

template <typename Choice>
Option choice_option(const std::string &name, const ChoiceNames &names, std::string help,
                     std::optional<Choice> &target) {
  const auto read = [name, &names, &target](const std::string &text) {
    const auto found = std::find(names.begin(), names.end(), io::lower_case(text));
    if (found == names.end())
      throw InputError(fmt::format("{} cannot be {}. {}", name, io::quote(text),
                                   suggest(text, {names.begin(), names.end()})));
    target = static_cast<Choice>(found - names.begin());
  };
  return {name, fmt::format("{}", fmt::join(names, "|")), std::move(help), read};
}

/// A reason to use one kind of model.
struct Demand {
  ModelKind kind;
  std::string flag;
};

std::vector<Demand> demands_of(const ModelFlags &flags) {
  std::vector<Demand> demands;
  const auto note = [&](bool is_given, ModelKind kind, std::string flag) {
    if (is_given)
      demands.push_back({kind, std::move(flag)});
  };
  if (flags.kind)
    demands.push_back({*flags.kind, fmt::format("--model {}", name(*flags.kind))});
  note(flags.rom.has_value(), ModelKind::rom, "--rom");
  note(flags.modes.has_value(), ModelKind::modal, "--modes");
  note(flags.elements.has_value(), ModelKind::fem, "--elements");
  note(flags.degree.has_value(), ModelKind::fem, "--degree");
  // A reduced model needs the mesh too, to know its beam.
  note(flags.mesh && !flags.rom, ModelKind::fem, "--mesh");
  note(flags.integrator == hybrid::Integrator::implicit, ModelKind::fem, "--integrator implicit");
  return demands;
}

bool needs_finite_elements(const fem::BeamDescription &beam) {
  return beam.mesh || !beam.sections.empty() || !fem::resolve(beam).is_uniform();
}

std::string describe_model(const verification::Discretisation &discretisation,
                           const ModelFlags &flags, const Case &problem) {
  if (discretisation.reduced)
    return fmt::format("reduced, {} from {}", discretisation.size_in_words(problem), *flags.rom);
  if (const auto *const mesh = std::get_if<fem::Options>(&discretisation.full))
    return describe(*mesh, fem::mesh_nodes(problem, *mesh).size() - 1);
  return (problem.matrices ? "matrices, " : "modal, ") + discretisation.size_in_words(problem);
}

/// Matrices that are written out are solved whole.
ModelKind choose_for_matrices(const ModelFlags &flags, const Matrices &matrices) {
  for (const Demand &demand : demands_of(flags))
    if (demand.flag == "--modes" && flags.rom)
      throw InputError("--modes is for the full model, and cannot be used with --rom");
    else if (demand.flag == "--modes" && *flags.modes < matrices.mass.rows())
      throw InputError(fmt::format("matrices written in the case keep all their {} modes. For "
                                   "fewer, use kickbeam reduce --dimension",
                                   matrices.mass.rows()));
    else if (demand.kind != ModelKind::rom && demand.flag != "--modes" &&
             demand.flag != "--integrator implicit")
      throw InputError(
          fmt::format("{} is for a beam, but the case is given by matrices", demand.flag));
  return flags.rom || flags.kind ? ModelKind::rom : ModelKind::matrices;
}

hybrid::Model built(const verification::Discretisation &discretisation, const ModelFlags &flags,
                    const io::CaseFile &problem) {
  try {
    return discretisation.build(problem);
  } catch (const InputError &error) {
    if (!discretisation.reduced)
      throw;
    throw InputError(fmt::format("{}: {}", *flags.rom, error.what()));
  }
}

} // namespace

std::string_view name(ModelKind kind) {
  return kind == ModelKind::matrices ? "matrices" : model_names.at(static_cast<std::size_t>(kind));
}

std::string_view name(hybrid::Integrator integrator) {
  return integrator_names.at(static_cast<std::size_t>(integrator));
}

std::vector<Option> ModelFlags::options() {
  const auto read_degree = [this](const std::string &text) {
    degree = io::parse_integer(text);
    if (degree != 3 && degree != 5)
      throw InputError(fmt::format("--degree must be 3 or 5, but is {}", io::quote(text)));
  };
  return {
      choice_option("--model", model_names,
                    "Default modal; fem for a mesh or a non-uniform beam; rom with --rom", kind),
      integer_option("--modes", "N", "Default 25 of a beam, and 20 of imported matrices", modes, 1,
                     modal::max_modes),
      integer_option("--elements", "N", "The size of a generated finite element mesh", elements, 1,
                     fem::max_elements),
      {"--degree", "3|5", "Cubic or quintic elements; default 5", read_degree},
      text_option("--mesh", "FILE", "A Gmsh mesh of the beam", mesh),
      text_option("--rom", "FILE", "A reduced model, as saved by kickbeam reduce", rom),
      choice_option("--integrator", integrator_names,
                    "The flow; default exact. The implicit one needs finite elements or matrices",
                    integrator),
      positive_option("--dt", "H", "The step of the implicit flow, or the largest of rk45",
                      time_step)};
}

hybrid::Integration ModelFlags::integration() const {
  const hybrid::Integrator chosen = integrator.value_or(hybrid::Integrator::exact);
  if (time_step && chosen == hybrid::Integrator::exact)
    throw InputError("--dt needs --integrator implicit or rk45; the exact flow takes no steps");
  return {.integrator = chosen, .time_step = time_step.value_or(0.0)};
}

fem::Options ModelFlags::fem_options(const io::CaseFile &problem) const {
  if (elements && problem.mesh_file)
    throw InputError(
        fmt::format("--elements cannot be used with the mesh {}; leave out one of them",
                    problem.mesh_file->string()));
  fem::Options options{.elements = elements, .beam = problem.beam, .integration = integration()};
  options.degree = static_cast<int>(degree.value_or(options.degree));
  return options;
}

ModelKind choose_model(const ModelFlags &flags, const io::CaseFile &problem) {
  if (problem.matrices)
    return choose_for_matrices(flags, *problem.matrices);
  const std::vector<Demand> demands = demands_of(flags);
  if (demands.empty())
    return needs_finite_elements(problem.beam) ? ModelKind::fem : ModelKind::modal;
  for (const Demand &demand : demands)
    if (demand.kind != demands.front().kind)
      throw InputError(fmt::format("{} belongs to the {} model, and cannot be used with {}",
                                   demand.flag, name(demand.kind), demands.front().flag));
  return demands.front().kind;
}

std::string describe(const fem::Options &options, std::size_t elements) {
  return fmt::format("finite elements, {} {}{}", elements,
                     options.degree == 3 ? "cubic" : "quintic",
                     options.beam.mesh ? " from " + options.beam.mesh->source : "");
}

verification::Discretisation discretisation_of(ModelKind kind, const ModelFlags &flags,
                                               const io::CaseFile &problem) {
  if (kind == ModelKind::matrices)
    return {sparse::Options{flags.integration(), flags.modes}};
  if (kind == ModelKind::fem)
    return {flags.fem_options(problem)};
  if (kind == ModelKind::modal && !fem::resolve(problem.beam).is_uniform())
    throw InputError("the modal solver needs a uniform beam; use --model fem for this one");
  if (kind == ModelKind::modal)
    return {modal::Options{static_cast<int>(flags.modes.value_or(modal::Options{}.modes)),
                           fem::resolve(problem.beam), flags.integration()}};
  if (!flags.rom)
    throw InputError("--model rom needs --rom FILE, which kickbeam reduce writes");
  verification::Discretisation reduced = discretisation_of(choose_model({}, problem), {}, problem);
  reduced.integration() = flags.integration();
  reduced.reduced = io::read_rom(*flags.rom);
  return reduced;
}

ChosenModel build_model(ModelKind kind, const ModelFlags &flags, const io::CaseFile &problem) {
  const verification::Discretisation discretisation = discretisation_of(kind, flags, problem);
  ChosenModel chosen{kind,
                     built(discretisation, flags, problem),
                     fmt::format("{}, {} flow", describe_model(discretisation, flags, problem),
                                 name(flags.integration().integrator)),
                     {},
                     discretisation};
  if (discretisation.reduced)
    chosen.warnings = rom::case_extrapolation_warnings(*discretisation.reduced, problem);
  for (std::string &warning : chosen.model.warnings())
    chosen.warnings.push_back(std::move(warning));
  return chosen;
}

} // namespace kickbeam::cli
