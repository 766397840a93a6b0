#pragma once

#include <kickbeam/analysis/model.h>
#include <kickbeam/models/discretisation.h>

namespace kickbeam::analysis {

/// "modal", "fem", "rom" or "matrices".
std::string_view name(ModelKind kind);

/// "exact", "implicit", "rk45" or "collocation".
std::string_view name(hybrid::Integrator integrator);

/// That which gives a case this mesh.
std::string mesh_setting(const std::string &file);

/// Throws InputError for a time step without an integrator that takes one.
hybrid::Integration integration_of(const ModelOptions &flags);

fem::Options fem_options(const ModelOptions &flags, const io::CaseFile &problem);

/// The model that the flags and the case call for. Throws InputError if they contradict each other.
ModelKind choose_model(const ModelOptions &flags, const io::CaseFile &problem);

/// For the user: "finite elements, 16 quintic".
std::string describe(const fem::Options &options, std::size_t elements);

struct ChosenModel {
  ModelKind kind;
  hybrid::Model model;
  /// For the user: "modal, 25 modes, exact integrator".
  std::string description;
  /// What it was made from.
  std::shared_ptr<const models::Discretisation> discretisation;

  std::vector<std::string> warnings(const Case &problem) const;
};

/// That of a model of the given @p kind, which is not yet built. A reduced model is read.
models::Discretisation discretisation_of(ModelKind kind, const ModelOptions &flags,
                                         const io::CaseFile &problem);

ChosenModel build_model(const ModelOptions &flags, const io::CaseFile &problem);

} // namespace kickbeam::analysis
