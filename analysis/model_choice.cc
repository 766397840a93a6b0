#include "model_choice.h"

#include <kickbeam/hybrid/system.h>
#include <kickbeam/io/rom_file.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/sparse/projection.h>

#include <fmt/format.h>

#include <array>
#include <numbers>

namespace kickbeam::analysis {
namespace {

/// A reason to use one kind of model.
struct Demand {
  ModelKind kind;
  std::string flag;
};

std::vector<Demand> demands_of(const ModelOptions &flags) {
  std::vector<Demand> demands;
  const auto note = [&](bool is_given, ModelKind kind, std::string flag) {
    if (is_given)
      demands.push_back({kind, std::move(flag)});
  };
  if (flags.kind && flags.kind != ModelKind::matrices)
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

std::string describe_model(const models::Discretisation &discretisation, const ModelOptions &flags,
                           const Case &problem) {
  if (discretisation.reduced)
    return fmt::format("reduced, {} from {}", discretisation.size_in_words(problem), *flags.rom);
  if (const auto *const mesh = std::get_if<fem::Options>(&discretisation.full))
    return describe(*mesh, fem::mesh_nodes(problem, *mesh).size() - 1);
  return (problem.matrices ? "matrices, " : "modal, ") + discretisation.size_in_words(problem);
}

/// Matrices that are written out are solved whole.
ModelKind choose_for_matrices(const ModelOptions &flags, const Matrices &matrices) {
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
  return flags.rom || flags.kind == ModelKind::rom ? ModelKind::rom : ModelKind::matrices;
}

hybrid::Model built(const models::Discretisation &discretisation, const ModelOptions &flags,
                    const io::CaseFile &problem) {
  try {
    return discretisation.build(problem);
  } catch (const InputError &error) {
    if (!discretisation.reduced)
      throw;
    throw InputError(fmt::format("{}: {}", *flags.rom, error.what()));
  }
}

/// If a random load reaches above the modes that are kept, whose static shapes cannot resonate.
std::vector<std::string> warnings_of_band(const hybrid::Model &model,
                                          const models::Discretisation &discretisation) {
  const hybrid::Layout &layout = model.layout();
  const Case &description = layout.description;
  if (discretisation.integration().integrator == hybrid::Integrator::implicit ||
      (description.matrices && !discretisation.is_truncation(description)))
    return {};
  const int planes = hybrid::planes_of(description);
  Eigen::Index kept =
      model.size() / planes - std::ssize(layout.points()) - std::ssize(layout.spreads());
  if (const auto *const options = std::get_if<modal::Options>(&discretisation.full))
    kept = options->modes;
  else if (const auto *const matrices = std::get_if<sparse::Options>(&discretisation.full))
    kept = sparse::truncate(layout, *matrices).modes;
  const Eigen::VectorXd frequencies = model.system().equations().modes().frequencies;
  const double highest =
      frequencies[std::clamp<Eigen::Index>(planes * kept, 1, frequencies.size()) - 1] /
      (2 * std::numbers::pi);
  if (const double band = layout.highest_random_frequency(); band > highest)
    return {fmt::format(
        "a random load reaches {:.4g} Hz, but the modes that are kept end at {:.4g} Hz. The "
        "resonances above them are missing, which accelerations and stresses feel most: raise {}",
        band, highest,
        std::holds_alternative<fem::Options>(discretisation.full) ? "--elements" : "--modes")};
  return {};
}

} // namespace

std::string_view name(ModelKind kind) {
  return std::array{"modal", "fem", "rom", "matrices"}.at(static_cast<std::size_t>(kind));
}

std::string_view name(hybrid::Integrator integrator) {
  return std::array{"exact", "implicit", "rk45", "collocation"}.at(
      static_cast<std::size_t>(integrator));
}

std::string mesh_setting(const std::string &file) {
  return fmt::format("beam.mesh=\"{}\"", file);
}

hybrid::Integration integration_of(const ModelOptions &flags) {
  const hybrid::Integrator chosen = flags.integrator.value_or(hybrid::Integrator::exact);
  if (flags.time_step && chosen == hybrid::Integrator::exact)
    throw InputError("--dt needs --integrator implicit, rk45 or collocation; the exact integrator "
                     "takes no steps");
  return {.integrator = chosen,
          .time_step = flags.time_step.value_or(0.0),
          .is_demanded = flags.integrator.has_value()};
}

fem::Options fem_options(const ModelOptions &flags, const io::CaseFile &problem) {
  if (flags.elements && problem.mesh_file)
    throw InputError(
        fmt::format("--elements cannot be used with the mesh {}; leave out one of them",
                    problem.mesh_file->string()));
  fem::Options options{
      .elements = flags.elements, .beam = problem.beam, .integration = integration_of(flags)};
  options.degree = static_cast<int>(flags.degree.value_or(options.degree));
  return options;
}

ModelKind choose_model(const ModelOptions &flags, const io::CaseFile &problem) {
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

models::Discretisation discretisation_of(ModelKind kind, const ModelOptions &flags,
                                         const io::CaseFile &problem) {
  if (kind == ModelKind::matrices)
    return {sparse::Options{integration_of(flags), flags.modes}};
  if (kind == ModelKind::fem)
    return {fem_options(flags, problem)};
  if (kind == ModelKind::modal && !fem::resolve(problem.beam).is_uniform())
    throw InputError("the modal solver needs a uniform beam; use --model fem for this one");
  if (kind == ModelKind::modal)
    return {modal::Options{static_cast<int>(flags.modes.value_or(modal::Options{}.modes)),
                           fem::resolve(problem.beam), integration_of(flags)}};
  if (!flags.rom)
    throw InputError("--model rom needs --rom FILE, which kickbeam reduce writes");
  models::Discretisation reduced = discretisation_of(choose_model({}, problem), {}, problem);
  reduced.integration() = integration_of(flags);
  reduced.reduced = io::read_rom(*flags.rom);
  return reduced;
}

ChosenModel build_model(const ModelOptions &flags, const io::CaseFile &problem) {
  const ModelKind kind = choose_model(flags, problem);
  const auto discretisation =
      std::make_shared<const models::Discretisation>(discretisation_of(kind, flags, problem));
  return {kind, built(*discretisation, flags, problem),
          fmt::format("{}, {} integrator", describe_model(*discretisation, flags, problem),
                      name(integrator_for(hybrid::Layout(problem), integration_of(flags)))),
          discretisation};
}

std::vector<std::string> ChosenModel::warnings(const Case &problem) const {
  std::vector<std::string> all;
  if (discretisation->reduced)
    all = rom::case_extrapolation_warnings(*discretisation->reduced, problem);
  else if (model.layout().has_random_loads())
    all = warnings_of_band(model, *discretisation);
  std::ranges::move(model.warnings(), std::back_inserter(all));
  return all;
}

} // namespace kickbeam::analysis
