#include "import/deck/deck.h"

#include "import/deck/element_types.h"
#include "import/deck/keywords.h"
#include "import/deck/part.h"
#include "import/deck/properties.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

namespace kickbeam::io {
namespace {

constexpr std::size_t max_deck_bytes = 8192 * mebibyte;

class DeckParser {
public:
  explicit DeckParser(std::optional<std::filesystem::path> folder) : folder_(std::move(folder)) {}

  void read(LineReader lines) {
    LineReader *const outer = std::exchange(lines_, &lines);
    for (std::string line; lines.read(line);)
      if (const std::string_view text = trim(line); text.starts_with('*')) {
        if (!text.starts_with("**"))
          take_keyword(deck_fields(text));
      } else if (!text.empty() && block_ == Block::nodes) {
        take_node(deck_fields(text));
      } else if (!text.empty() && block_ == Block::elements) {
        take_element_part(deck_fields(text));
      } else if (!text.empty() && block_ == Block::placement) {
        take_placement(deck_fields(text));
      } else if (!text.empty()) {
        properties_.take_data(deck_fields(text), *part_);
      }
    require_whole_element();
    lines_ = outer;
  }

  /// The nodes outside all instances, such as reference points, come last.
  void assemble() {
    if (instances_ == 0)
      for (const auto &[name, part] : parts_)
        assembly_.append(part);
    assembly_.append(outside_);
  }

  DeckFacts facts() {
    for (const auto &[node, place] : assembly_.places)
      facts_.nodes.push_back(node);
    std::ranges::sort(facts_.nodes);
    std::ranges::set_difference(facts_.nodes, other_unknowns_, std::back_inserter(facts_.points));
    facts_.meshed_nodes = meshed_nodes();
    return std::move(facts_);
  }

  Geometry geometry(const std::string &name) {
    if (assembly_.cells.cell_types.empty())
      throw InputError(fmt::format("{}: it has no *ELEMENT that can be drawn{}{}", name,
                                   skipped_.empty() ? "" : ", only ", fmt::join(skipped_, ", ")));
    if (!skipped_.empty())
      warnings_.push_back(fmt::format("{}: elements of the type {} are not drawn", name,
                                      fmt::join(skipped_, ", ")));
    if (instances_ > 1)
      warnings_.push_back(fmt::format(
          "{}: the nodes of its {} instances are taken to be numbered on from one to the next. To "
          "be sure of the numbers, write the deck without parts and assemblies",
          name, instances_));
    const std::vector<int> nodes = meshed_nodes();
    Geometry geometry = std::move(assembly_.cells);
    for (const int node : nodes)
      geometry.places.push_back(assembly_.places.at(node));
    for (int &node : geometry.connectivity)
      node = static_cast<int>(std::ranges::lower_bound(nodes, node) - nodes.begin());
    geometry.nodes = nodes;
    geometry.warnings = warnings_;
    properties_.describe_elements(assembly_, geometry);
    // With parts, the sets of the assembly count their nodes in another way.
    geometry.may_be_tied =
        properties_.possible_ties(nodes, parts_.empty() ? outside_.node_sets : NumberSets());
    return geometry;
  }

private:
  enum class Block { other, nodes, elements, placement };

  std::vector<int> meshed_nodes() const {
    std::vector<int> nodes = assembly_.cells.connectivity;
    std::ranges::sort(nodes);
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    return nodes;
  }

  std::string place() const {
    return fmt::format("{}, line {}", lines_->name(), lines_->line_number());
  }

  [[noreturn]] void refuse(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", place(), cause));
  }

  int number_in(std::string_view field) const {
    const std::optional<long> number = parse_integer(field);
    if (number < 1 || number > std::numeric_limits<int>::max())
      refuse(fmt::format("{} is not the number of a node or an element", quote(field)));
    return static_cast<int>(*number);
  }

  void require_whole_element() const {
    if (!element_.empty())
      refuse(fmt::format("element {} ends after {} of its {} nodes. The file may be truncated",
                         element_[0], element_.size() - 1, type_.listed));
  }

