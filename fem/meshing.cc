#include "meshing.h"

#include "sections.h"

#include <kickbeam/hybrid/layout.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

namespace kickbeam::fem {
namespace {

void append_equal_elements(std::vector<double> &nodes, double end, int count) {
  const double start = nodes.back();
  for (int i = 1; i <= count; ++i)
    nodes.push_back(std::lerp(start, end, static_cast<double>(i) / count));
}

/// The steps and the @p points, ascending. A point is left out where its element would be a sliver:
/// the kink that it then misses holds less than 10⁻¹² of the compliance.
std::vector<double> required_nodes(const hybrid::Beam &beam, const std::vector<double> &points) {
  constexpr double sliver = 1e-4;
  std::vector<double> nodes = beam.steps();
  for (const double point : points) {
    const auto is_near = [&](double node) {
      return std::abs(node - point) < sliver * beam.length();
    };
    if (!is_near(0.0) && !is_near(beam.length()) && std::ranges::none_of(nodes, is_near))
      nodes.insert(std::ranges::upper_bound(nodes, point), point);
  }
  return nodes;
}

/// Equal elements between the @p required nodes, at least one, and the longest as short as it can
/// be.
std::vector<double> generated_nodes(const hybrid::Beam &beam, const std::vector<double> &required,
                                    int elements) {
  std::vector<double> ends{0.0};
  ends.insert(ends.end(), required.begin(), required.end());
  ends.push_back(beam.length());

  std::vector<int> counts(ends.size() - 1, 1);
  std::priority_queue<std::pair<double, std::size_t>> by_element_length;
  for (std::size_t i = 0; i < counts.size(); ++i)
    by_element_length.emplace(ends[i + 1] - ends[i], i);
  for (auto total = std::ssize(counts); total < elements; ++total) {
    const std::size_t i = by_element_length.top().second;
    by_element_length.pop();
    by_element_length.emplace((ends[i + 1] - ends[i]) / ++counts[i], i);
  }

  std::vector<double> nodes{0.0};
  for (std::size_t i = 0; i < counts.size(); ++i)
    append_equal_elements(nodes, ends[i + 1], counts[i]);
  return nodes;
}

/// The ratio of the largest to the smallest EI inside an element.
double stiffness_contrast(const hybrid::Beam &beam, double left, double right) {
  // At a node itself, EI may be that beyond a step.
  constexpr double inset = 1e-3;
  std::vector<double> values;
  for (const double fraction : {inset, 0.25, 0.5, 0.75, 1 - inset})
    values.push_back(beam.bending_stiffness(std::lerp(left, right, fraction)));
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return *most / *least;
}

/// The curvature is the moment over EI, so a polynomial follows it only where EI varies little.
std::vector<double> refined_where_stiffness_varies(const hybrid::Beam &beam,
                                                   std::vector<double> nodes, int degree) {
  const double max_contrast = degree == 5 ? 1.25 : 1.05;
  // Where EI nearly vanishes there would be no end to it, and mesh_warnings() speaks instead.
  constexpr int most_levels = 8, most_new_nodes = 256;
  const std::size_t max_nodes = nodes.size() + most_new_nodes;
  for (int level = 0; level < most_levels && nodes.size() < max_nodes; ++level) {
    std::vector<double> finer{0.0};
    for (std::size_t i = 1; i < nodes.size(); ++i)
      append_equal_elements(
          finer, nodes[i], stiffness_contrast(beam, nodes[i - 1], nodes[i]) > max_contrast ? 2 : 1);
    nodes = std::move(finer);
  }
  return nodes;
}

std::vector<double> default_nodes(const hybrid::Beam &beam, const std::vector<double> &required,
                                  int degree, int mode_count) {
  // Either gives the paper's period to better than 1e-7.
  const int for_motion = degree == 5 ? 16 : 80;
  // The dispersion of the highest mode is then far below what a warning is given for.
  const int for_modes = (degree == 5 ? 6 : 24) * mode_count;
  // Short sections must not use up the elements of the long ones.
  const int for_steps = std::max(static_cast<int>(required.size()) - 1, 0);
  return refined_where_stiffness_varies(
      beam, generated_nodes(beam, required, std::max(for_motion, for_modes) + for_steps), degree);
}

/// Moves the nearest node onto each required one if that changes its element by less than a tenth,
/// and adds a node otherwise, so that no sliver arises.
void put_required_nodes(MeshedBeam &meshed, const std::vector<double> &required,
                        const std::string &source) {
  std::vector<double> &nodes = meshed.nodes;
  std::vector<double> missed;
  double previous_step = 0.0;
  for (const double step : required) {
    const auto right = std::lower_bound(nodes.begin(), nodes.end(), step);
    const auto left = right - 1;
    const auto nearest = step - *left < *right - step ? left : right;
    const double distance = std::abs(*nearest - step);
    if (distance > position_tolerance * nodes.back() &&
        std::ranges::binary_search(meshed.beam.steps(), step))
      missed.push_back(step);
    const bool is_fixed = *nearest == previous_step || *nearest == nodes.back();
    if (!is_fixed && distance < (*right - *left) / 10)
      *nearest = step;
    else
      nodes.insert(right, step);
    previous_step = step;
  }
  if (!missed.empty())
    meshed.warnings.push_back(fmt::format(
        "the mesh {} has no node on the step at x = {:.10g}{}, so one was put there. To keep the "
        "mesh as it is, give it a point on every step",
        source, missed.front(),
        missed.size() > 1 ? fmt::format(" (nor on {} more)", missed.size() - 1) : ""));
}

void check_mesh_options(const Options &options) {
  if (options.degree != 3 && options.degree != 5)
    throw InputError(fmt::format("the degree must be 3 or 5, but is {}", options.degree));
  if (options.elements && options.beam.mesh)
    throw InputError(fmt::format("the mesh {} already fixes the elements. Give either a mesh or a "
                                 "number of elements",
                                 options.beam.mesh->source));
  if (options.elements && (*options.elements < 1 || *options.elements > max_elements))
    throw InputError(fmt::format("the number of elements must lie between 1 and {}, but is {}",
                                 max_elements, *options.elements));
  if (options.subdivisions < 1)
    throw InputError(
        fmt::format("subdivisions must be at least 1, but is {}", options.subdivisions));
}

} // namespace

MeshedBeam mesh_beam(const Options &options, int mode_count, const std::vector<double> &points) {
  check_mesh_options(options);
  MeshedBeam meshed{
      .beam = resolve(options.beam), .degree = options.degree, .ends = options.beam.ends};
  const std::vector<double> required = required_nodes(meshed.beam, points);
  if (options.beam.mesh) {
    meshed.nodes = options.beam.mesh->nodes;
    put_required_nodes(meshed, required, options.beam.mesh->source);
  } else if (options.elements) {
    meshed.nodes = generated_nodes(meshed.beam, required, *options.elements);
    if (std::ssize(meshed.nodes) - 1 > *options.elements)
      meshed.warnings.push_back(
          fmt::format("the mesh has {} elements instead of {}, since it needs a node at every step "
                      "and attachment",
                      meshed.nodes.size() - 1, *options.elements));
  } else {
    meshed.nodes = default_nodes(meshed.beam, required, options.degree, mode_count);
  }

  const auto elements = (std::ssize(meshed.nodes) - 1) * options.subdivisions;
  if (elements > max_elements)
    throw InputError(fmt::format("the mesh has {} elements, and the limit is {}. A few dozen "
                                 "quintic elements are accurate to nine digits",
                                 elements, max_elements));
  meshed.nodes = subdivided(meshed.nodes, options.subdivisions);
  return meshed;
}

std::vector<double> subdivided(const std::vector<double> &nodes, int parts) {
  std::vector<double> finer{nodes.front()};
  for (std::size_t i = 1; i < nodes.size(); ++i)
    append_equal_elements(finer, nodes[i], parts);
  return finer;
}

std::vector<double> mesh_nodes(const Options &options) {
  return mesh_beam(options).nodes;
}

std::vector<double> mesh_nodes(const Case &description, const Options &options) {
  Options own = options;
  own.beam = description.beam;
  return mesh_beam(own, 0, hybrid::Layout(description).points()).nodes;
}

} // namespace kickbeam::fem
