// The syntax of formats 2.2 and 4.1, as in the chapter "Gmsh file formats" of its manual. No count
// in the file is trusted with an allocation, and every pass of a loop consumes input.

#include "content.h"

#include "scanner.h"

#include <kickbeam/io/text.h>
#include <kickbeam/io/text_file.h>

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <limits>

namespace kickbeam::io::gmsh {
namespace {

/// Of nodes, of elements, of entities and of names.
constexpr std::size_t max_items = 250'000;
constexpr long max_groups_per_entity = 32;

/// The number of nodes by element type: the point, and the lines of order 1 to 10.
const std::map<long, int> node_counts{{15, 1}, {1, 2},  {8, 3},  {26, 4},  {27, 5}, {28, 6},
                                      {62, 7}, {63, 8}, {64, 9}, {65, 10}, {66, 11}};

std::string describe_element_type(long type) {
  static const std::map<long, std::string> names{
      {2, "a triangle"},    {9, "a triangle"},    {3, "a quadrangle"},   {10, "a quadrangle"},
      {16, "a quadrangle"}, {4, "a tetrahedron"}, {11, "a tetrahedron"}, {5, "a hexahedron"},
      {6, "a prism"},       {7, "a pyramid"}};
  const auto found = names.find(type);
  return found == names.end() ? fmt::format("of type {}", type) : found->second;
}

class Parser {
public:
  Parser(std::string_view bytes, std::string_view name)
      : in_(bytes, name), content_{std::string(name)} {}

  Content parse() {
    read_format();
    while (!in_.is_exhausted())
      read_section(in_.word("a section"));
    return std::move(content_);
  }

private:
  void read_format() {
    std::string_view first = in_.is_exhausted() ? "" : in_.word("$MeshFormat");
    while (first == "$Comments") {
      in_.skip_past("$EndComments");
      first = in_.word("$MeshFormat");
    }
    if (first != "$MeshFormat")
      in_.fail("this is not a Gmsh mesh of format 2.2 or 4.1, which begins with $MeshFormat. To "
               "mesh a .geo script, run: gmsh -1 FILE.geo");

    const double version = in_.real("the format's version");
    is_legacy_ = version >= 2.0 && version <= 2.2;
    if (!is_legacy_ && version != 4.1)
      in_.fail(fmt::format("format {} is not supported. Save the mesh with Gmsh's option "
                           "-format msh41 or -format msh22",
                           format_number(version)));
    const long file_type = in_.integer("the file type");
    if (file_type != 0 && file_type != 1)
      in_.fail("the file type must be 0 for ASCII or 1 for binary");
    is_binary_ = file_type == 1;
    const long data_size = in_.integer("the data size");
    if (is_binary_)
      read_layout(data_size);
    close("$MeshFormat");
  }

  /// The data size is that of a double in format 2.2, whose counts are ints, and of a size_t
  /// in 4.1.
  void read_layout(long data_size) {
    if (data_size != 8 && (is_legacy_ || data_size != 4))
      in_.fail(fmt::format("a data size of {} bytes is not supported", data_size));
    layout_.size_bytes = is_legacy_ ? 4 : static_cast<std::size_t>(data_size);
    begin_data();
    const long one = in_.integer("the byte-order mark");
    if (one != 1 && one != 0x01000000)
      in_.fail("the header says that the file is binary, but the byte-order mark is missing");
    layout_.is_byte_swapped = one != 1;
  }

  void read_section(std::string_view section) {
    if (section == "$PhysicalNames")
      read_group_names();
    else if (is_legacy_ && (section == "$Nodes" || section == "$ParametricNodes"))
      read_legacy_nodes(section == "$ParametricNodes");
    else if (is_legacy_ && section == "$Elements")
      read_legacy_elements();
    else if (!is_legacy_ && section == "$Entities")
      read_entities();
    else if (section == "$Nodes")
      read_blocks(&Parser::read_node_block, "nodes");
    else if (section == "$Elements")
      read_blocks(&Parser::read_element_block, "elements");
    else
      return skip_section(section);
    close(section);
  }

