#include "model_choice.h"

#include <kickbeam/analysis/command_table.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>

#include <fmt/core.h>
#include <oneapi/tbb/task_arena.h>

#include <mutex>

namespace kickbeam::analysis {

struct Model::Parts {
  io::CaseFile problem;
  ModelOptions options;
  /// What this one is a change of, until it has been built.
  std::optional<Model> original{};
  /// That which came with imported matrices.
  std::weak_ptr<const hybrid::Projection> stored_projection{};
  std::mutex mutex{};
  std::optional<ChosenModel> chosen{};
};

Model::Model(io::CaseFile problem, ModelOptions options) {
  check(options_of(options));
  if (options.mesh && problem.mesh_file != options.mesh)
    problem = io::with_settings(problem, {mesh_setting(*options.mesh)});
  else if (problem.matrix_files && !problem.matrices)
    problem.matrices = {.imported = io::import_matrices(*problem.matrix_files)};
  io::read_contents(problem);
  parts_ = std::make_shared<Parts>();
  if (const hybrid::ImportedMatrices *const imported = hybrid::imported_of(problem))
    parts_->stored_projection = imported->projection();
  parts_->problem = std::move(problem);
  parts_->options = std::move(options);
}

Model Model::with(const std::vector<std::string> &settings) const {
  Model changed(io::with_settings(problem(), settings), options());
  changed.parts_->stored_projection = parts_->stored_projection;
  // A spare frequency may be one at which the case cannot be solved.
  if (!problem().has_spare_frequency &&
      hybrid::Layout(changed.problem()).has_basis_of(hybrid::Layout(problem()))) {
    const std::lock_guard lock(parts_->mutex);
    changed.parts_->original = parts_->original.value_or(*this);
  }
  return changed;
}

Model Model::with(std::string_view name, double value) const {
  return with({fmt::format("{}={}", name, value)});
}

const io::CaseFile &Model::problem() const {
  return parts_->problem;
}

const ModelOptions &Model::options() const {
  return parts_->options;
}

const hybrid::Model &Model::discretised() const {
  return chosen().model;
}

const ChosenModel &Model::chosen() const {
  const std::lock_guard lock(parts_->mutex);
  if (parts_->original) {
    ChosenModel adapted = parts_->original->chosen();
    adapted.model = adapted.model.with_case(problem());
    parts_->chosen = std::move(adapted);
  } else if (!parts_->chosen) {
    // While it waits for its parallel parts, this thread must take up no task that wants the lock.
    parts_->chosen =
        tbb::this_task_arena::isolate([this] { return build_model(options(), problem()); });
  }
  parts_->original.reset();
  return parts_->chosen.value();
}

bool Model::has_stored_projection() const {
  return hybrid::imported_of(problem())->projection() == parts_->stored_projection.lock();
}

} // namespace kickbeam::analysis
