#pragma once

// The ways in which programs export a support without leaving out its rows. What is assumed goes to
// the warnings.

#include <kickbeam/hybrid/imported.h>
#include <kickbeam/io/matrix_entries.h>

namespace kickbeam::io {

/// Adds to the rows that @p is_held each Lagrange multiplier of the @p stiffness, with the one row
/// that it holds. Throws InputError for one that ties several rows together.
void hold_by_multipliers(const MatrixEntries &stiffness, const MatrixEntries &mass,
                         std::vector<bool> &is_held, std::vector<std::string> &warnings);

/// Adds those that are empty and, if it @p holds_stiff_rows, those with a huge stiffness of their
/// own. A row that has nothing but damping is given a trace of mass instead.
void find_held_rows(hybrid::SparseMatrices &matrices, bool holds_stiff_rows,
                    std::vector<bool> &is_held, std::vector<std::string> &warnings);

/// Throws InputError if no mass is left.
void remove_held_rows(hybrid::SparseMatrices &matrices, const std::vector<bool> &is_held);

} // namespace kickbeam::io
