#include "deck/element_types.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/geometry.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <set>
#include <unordered_map>
#include <utility>

namespace kickbeam::io {
namespace {

constexpr std::size_t max_deck_bytes = 8192 * mebibyte;

/// Trimmed, and without the empty one that follows a last comma.
std::vector<std::string_view> deck_fields(std::string_view line) {
  std::vector<std::string_view> fields;
  for (std::size_t first = 0, last = 0; first < line.size(); first = last + 1) {
    last = std::min(line.find(',', first), line.size());
    fields.push_back(trim(line.substr(first, last - first)));
  }
  return fields;
}

/// Blanks and case mean nothing in a keyword.
std::string folded_keyword(std::string_view text) {
  std::string word = lower_case(text);
  std::erase(word, ' ');
  return word;
}

std::optional<std::string> keyword_option(const std::vector<std::string_view> &fields,
                                          std::string_view name) {
  for (const std::string_view field : fields)
    if (const std::size_t equals = field.find('=');
        equals != std::string_view::npos && folded_keyword(field.substr(0, equals)) == name) {
      std::string value(trim(field.substr(equals + 1)));
      std::erase(value, '"');
      return value;
    }
  return std::nullopt;
}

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
      }
    require_whole_element();
    lines_ = outer;
  }

  Geometry finish(const std::string &name) {
    if (geometry_.cell_types.empty())
      throw InputError(fmt::format("{}: it has no *ELEMENT that can be drawn{}{}", name,
                                   skipped_.empty() ? "" : ", only ", fmt::join(skipped_, ", ")));
    if (!skipped_.empty())
      geometry_.warnings.push_back(fmt::format("{}: elements of the type {} are not drawn", name,
                                               fmt::join(skipped_, ", ")));
    for (const auto &[node, place] : early_uses_)
      if (!places_.contains(node))
        throw InputError(
            fmt::format("{}: an element has the node {}, which no *NODE gives", place, node));
    std::vector<int> &nodes = geometry_.nodes = geometry_.connectivity;
    std::ranges::sort(nodes);
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    for (const int node : nodes)
      geometry_.places.push_back(places_.at(node));
    for (int &node : geometry_.connectivity)
      node = static_cast<int>(std::ranges::lower_bound(nodes, node) - nodes.begin());
    return std::move(geometry_);
  }

private:
  enum class Block { other, nodes, elements };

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
    if (keyword != "*include")
      block_ = keyword == "*node" ? Block::nodes : Block::other;
    if (keyword == "*element") {
      const std::optional<std::string> name = keyword_option(fields, "type");
      if (!name)
        refuse("*ELEMENT needs a TYPE");
      const std::optional<ElementType> type = element_type(folded_keyword(*name));
      block_ = type ? Block::elements : Block::other;
      if (type)
        type_ = *type;
      else
        skipped_.insert(quote(*name));
    }
    const bool has_system = keyword == "*node" && keyword_option(fields, "system");
    if ((keyword == "*transform" || keyword == "*system" || has_system) &&
        !std::exchange(is_warned_of_systems_, true))
      geometry_.warnings.push_back(place() +
                                   ": local coordinates are drawn as if they were global");
    if (const std::optional<std::string> file = keyword_option(fields, "input");
        file && (keyword == "*include" || block_ != Block::other))
      include(*file);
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

  void take_node(const std::vector<std::string_view> &fields) {
    std::array<double, 3> point{};
    for (std::size_t axis = 0; axis < 3 && axis + 1 < fields.size(); ++axis) {
      const std::string_view field = fields[axis + 1];
      const std::optional<double> value = field.empty() ? 0.0 : parse_number(field);
      if (!value || !(std::abs(*value) < 1e30))
        refuse(fmt::format("{} is not a coordinate", quote(field)));
      point.at(axis) = *value;
    }
    if (const auto [known, is_new] = places_.emplace(number_in(fields[0]), point);
        !is_new && known->second != point)
      refuse(fmt::format("node {} is given twice. Parts that number their nodes alike must be "
                         "written as one mesh, without parts and assemblies",
                         known->first));
  }

  /// An element goes on in the next line until it has all its nodes. A beam may list one more, for
  /// its orientation.
  void take_element_part(const std::vector<std::string_view> &fields) {
    for (std::size_t i = 0; i < fields.size() && element_.size() <= type_.listed; ++i) {
      element_.push_back(number_in(fields[i]));
      if (element_.size() > 1 && !places_.contains(element_.back()))
        early_uses_.try_emplace(element_.back(), place());
    }
    if (element_.size() <= type_.listed)
      return;
    geometry_.cell_types.push_back(type_.vtk_type);
    geometry_.cell_sizes.push_back(static_cast<int>(type_.order.size()));
    for (const std::size_t index : type_.order)
      geometry_.connectivity.push_back(element_[index + 1]);
    element_.clear();
  }

  std::optional<std::filesystem::path> folder_;
  LineReader *lines_ = nullptr;
  int depth_ = 0;
  Block block_ = Block::other;
  ElementType type_;
  /// The number of the element that is being read, and its nodes so far.
  std::vector<int> element_;
  std::unordered_map<int, std::array<double, 3>> places_;
  /// Where nodes were first used, if that was before they were given.
  std::map<int, std::string> early_uses_;
  std::set<std::string> skipped_;
  bool is_warned_of_systems_ = false;
  /// Its connectivity has the numbers of nodes until the end.
  Geometry geometry_;
};

/// Without names, the rows must be those of each node in turn.
hybrid::DofTable with_names(const hybrid::DofTable &dofs, const std::string &file,
                            Geometry &geometry) {
  if (!dofs.names().empty())
    return dofs;
  const Eigen::Index each = dofs.size() / std::ssize(geometry.nodes);
  if (each * std::ssize(geometry.nodes) != dofs.size() || (each != 2 && each != 3 && each != 6))
    throw InputError(fmt::format("{}: its {} nodes cannot be matched with the {} rows of the "
                                 "matrices, which have no names. Give matrices.dofs",
                                 file, geometry.nodes.size(), dofs.size()));
  geometry.warnings.push_back(
      fmt::format("the rows have no names, and are drawn as the directions 1 "
                  "to {} of each node of {} in turn. If they are not, give "
                  "matrices.dofs",
                  each, file));
  std::vector<hybrid::DofName> names;
  for (const int node : geometry.nodes)
    for (int direction = 1; direction <= each; ++direction)
      names.push_back({node, direction});
  return {names, dofs.is_held(), dofs.masses()};
}

} // namespace

Geometry parse_deck(LineReader lines, const std::optional<std::filesystem::path> &folder) {
  const std::string name = lines.name();
  DeckParser parser(folder);
  parser.read(std::move(lines));
  return parser.finish(name);
}

Geometry read_geometry(const std::filesystem::path &file, const hybrid::DofTable &dofs) {
  Geometry geometry = parse_deck(LineReader(file, max_deck_bytes), file.parent_path());
  const hybrid::DofTable named = with_names(dofs, file.string(), geometry);
  const Eigen::Index count = std::ssize(geometry.nodes);
  std::vector<Eigen::Triplet<double>> entries;
  Eigen::Index still = 0;
  for (int i = 0; i < count; ++i) {
    const std::size_t before = entries.size();
    for (int axis = 0; axis < 3; ++axis) {
      const std::vector<Eigen::Index> rows = named.rows_named({geometry.nodes[i], axis + 1});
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
