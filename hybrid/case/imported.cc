#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/imported.h>

namespace kickbeam {

Eigen::Index Matrices::size() const {
  return imported ? imported->dofs().size() : mass.rows();
}

bool Matrices::has_damping() const {
  return imported ? imported->summary().has_damping : !damping.isZero(0.0);
}

namespace hybrid {

ImportedMatrices::ImportedMatrices(Summary summary, Loader load, ProjectionPointer known)
    : summary_(std::move(summary)), load_(std::move(load)), projection_(std::move(known)) {}

const SparseMatrices &ImportedMatrices::whole() const {
  const std::lock_guard lock(whole_mutex_);
  if (!whole_)
    whole_ = load_();
  return *whole_;
}

ImportedMatrices::ProjectionPointer ImportedMatrices::projection() const {
  const std::lock_guard lock(projection_mutex_);
  return projection_;
}

ImportedMatrices::ProjectionPointer ImportedMatrices::update_projection(
    const std::function<ProjectionPointer(const ProjectionPointer &)> &extend) const {
  const std::lock_guard lock(projection_mutex_);
  return projection_ = extend(projection_);
}

} // namespace hybrid
} // namespace kickbeam
