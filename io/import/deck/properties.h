#pragma once

#include "import/deck/part.h"

#include <set>

namespace kickbeam::io {

/// Reads what stress needs beyond the mesh: sets, sections, materials, supports and ties. It
/// refuses nothing, since the mesh can be drawn without them. Faults are kept with the elements.
class PropertyReader {
public:
  /// Each line of the deck but *INCLUDE, with the @p part that is being read.
  void take_keyword(const std::string &keyword, const std::vector<std::string_view> &fields,
                    Part &part, const std::string &place);
  void take_data(const std::vector<std::string_view> &fields, Part &part);

  /// Those that the lines of the last *NODE or *ELEMENT have given.
  void take_node(int number, Part &part) const;
  void take_element(int number, Part &part) const;

  /// Gives the @p geometry of an @p assembly its elements and their kinds, and adds to its
  /// warnings.
  void describe_elements(const Part &assembly, Geometry &geometry) const;

  /// Geometry::may_be_tied, for @p nodes that may be in these @p sets.
  std::vector<bool> possible_ties(const std::vector<int> &nodes, const NumberSets &sets) const;

private:
  enum class Block { other, listed_set, generated_set, elastic, boundary };

  struct Material {
    /// That of its *ELASTIC, if it has one.
    std::string place{};
    std::string fault{};
    std::size_t rows = 0;
    double youngs_modulus = 0.0;
    double poissons_ratio = 0.0;
  };

  struct Section {
    std::string place{};
    std::string material{};
    bool has_orientation = false;
  };

  void begin_elastic(const std::string &type, const std::string &place);
  void take_elastic(const std::vector<std::string_view> &fields);
  void take_boundary(const std::vector<std::string_view> &fields, Part &part);
  ElementKind kind_of(const Part::Element &element, std::set<std::string> &warnings) const;

  Block block_ = Block::other;
  /// The set that the block adds to, and whether it is one of nodes.
  std::string set_;
  bool is_of_nodes_ = false;
  std::vector<std::string> types_;
  std::vector<Section> sections_;
  std::map<std::string, Material> materials_;
  Material *material_ = nullptr;
  bool has_ties_ = false;
};

} // namespace kickbeam::io
