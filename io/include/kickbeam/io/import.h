#pragma once

#include <kickbeam/hybrid/case.h>

#include <filesystem>

namespace kickbeam::io {

/// One matrix of a finite element model.
struct MatrixSource {
  /// It may end in ":NAME", for one of the matrices in a file.
  std::filesystem::path file{};
  /// In its place, what a case file has written out.
  Eigen::MatrixXd rows{};
  /// Where the case names it.
  std::string place{};

  bool is_given() const { return !file.empty() || rows.size() > 0; }
};

/// The table [matrices] of a case, if it has more than matrices that are written out.
struct MatrixFiles {
  MatrixSource mass{};
  MatrixSource stiffness{};
  MatrixSource damping{};
  /// The names of the rows. By default, CalculiX's .dof beside its stiffness.
  std::optional<std::filesystem::path> dofs{};
  /// The deck that they were made from. For CalculiX, that beside the stiffness serves too, for
  /// all but drawing.
  std::optional<std::filesystem::path> geometry{};
  /// The points to hold, and where the case lists them.
  std::vector<double> fixed{};
  std::string fixed_place{};
  /// Whether a row with a huge stiffness of its own is taken to be held.
  bool holds_stiff_rows = true;
};

/// For Matrices::imported. If the @p projection_file was made from files with the same content, the
/// matrices begin with its projection, and their entries are not read until they are needed. One of
/// format 1 is first held against them, and keeps what is still right. Throws InputError.
std::shared_ptr<const hybrid::ImportedMatrices>
import_matrices(const MatrixFiles &files,
                const std::optional<std::filesystem::path> &projection_file = std::nullopt);

} // namespace kickbeam::io
