#pragma once

#include "case/case_draft.h"

#include <array>

namespace kickbeam::io {

inline constexpr std::array<std::string_view, 7> matrices_keys{
    "matrices.mass",     "matrices.stiffness", "matrices.damping",   "matrices.dofs",
    "matrices.geometry", "matrices.fixed",     "matrices.stiff_rows"};

/// One of those keys. A matrix that is written out goes to @p written, and all else to @p files.
void assign_to_matrices(MatrixFiles &files, Matrices &written, const Assignment &given);

/// If the @p files have anything, they take the matrices that are written out too.
void finish_matrices(MatrixFiles files, CaseFile &problem);

/// The reverse, for a case that has such files.
MatrixFiles reopen_matrices(CaseFile &problem);

} // namespace kickbeam::io