  void take_keyword(const std::vector<std::string_view> &fields) {
    require_whole_element();
    const std::string keyword = folded_keyword(fields[0]);
    // An included file may go on with the block that is open.
    if (keyword != "*include") {
      block_ = keyword == "*node" ? Block::nodes : Block::other;
      properties_.take_keyword(keyword, fields, *part_, place());
    }
    if (keyword == "*element")
      begin_elements(fields);
    take_assembly_keyword(keyword, fields);
    if (const std::optional<std::string> node =
            keyword == "*rigidbody"            ? keyword_option(fields, "rotnode")
            : keyword == "*pre-tensionsection" ? keyword_option(fields, "node")
                                               : std::nullopt;
        node && parse_integer(*node))
      other_unknowns_.insert(number_in(*node));
    if (folded_keyword(keyword_option(fields, "solver").value_or("")) == "matrixstorage")
      facts_.is_for_calculix = true;
    const bool has_system = keyword == "*node" && keyword_option(fields, "system");
    if ((keyword == "*transform" || keyword == "*system" || has_system) &&
        !std::exchange(is_warned_of_systems_, true))
      warnings_.push_back(place() + ": local coordinates are drawn as if they were global");
    if (const std::optional<std::string> file = keyword_option(fields, "input");
        file && (keyword == "*include" || block_ != Block::other))
      include(*file);
  }

  void begin_elements(const std::vector<std::string_view> &fields) {
    const std::optional<std::string> name = keyword_option(fields, "type");
    if (!name)
      refuse("*ELEMENT needs a TYPE");
    const std::string folded = folded_keyword(*name);
    for (const int direction : directions_of(folded))
      facts_.directions.insert(direction);
    facts_.is_axisymmetric = facts_.is_axisymmetric || folded.starts_with("cax");
    // Those between instances name their nodes as INSTANCE.NODE.
    const std::optional<ElementType> type =
        instances_ > 0 && part_ == &outside_ ? std::nullopt : element_type(folded);
    block_ = type ? Block::elements : Block::other;
    if (type)
      type_ = *type;
    else
      skipped_.insert(quote(*name));
  }

  void take_assembly_keyword(const std::string &keyword,
                             const std::vector<std::string_view> &fields) {
    const auto named = [&](std::string_view option) {
      return lower_case(keyword_option(fields, option).value_or(""));
    };
    if (keyword == "*part") {
      part_ = &parts_[named("name")];
    } else if (keyword == "*instance") {
      if (!parts_.contains(named("part")))
        refuse(fmt::format("the instance is of the part {}, which no *PART before it gives",
                           quote(named("part"))));
      instance_ = parts_.at(named("part"));
      placement_.clear();
      part_ = &instance_;
      block_ = Block::placement;
    } else if (keyword == "*endinstance" && part_ == &instance_) {
      end_instance();
    } else if (keyword == "*endpart") {
      part_ = &outside_;
    }
  }

  /// A line with a translation, and then one with two points on an axis and an angle.
  void take_placement(const std::vector<std::string_view> &fields) {
    const std::size_t count = placement_.empty() ? 3 : 7;
    if (placement_.size() > 3 || fields.size() > count)
      refuse("an instance is placed by a line of three numbers, and then by one of seven");
    for (std::size_t i = 0; i < count; ++i)
      placement_.push_back(coordinate_in(i < fields.size() ? fields[i] : ""));
  }

  void end_instance() {
    constexpr std::size_t most_nodes = 50'000'000;
    const auto point = [this](std::size_t first) {
      return Part::Place{placement_[first], placement_[first + 1], placement_[first + 2]};
    };
    if (!placement_.empty())
      instance_.translate(point(0));
    if (placement_.size() > 3 && placement_.back() != 0.0) {
      if (point(3) == point(6))
        refuse("the instance is turned about an axis whose two points are the same");
      instance_.rotate(point(3), point(6), placement_.back());
    }
    if (assembly_.places.size() + instance_.places.size() > most_nodes)
      refuse(fmt::format("the instances have more than the limit of {} nodes", most_nodes));
    assembly_.append(instance_);
    ++instances_;
    part_ = &outside_;
  }

  void include(const std::string &name) {
    if (constexpr int deepest = 10; !folder_ || ++depth_ > deepest)
      refuse(fmt::format("{} cannot be included: the files include each other, or are too deeply "
                         "nested",
                         quote(name)));
    std::optional<LineReader> lines;
    try {
      lines.emplace(*folder_ / name, max_deck_bytes);
    } catch (const InputError &error) {
      refuse(error.what());
    }
    read(std::move(*lines));
    --depth_;
  }

