#pragma once

#include <kickbeam/fem/discretize.h>

#include <string>
#include <vector>

namespace kickbeam::fem {

/// A beam with a mesh that has a node on each of its steps.
struct MeshedBeam {
  hybrid::Beam beam{};
  std::vector<double> nodes{};
  int degree = 0;
  std::vector<std::string> warnings{};
  Ends ends = cantilever_ends;
};

/// Checks the options, and takes the user's mesh or generates one. A default mesh is fine enough
/// for the motion and for the lowest @p mode_count modes. It also gets a node at each of the
/// @p points where a force acts.
MeshedBeam mesh_beam(const Options &options, int mode_count = 0,
                     const std::vector<double> &points = {});

/// The same nodes, with each element split into equal @p parts.
std::vector<double> subdivided(const std::vector<double> &nodes, int parts);

} // namespace kickbeam::fem
