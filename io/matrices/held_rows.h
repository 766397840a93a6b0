#pragma once

#include <kickbeam/hybrid/imported.h>

namespace kickbeam::io {

/// Adds to those that @p is_held the rows that are empty or have a huge stiffness on the diagonal,
/// and takes them all out of the @p matrices. What it assumes goes to the @p warnings.
void hold_rows(hybrid::SparseMatrices &matrices, std::vector<bool> &is_held,
               std::vector<std::string> &warnings);

} // namespace kickbeam::io