  double coordinate_in(std::string_view field) const {
    const std::optional<double> value = field.empty() ? 0.0 : parse_number(field);
    // Beyond any structure, and yet far from overflow when it is turned or squared.
    if (constexpr double farthest = 1e30; !value || !(std::abs(*value) < farthest))
      refuse(fmt::format("{} is not a coordinate", quote(field)));
    return *value;
  }

  void take_node(const std::vector<std::string_view> &fields) {
    Part::Place point{};
    for (std::size_t axis = 0; axis < 3 && axis + 1 < fields.size(); ++axis)
      point.at(axis) = coordinate_in(fields[axis + 1]);
    const int node = number_in(fields[0]);
    if (const auto [known, is_new] = part_->places.emplace(node, point);
        !is_new && known->second != point)
      refuse(fmt::format("node {} is given twice, in different places", node));
    part_->highest_node = std::max(part_->highest_node, node);
    properties_.take_node(node, *part_);
  }

  /// An element goes on in the next line until it has all its nodes. A beam may list one more, for
  /// its orientation.
  void take_element_part(const std::vector<std::string_view> &fields) {
    for (std::size_t i = 0; i < fields.size() && element_.size() <= type_.listed; ++i) {
      element_.push_back(number_in(fields[i]));
      if (element_.size() > 1 && !part_->places.contains(element_.back()))
        part_->early_uses.try_emplace(element_.back(), place());
    }
    if (element_.size() <= type_.listed)
      return;
    part_->cells.cell_types.push_back(type_.vtk_type);
    part_->cells.cell_sizes.push_back(static_cast<int>(type_.order.size()));
    for (const std::size_t index : type_.order)
      part_->cells.connectivity.push_back(element_[index + 1]);
    properties_.take_element(element_[0], *part_);
    element_.clear();
  }

  std::optional<std::filesystem::path> folder_;
  LineReader *lines_ = nullptr;
  int depth_ = 0;
  Block block_ = Block::other;
  ElementType type_;
  /// The number of the element that is being read, and its nodes so far.
  std::vector<int> element_;
  /// Nodes and elements go to a part, to an instance of one, or else outside.
  std::map<std::string, Part> parts_;
  Part instance_, outside_, assembly_;
  Part *part_ = &outside_;
  std::vector<double> placement_;
  int instances_ = 0;
  std::set<int> other_unknowns_;
  DeckFacts facts_;
  PropertyReader properties_;
  std::set<std::string> skipped_;
  std::vector<std::string> warnings_;
  bool is_warned_of_systems_ = false;
};

} // namespace

Geometry parse_deck(LineReader lines, const std::optional<std::filesystem::path> &folder) {
  const std::string name = lines.name();
  DeckParser parser(folder);
  parser.read(std::move(lines));
  parser.assemble();
  return parser.geometry(name);
}

DeckFacts read_deck_facts(const std::filesystem::path &file) {
  DeckParser parser(file.parent_path());
  parser.read(LineReader(file, max_deck_bytes));
  parser.assemble();
  return parser.facts();
}

Geometry read_geometry(const std::filesystem::path &file, const hybrid::DofTable &dofs) {
  Geometry geometry = parse_deck(LineReader(file, max_deck_bytes), file.parent_path());
  if (dofs.names().empty())
    throw InputError(fmt::format("{}: its {} nodes cannot be matched with the {} rows of the "
                                 "matrices, which have no names. Give matrices.dofs",
                                 file.string(), geometry.nodes.size(), dofs.size()));
  const Eigen::Index count = std::ssize(geometry.nodes);
  std::vector<Eigen::Triplet<double>> entries;
  Eigen::Index still = 0;
  for (int i = 0; i < count; ++i) {
    const std::size_t before = entries.size();
    for (int axis = 0; axis < 3; ++axis) {
      const std::vector<Eigen::Index> rows = dofs.rows_named({geometry.nodes[i], axis + 1});
      for (const Eigen::Index row : rows)
        entries.emplace_back(3 * i + axis, row, 1.0 / static_cast<double>(rows.size()));
    }
    still += entries.size() == before ? 1 : 0;
  }
  if (still == count)
    throw InputError(file.string() + ": none of its nodes is in the matrices");
  if (2 * still > count)
    geometry.warnings.push_back(fmt::format("{} of the {} nodes of {} are not in the matrices, and "
                                            "are drawn at rest",
                                            still, count, file.string()));
  geometry.displacements.resize(3 * count, dofs.size());
  geometry.displacements.setFromTriplets(entries.begin(), entries.end());
  return geometry;
}

} // namespace kickbeam::io