  void skip_section(std::string_view section) {
    if (section == "$PartitionedEntities")
      in_.fail("the mesh is partitioned. Save it in one piece");
    if (!section.starts_with('$') || section.starts_with("$End"))
      in_.fail(fmt::format("expected a section such as $Nodes, but found {}", quote(section)));
    in_.skip_past(end_of(section));
  }

  static std::string end_of(std::string_view section) {
    return fmt::format("$End{}", section.substr(1));
  }

  void begin_data() {
    if (is_binary_)
      in_.begin_binary(layout_);
  }

  void close(std::string_view section) {
    in_.end_binary();
    const std::string end = end_of(section);
    if (const std::string_view found = in_.word(end); found != end)
      in_.fail(fmt::format("expected {}, but found {}: the section holds more than it announces",
                           end, quote(found)));
  }

  void check_limit(std::size_t count, std::string_view items) const {
    if (count > max_items)
      in_.fail(fmt::format("the mesh has more than {} {}, which is the limit", max_items, items));
  }

  void skip_reals(long count, std::string_view what) {
    for (; count > 0; --count)
      in_.real(what);
  }

  long read_dimension() {
    const long dimension = in_.integer("a dimension");
    if (dimension < 0 || dimension > 3)
      in_.fail(fmt::format("a dimension cannot be {}", dimension));
    return dimension;
  }

  /// A minus sign only says that the group runs against its curve.
  long read_group() {
    const long group = in_.integer("the number of a physical group");
    if (group < -std::numeric_limits<int>::max() || group > std::numeric_limits<int>::max())
      in_.fail("the number of a physical group is out of range");
    return std::abs(group);
  }

  void read_group_names() {
    for (long n = in_.size("the number of names"); n > 0; --n) {
      const long dimension = read_dimension();
      const long group = read_group();
      std::string_view name = in_.rest_of_line();
      if (name.size() >= 2 && name.starts_with('"') && name.ends_with('"'))
        name = trim(name.substr(1, name.size() - 2));
      if (!name.empty())
        content_.group_names[{dimension, group}] = valid_utf8(name);
      check_limit(content_.group_names.size(), "names");
    }
  }

  void read_node(long tag) {
    Point point;
    for (double &coordinate : point) {
      coordinate = in_.real("a node's coordinate");
      if (!std::isfinite(coordinate))
        in_.fail(fmt::format("node {} has a coordinate that is not finite", tag));
    }
    if (!content_.nodes.emplace(tag, point).second)
      in_.fail(fmt::format("node {} is defined twice", tag));
    check_limit(content_.nodes.size(), "nodes");
  }

  void read_element(long tag, long type, const std::vector<long> &groups) {
    const auto count = node_counts.find(type);
    if (count == node_counts.end())
      in_.fail(fmt::format("element {} is {}, but a beam is made of line elements only. Mesh its "
                           "centre line with gmsh -1",
                           tag, describe_element_type(type)));
    Element element{.tag = tag, .groups = groups};
    for (int i = 0; i < count->second; ++i) {
      const long node = in_.size("a node of an element");
      if (!content_.nodes.contains(node))
        in_.fail(fmt::format("element {} uses node {}, which is not defined", tag, node));
      element.nodes.push_back(node);
    }
    (count->second == 1 ? content_.points : content_.lines).push_back(std::move(element));
    check_limit(content_.points.size() + content_.lines.size(), "elements");
  }

  void read_legacy_nodes(bool is_parametric) {
    long count = in_.size("the number of nodes");
    for (begin_data(); count > 0; --count) {
      read_node(in_.size("a node's number"));
      if (is_parametric) {
        const long dimension = read_dimension();
        in_.integer("an entity's number");
        skip_reals(dimension < 3 ? dimension : 0, "a parametric coordinate");
      }
    }
  }

  /// Text gives the type and the number of tags with each element; binary once for a run of them.
  void read_legacy_elements() {
    long count = in_.size("the number of elements");
    long type = 0;
    long tags = 0;
    long left_in_run = 0;
    for (begin_data(); count > 0; --count, --left_in_run) {
      if (is_binary_ && left_in_run <= 0) {
        type = in_.integer("an element type");
        left_in_run = in_.size("the number of elements of a type");
        tags = in_.size("the number of tags");
      }
      const long tag = in_.size("an element's number");
      if (!is_binary_) {
        type = in_.integer("an element type");
        tags = in_.size("the number of tags");
      }
      const long group = tags > 0 ? read_group() : 0;
      for (long i = 1; i < tags; ++i)
        in_.integer("an element's tag");
      read_element(tag, type, group == 0 ? std::vector<long>{} : std::vector<long>{group});
    }
  }

