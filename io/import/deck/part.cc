#include "import/deck/part.h"

#include <kickbeam/general/errors.h>

#include <Eigen/Geometry>
#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <numbers>
#include <numeric>

namespace kickbeam::io {
namespace {

/// Of two sections of an element, the later one holds.
std::vector<Part::Element> elements_with_sections(const Part &part) {
  std::vector<Part::Element> elements = part.elements;
  std::vector<std::size_t> order(elements.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t index) { return elements[index].number; });
  std::vector<int> numbers(order.size());
  std::ranges::transform(order, numbers.begin(),
                         [&](std::size_t index) { return elements[index].number; });
  for (const auto &[set, section] : part.sections)
    for (const std::size_t member : part.element_sets.members(set, numbers))
      elements[order[member]].section = section;
  return elements;
}

} // namespace

void Part::translate(const Place &shift) {
  for (auto &[node, place] : places)
    Eigen::Vector3d::Map(place.data()) += Eigen::Vector3d(shift.data());
}

void Part::rotate(const Place &from, const Place &to, double degrees) {
  const Eigen::Vector3d origin(from.data());
  const Eigen::AngleAxisd turn(degrees * std::numbers::pi / 180,
                               (Eigen::Vector3d(to.data()) - origin).normalized());
  for (auto &[node, place] : places)
    Eigen::Vector3d::Map(place.data()) = origin + turn * (Eigen::Vector3d(place.data()) - origin);
}

void Part::append(const Part &other) {
  for (const auto &[node, place] : other.early_uses)
    if (!other.places.contains(node))
      throw InputError(
          fmt::format("{}: an element has the node {}, which no *NODE gives", place, node));
  const int offset = highest_node;
  if (other.highest_node > std::numeric_limits<int>::max() - offset)
    throw InputError("the instances of the deck have more node numbers than can be counted");
  highest_node += other.highest_node;
  for (const auto &[node, place] : other.places)
    places.emplace(offset + node, place);
  const Geometry &more = other.cells;
  cells.cell_types.insert(cells.cell_types.end(), more.cell_types.begin(), more.cell_types.end());
  cells.cell_sizes.insert(cells.cell_sizes.end(), more.cell_sizes.begin(), more.cell_sizes.end());
  for (const int node : more.connectivity)
    cells.connectivity.push_back(offset + node);
  std::ranges::copy(elements_with_sections(other), std::back_inserter(elements));
}

} // namespace kickbeam::io
