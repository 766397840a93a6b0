#pragma once

#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/io/case.h>

namespace kickbeam::analysis {

/// Analytic modes, finite elements, a reduced model, or the case's own matrices.
enum class ModelKind { modal, fem, rom, matrices };

/// The flags that select a model. What is left empty follows from the case.
struct ModelOptions {
  std::optional<ModelKind> kind{};
  std::optional<long> modes{};
  std::optional<long> elements{};
  std::optional<long> degree{};
  /// The files of a Gmsh mesh, and of a reduced model.
  std::optional<std::string> mesh{};
  std::optional<std::string> rom{};
  std::optional<hybrid::Integrator> integrator{};
  std::optional<double> time_step{};
};

struct ChosenModel;

/// A case with the way to discretise it, which every command takes. It is factorised and projected
/// once, when that is first needed. Copies are cheap and share that work, and so may threads.
class Model {
public:
  /// A @p problem with matrix_files but no matrices has those imported. Throws InputError for an
  /// option that is out of its range.
  explicit Model(io::CaseFile problem, ModelOptions options = {});

  /// With @p settings of the form NAME=VALUE. It computes again only what they touch.
  Model with(const std::vector<std::string> &settings) const;

  /// The same for one number of the case.
  Model with(std::string_view name, double value) const;

  /// What it was made of.
  const io::CaseFile &problem() const;
  const ModelOptions &options() const;

  /// What hybrid, dynamics and rom work on. Throws InputError if the options contradict each other
  /// or the case.
  const hybrid::Model &discretised() const;

private:
  friend class Context;
  const ChosenModel &chosen() const;
  bool has_stored_projection() const;

  struct Parts;
  std::shared_ptr<Parts> parts_;
};

} // namespace kickbeam::analysis