  void read_entities() {
    begin_data();
    std::array<long, 4> counts{};
    for (long &count : counts)
      count = in_.size("the number of entities");
    long dimension = 0;
    for (const long count : counts) {
      for (long i = 0; i < count; ++i)
        read_entity(dimension);
      ++dimension;
    }
  }

  void read_entity(long dimension) {
    const long tag = in_.integer("an entity's number");
    if (dimension == 0)
      for (double &coordinate : content_.vertices.emplace_back())
        coordinate = in_.real("an entity's coordinate");
    else
      skip_reals(6, "an entity's coordinate");
    check_limit(content_.vertices.size(), "entities");
    const long count = in_.size("the number of an entity's physical groups");
    if (count > max_groups_per_entity)
      in_.fail(fmt::format("entity {} is in {} physical groups; the limit is {}", tag, count,
                           max_groups_per_entity));
    std::vector<long> groups;
    for (long i = 0; i < count; ++i)
      groups.push_back(read_group());
    entity_groups_[{dimension, tag}] = std::move(groups);
    check_limit(entity_groups_.size(), "entities");
    for (long n = dimension == 0 ? 0 : in_.size("the number of bounding entities"); n > 0; --n)
      in_.integer("a bounding entity");
  }

  /// Format 4.1 lists nodes and elements in blocks, one for each entity.
  void read_blocks(long (Parser::*read_block)(), std::string_view items) {
    begin_data();
    long blocks = in_.size("the number of blocks");
    const long announced = in_.size("the section's total");
    in_.size("the lowest number");
    in_.size("the highest number");
    long found = 0;
    for (; blocks > 0; --blocks)
      found += (this->*read_block)();
    if (found != announced)
      in_.fail(fmt::format("the section announces {} {} but holds {}", announced, items, found));
  }

  long read_node_block() {
    const long dimension = read_dimension();
    in_.integer("an entity's number");
    const bool is_parametric = in_.integer("the parametric flag") != 0;
    const long count = in_.size("the number of nodes in a block");
    check_limit(static_cast<std::size_t>(count), "nodes");
    std::vector<long> tags;
    for (long i = 0; i < count; ++i)
      tags.push_back(in_.size("a node's number"));
    for (const long tag : tags) {
      read_node(tag);
      skip_reals(is_parametric ? dimension : 0, "a parametric coordinate");
    }
    return count;
  }

  long read_element_block() {
    const long dimension = read_dimension();
    const auto entity = entity_groups_.find({dimension, in_.integer("an entity's number")});
    const std::vector<long> groups =
        entity == entity_groups_.end() ? std::vector<long>{} : entity->second;
    const long type = in_.integer("an element type");
    const long count = in_.size("the number of elements in a block");
    for (long i = 0; i < count; ++i)
      read_element(in_.size("an element's number"), type, groups);
    return count;
  }

  Scanner in_;
  Scanner::Layout layout_{};
  bool is_legacy_ = false;
  bool is_binary_ = false;
  /// The physical groups of each entity, by its dimension and number.
  std::map<std::pair<long, long>, std::vector<long>> entity_groups_;
  Content content_;
};

/// Binary files must be taken as they are, and text may come in any encoding.
bool has_byte_order_word(std::string_view bytes) {
  using namespace std::string_view_literals;
  const std::size_t format = bytes.find("$MeshFormat");
  if (format == std::string_view::npos)
    return false;
  const std::string_view header = bytes.substr(format, 64);
  return header.find("\n\1\0\0\0"sv) != std::string_view::npos ||
         header.find("\n\0\0\0\1"sv) != std::string_view::npos;
}

} // namespace

Content parse_content(std::string_view bytes, std::string_view name) {
  if (has_byte_order_word(bytes))
    return Parser(bytes, name).parse();
  return Parser(decode_text(bytes, std::string(name)), name).parse();
}

} // namespace kickbeam::io::gmsh
