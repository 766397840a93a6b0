#pragma once

#include "import/deck/deck.h"

#include <kickbeam/io/matrix_entries.h>
#include <kickbeam/io/matrix_files.h>

namespace kickbeam::io {

/// That of the case, or else CalculiX's beside the stiffness.
std::optional<std::filesystem::path> dof_file_of(const MatrixFiles &files);

/// From the matrices themselves, a file of names or the @p deck; none if none of these has them.
/// @p all begin with the stiffness and the mass, and are given one size and one order of rows.
std::vector<hybrid::DofName> name_rows(const MatrixFiles &files, const DeckFacts &deck,
                                       std::vector<MatrixEntries> &all,
                                       std::vector<std::string> &warnings);

} // namespace kickbeam::io
