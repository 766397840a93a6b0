#include "import/deck/properties.h"

#include "import/deck/keywords.h"

#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::io {
namespace {

/// Whether it makes some degrees of freedom depend on others.
bool is_tying_keyword(std::string_view keyword) {
  static const std::set<std::string_view> keywords{"*coupling",
                                                   "*distributingcoupling",
                                                   "*embeddedelement",
                                                   "*equation",
                                                   "*kinematiccoupling",
                                                   "*mpc",
                                                   "*pre-tensionsection",
                                                   "*rigidbody",
                                                   "*shelltosolidcoupling",
                                                   "*tie"};
  return keywords.contains(keyword);
}

/// The nodes that are held in a direction. No set of a deck has a comma in its name.
std::string held_set(long direction) {
  return fmt::format("held,{}", direction);
}

} // namespace

void PropertyReader::take_keyword(const std::string &keyword,
                                  const std::vector<std::string_view> &fields, Part &part,
                                  const std::string &place) {
  const auto option = [&](std::string_view name) {
    return keyword_option(fields, name).value_or("");
  };
  block_ = keyword == "*boundary" ? Block::boundary : Block::other;
  has_ties_ = has_ties_ || is_tying_keyword(keyword);
  is_of_nodes_ = keyword == "*node" || keyword == "*nset";
  set_ = option(is_of_nodes_ ? "nset" : "elset");
  if (keyword == "*nset" || keyword == "*elset") {
    const bool is_generated = std::ranges::any_of(
        fields, [](std::string_view field) { return folded_keyword(field) == "generate"; });
    block_ = is_generated ? Block::generated_set : Block::listed_set;
  } else if (keyword == "*element") {
    types_.push_back(folded_keyword(option("type")));
  } else if (keyword == "*solidsection") {
    part.sections.emplace_back(set_, sections_.size());
    sections_.push_back({place, option("material"), !option("orientation").empty()});
  } else if (keyword == "*material") {
    material_ = &materials_[folded_keyword(option("name"))];
  } else if (keyword == "*elastic" && material_ != nullptr) {
    begin_elastic(option("type"), place);
  }
}

void PropertyReader::take_data(const std::vector<std::string_view> &fields, Part &part) {
  NumberSets &sets = is_of_nodes_ ? part.node_sets : part.element_sets;
  if (block_ == Block::listed_set)
    sets.add_list(set_, fields);
  else if (block_ == Block::generated_set)
    sets.add_range(set_, fields);
  else if (block_ == Block::elastic)
    take_elastic(fields);
  else if (block_ == Block::boundary)
    take_boundary(fields, part);
}

void PropertyReader::take_node(int number, Part &part) const {
  if (!set_.empty())
    part.node_sets.add(set_, number);
}

void PropertyReader::take_element(int number, Part &part) const {
  part.elements.push_back({number, types_.size() - 1});
  if (!set_.empty())
    part.element_sets.add(set_, number);
}

void PropertyReader::begin_elastic(const std::string &type, const std::string &place) {
  if (!material_->place.empty())
    material_->fault = "is the second that the material has";
  else if (!type.empty() && !folded_keyword(type).starts_with("iso"))
    material_->fault =
        fmt::format("is of the type {}, and only isotropic materials are supported", quote(type));
  else
    block_ = Block::elastic;
  material_->place = place;
}

void PropertyReader::take_elastic(const std::vector<std::string_view> &fields) {
  if (material_->rows++ > 0)
    return;
  const std::optional<double> modulus = parse_number(fields[0]);
  const std::optional<double> ratio =
      fields.size() < 2 || fields[1].empty() ? 0.0 : parse_number(fields[1]);
  if (modulus > 0.0 && std::isfinite(*modulus) && ratio > -1.0 && ratio < 0.5) {
    material_->youngs_modulus = *modulus;
    material_->poissons_ratio = *ratio;
  } else {
    material_->fault = "must give a positive Young's modulus, and then a Poisson's ratio above -1 "
                       "and below 0.5";
  }
}

/// A node or a set, and then the first and the last direction, or Abaqus's name for all three.
void PropertyReader::take_boundary(const std::vector<std::string_view> &fields, Part &part) {
  if (fields.size() < 2)
    return;
  const std::string name = folded_keyword(fields[1]);
  const long first = parse_integer(fields[1]).value_or(0);
  const long last = fields.size() > 2 ? parse_integer(fields[2]).value_or(first) : first;
  for (long direction = 1; direction <= 3; ++direction)
    if (name == "encastre" || name == "pinned" || (first <= direction && direction <= last))
      part.node_sets.add_list(held_set(direction), {fields[0]});
}

ElementKind PropertyReader::kind_of(const Part::Element &element,
                                    std::set<std::string> &warnings) const {
  const std::string &type = types_[element.type];
  if (!element.section)
    return {.type = type, .fault = "has no material, since no *SOLID SECTION has it in its ELSET"};
  const Section &section = sections_[*element.section];
  const auto faulty = [&](const std::string &cause) -> ElementKind {
    return {.type = type,
            .fault = fmt::format("has the material {}, {}", quote(section.material), cause)};
  };
  const auto found = materials_.find(folded_keyword(section.material));
  if (found == materials_.end())
    return faulty(fmt::format("which no *MATERIAL gives ({})", section.place));
  const Material &material = found->second;
  if (material.place.empty())
    return faulty("which has no *ELASTIC");
  if (!material.fault.empty() || material.rows == 0)
    return faulty(fmt::format("whose *ELASTIC {} ({})",
                              material.fault.empty() ? "has no constants" : material.fault,
                              material.place));
  if (section.has_orientation)
    return faulty(fmt::format("with an *ORIENTATION, which is not supported ({})", section.place));
  if (material.rows > 1 && type.starts_with("c3d"))
    warnings.insert(fmt::format("{}: *ELASTIC has constants for {} temperatures. Stress is "
                                "computed with those of the first",
                                material.place, material.rows));
  return {type, material.youngs_modulus, material.poissons_ratio};
}

void PropertyReader::describe_elements(const Part &assembly, Geometry &geometry) const {
  std::map<std::pair<std::size_t, std::optional<std::size_t>>, std::size_t> known;
  std::set<std::string> warnings;
  for (const Part::Element &element : assembly.elements) {
    const auto [kind, is_new] = known.try_emplace({element.type, element.section}, known.size());
    if (is_new)
      geometry.element_kinds.push_back(kind_of(element, warnings));
    geometry.elements.push_back({element.number, kind->second});
  }
  geometry.warnings.insert(geometry.warnings.end(), warnings.begin(), warnings.end());
}

std::vector<bool> PropertyReader::possible_ties(const std::vector<int> &nodes,
                                                const NumberSets &sets) const {
  if (!has_ties_)
    return {};
  std::vector<bool> may_be_tied(3 * nodes.size(), true);
  for (int axis = 0; axis < 3; ++axis)
    for (const std::size_t node : sets.members(held_set(axis + 1), nodes))
      may_be_tied[3 * node + axis] = false;
  return may_be_tied;
}

} // namespace kickbeam::io
