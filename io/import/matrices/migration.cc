#include "import/matrices/migration.h"

#include <kickbeam/sparse/projection.h>

#include <algorithm>

namespace kickbeam::io {

std::shared_ptr<const hybrid::Projection> migrated(const StoredProjection &old,
                                                   const hybrid::DofTable &dofs,
                                                   const hybrid::SparseMatrices &whole) {
  const hybrid::Projection &before = *old.projection;
  if (old.summary.dofs.is_held() != dofs.is_held() ||
      before.inertias.cols() != whole.inertias.cols())
    return nullptr;
  const auto now = std::make_shared<hybrid::Projection>(before);
  const Eigen::Index rigid = (before.stiffnesses.array() == 0.0).count();
  now->stiffnesses.head(rigid) =
      accurate_projection(whole.stiffness.entries, before.shapes.leftCols(rigid)).diagonal();
  now->warnings.clear();
  sparse::mark_rigid_motions(whole.stiffness, *now);
  if (now->stiffnesses != before.stiffnesses)
    return nullptr;

  now->inertias = before.shapes.transpose() * whole.inertias;
  // A greater change is no round-off: the base now moves other rows.
  if (constexpr double round_off = 1e-9; !now->inertias.isApprox(before.inertias, round_off))
    now->inertia_columns.clear();
  // A point was the mean of all rows with its name.
  std::erase_if(now->points, [&dofs](double point) {
    const std::optional<hybrid::DofName> name = hybrid::DofName::of_point(point);
    return name && std::ranges::count(dofs.names(), *name) != std::ssize(dofs.rows_named(*name));
  });
  return now;
}

} // namespace kickbeam::io
