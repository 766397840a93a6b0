#pragma once

#include <kickbeam/hybrid/imported.h>

#include <filesystem>
#include <iosfwd>
#include <optional>
#include <vector>

namespace kickbeam::io {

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

/// If the @p projection_file was made from files with the same content, the matrices begin with its
/// projection, and their entries are not read until they are needed. One of format 1 is first
/// held against them, and keeps what is still right. Throws InputError.
std::shared_ptr<const hybrid::ImportedMatrices>
import_matrices(const MatrixFiles &files,
                const std::optional<std::filesystem::path> &projection_file = std::nullopt);

/// What a projection file holds.
struct StoredProjection {
  hybrid::ImportedMatrices::Summary summary;
  std::shared_ptr<const hybrid::Projection> projection;
  /// Format 1 has no translations, roundings or deck, and may have a wrong base load.
  int format = 2;
};

void write_projection(std::ostream &stream, const StoredProjection &stored);

/// None if it is damaged, of a newer format, or has another @p digest than one that is given.
std::optional<StoredProjection> read_projection(std::istream &stream, std::string_view digest = "");

} // namespace kickbeam::io
