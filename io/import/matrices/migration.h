#pragma once

#include <kickbeam/io/matrix_files.h>

namespace kickbeam::io {

/// What still holds of a projection of format 1, now that its matrices have these @p dofs: all of
/// it, its modes without their static shapes, or nothing.
std::shared_ptr<const hybrid::Projection> migrated(const StoredProjection &old,
                                                   const hybrid::DofTable &dofs,
                                                   const hybrid::SparseMatrices &whole);

} // namespace kickbeam::io
