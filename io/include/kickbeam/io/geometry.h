#pragma once

// The mesh of an imported model, as it is drawn, with what its stress needs.

#include <kickbeam/general/sparse_matrix.h>
#include <kickbeam/hybrid/dof_table.h>
#include <kickbeam/io/text_file.h>

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace kickbeam::io {

/// What the elements of one type and one section share.
struct ElementKind {
  /// In lower case, as in "c3d20r".
  std::string type{};
  double youngs_modulus = 0.0;
  double poissons_ratio = 0.0;
  /// Why it lacks those two, to follow "element 7" in a message. It is empty if it has them.
  std::string fault{};
};

struct Geometry {
  struct Element {
    /// That in the deck, or in its part.
    int number = 0;
    /// An index into the element_kinds.
    std::size_t kind = 0;
  };

  /// The number, ascending, and the place of each node that an element has.
  std::vector<int> nodes{};
  std::vector<std::array<double, 3>> places{};
  /// The cells as VTK has them: a type each, and all their indices into the nodes, end to end.
  std::vector<std::uint8_t> cell_types{};
  std::vector<int> cell_sizes{};
  std::vector<int> connectivity{};
  /// It takes the degrees of freedom to x, y and z of each node in turn.
  SparseMatrix displacements{};
  std::vector<std::string> warnings{};
  /// One for each cell.
  std::vector<Element> elements{};
  std::vector<ElementKind> element_kinds{};
  /// Empty unless the deck ties nodes to others. Then it tells for each row of the displacements
  /// that no support is known there, so that it need not be at rest if the matrices lack it.
  std::vector<bool> may_be_tied{};
};

/// The nodes and elements of an input deck of CalculiX or Abaqus, without the displacements. Each
/// instance of a part is put in its place, and numbered on from the one before. Files that the deck
/// includes are relative to the @p folder, and are refused without one.
Geometry parse_deck(LineReader lines, const std::optional<std::filesystem::path> &folder = {});

/// The same from a @p file, with the displacements of matrices that have these @p dofs.
Geometry read_geometry(const std::filesystem::path &file, const hybrid::DofTable &dofs);

/// What can be seen of the cells, each as the indices of its corners in order: the faces that no
/// two solids share, shells as they are, and beams by their ends.
std::vector<std::vector<int>> surface_of(const Geometry &geometry);

} // namespace kickbeam::io
