#include "piecewise_property.h"
#include "sections.h"

#include <kickbeam/fem/beam_description.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>

namespace kickbeam::fem {
namespace {

void check_mesh_nodes(const Mesh &mesh) {
  const std::vector<double> &nodes = mesh.nodes;
  if (nodes.size() < 2 || nodes.front() != 0.0 || !std::isfinite(nodes.back()))
    refuse_at(mesh.source, "the nodes of a mesh must run from 0 to the beam's length");
  // The length of a shorter element has fewer than four digits, as a difference of two nodes.
  constexpr double shortest = 1e-12;
  for (std::size_t i = 1; i < nodes.size(); ++i)
    if (!(nodes[i] - nodes[i - 1] > shortest * nodes.back()))
      refuse_at(mesh.source, fmt::format("the element from x = {} to {} has no length to speak of",
                                         nodes[i - 1], nodes[i]));
}

double described_length(const BeamDescription &description) {
  const double length = description.length.value_or(1.0);
  if (!std::isfinite(length) || length <= 0.0)
    refuse_at(description.place,
              fmt::format("beam.length must be a finite number above 0, but is {}", length));
  if (!description.mesh)
    return length;

  check_mesh_nodes(*description.mesh);
  const double of_mesh = description.mesh->nodes.back();
  // A slanted mesh's length is irrational, and is typed to six digits or so.
  constexpr double typing_error = 1e-5;
  if (description.length && std::abs(length - of_mesh) > typing_error * of_mesh)
    refuse_at(description.place,
              fmt::format("beam.length is {}, but the mesh {} is {:.10g} long. Leave out the "
                          "length, or draw the mesh in the units of the case",
                          length, description.mesh->source, of_mesh));
  return of_mesh;
}

} // namespace

hybrid::Beam resolve(const BeamDescription &description) {
  const double length = described_length(description);
  PiecewiseProperty stiffness("bending_stiffness", length);
  PiecewiseProperty mass("mass_per_length", length);
  const Section plain;
  for (const Span &span : cover_with_sections(description, length)) {
    const Section &section = span.section != nullptr ? *span.section : plain;
    stiffness.append(section.bending_stiffness.value_or(description.bending_stiffness), span.to);
    mass.append(section.mass_per_length.value_or(description.mass_per_length), span.to);
  }
  if (stiffness.constant() && mass.constant())
    return {length, *stiffness.constant(), *mass.constant()};

  const std::vector<double> stiffness_steps = stiffness.steps();
  const std::vector<double> mass_steps = mass.steps();
  std::vector<double> steps;
  std::set_union(stiffness_steps.begin(), stiffness_steps.end(), mass_steps.begin(),
                 mass_steps.end(), std::back_inserter(steps));
  return {length, stiffness, mass, steps};
}

} // namespace kickbeam::fem
