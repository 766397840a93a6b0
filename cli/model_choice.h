#pragma once

#include "command.h"

#include <kickbeam/fem/discretize.h>
#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/io/case.h>
#include <kickbeam/models/discretisation.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::cli {

enum class ModelKind { modal, fem, rom, matrices };

/// "modal", "fem", "rom" or "matrices".
std::string_view name(ModelKind kind);

/// "exact", "implicit" or "rk45".
std::string_view name(hybrid::Integrator integrator);

/// The flags that select a model, each empty unless the user gave it.
struct ModelFlags {
  std::optional<ModelKind> kind{};
  std::optional<long> modes{};
  std::optional<long> elements{};
  std::optional<long> degree{};
  std::optional<std::string> mesh{};
  std::optional<std::string> rom{};
  std::optional<hybrid::Integrator> integrator{};
  std::optional<double> time_step{};

  std::vector<Option> options();

  /// Throws InputError for a time step without an integrator that takes one.
  hybrid::Integration integration() const;

  fem::Options fem_options(const io::CaseFile &problem) const;
};

/// The model that the flags and the case call for. Throws InputError if they contradict each other.
ModelKind choose_model(const ModelFlags &flags, const io::CaseFile &problem);

/// For the user: "finite elements, 16 quintic".
std::string describe(const fem::Options &options, std::size_t elements);

struct ChosenModel {
  ModelKind kind;
  hybrid::Model model;
  /// For the user: "modal, 25 modes, exact flow".
  std::string description;
  std::vector<std::string> warnings;
  /// What it was made from.
  verification::Discretisation discretisation;
};

/// That of a model of the given @p kind, which is not yet built. A reduced model is read.
verification::Discretisation discretisation_of(ModelKind kind, const ModelFlags &flags,
                                               const io::CaseFile &problem);

/// A model of the given @p kind. The flags of other kinds are not looked at.
ChosenModel build_model(ModelKind kind, const ModelFlags &flags, const io::CaseFile &problem);

} // namespace kickbeam::cli
