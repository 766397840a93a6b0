// The stress at the nodes of solids, on a problem whose answer is known.

#include "checks/measures.h"

#include <kickbeam/hybrid/probes.h>
#include <kickbeam/io/stress.h>
#include <kickbeam/verification/study.h>

#include <numeric>

namespace kickbeam::verification {
namespace {

constexpr double patch_modulus = 7.1e4;
constexpr double patch_poissons_ratio = 0.31;

/// A distorted brick, and a tetrahedron on its top. Its degrees of freedom are x, y and z of each
/// node.
io::Geometry distorted_patch() {
  constexpr std::uint8_t vtk_hexahedron = 12, vtk_tetrahedron = 10;
  io::Geometry patch{.places = {{0.0, 0.1, 0.0},
                                {1.3, 0.0, 0.1},
                                {1.1, 0.9, -0.1},
                                {-0.1, 1.2, 0.0},
                                {0.1, 0.0, 0.8},
                                {1.2, -0.1, 1.0},
                                {1.4, 1.1, 0.9},
                                {0.0, 1.0, 1.1},
                                {0.5, 0.4, 1.9}},
                     .cell_types = {vtk_hexahedron, vtk_tetrahedron},
                     .cell_sizes = {8, 4},
                     .connectivity = {0, 1, 2, 3, 4, 5, 6, 7, 4, 5, 7, 8},
                     .elements = {{1, 0}, {2, 1}},
                     .element_kinds = {{"c3d8", patch_modulus, patch_poissons_ratio},
                                       {"c3d4", patch_modulus, patch_poissons_ratio}}};
  patch.nodes.resize(patch.places.size());
  std::iota(patch.nodes.begin(), patch.nodes.end(), 1);
  patch.displacements.resize(3 * std::ssize(patch.nodes), 3 * std::ssize(patch.nodes));
  patch.displacements.setIdentity();
  return patch;
}

Measurement measure_stress_patch(Study &study) {
  if (std::ranges::none_of(study.description().probes, [&](const Entry &probe) {
        return hybrid::is_stress_of_solid(study.description(), probe);
      }))
    throw Skip("The case has no probe of the stress of a solid.");
  // Hooke's law is taken the other way round, from this stress to its strain. A turn is added.
  const Eigen::Matrix3d stress{{31.0, 7.0, -13.0}, {7.0, -17.0, 23.0}, {-13.0, 23.0, 5.0}};
  const Eigen::Matrix3d turn{{0.0, 3.0, -2.0}, {-3.0, 0.0, 11.0}, {2.0, -11.0, 0.0}};
  const Eigen::Matrix3d identity = Eigen::Matrix3d::Identity();
  const Eigen::Matrix3d gradient = ((1 + patch_poissons_ratio) * stress -
                                    patch_poissons_ratio * stress.trace() * identity + turn) /
                                   patch_modulus;
  const Eigen::VectorXd components{
      {stress(0, 0), stress(1, 1), stress(2, 2), stress(0, 1), stress(1, 2), stress(2, 0)}};
  const double von_mises = std::sqrt(1.5) * (stress - stress.trace() / 3 * identity).norm();

  const io::Geometry patch = distorted_patch();
  Eigen::VectorXd field(patch.displacements.cols());
  for (Eigen::Index node = 0; node < std::ssize(patch.nodes); ++node)
    field.segment<3>(3 * node) = gradient * Eigen::Vector3d(patch.places[node].data());
  double miss = 0.0;
  for (const int node : patch.nodes) {
    const SparseMatrix rows = io::stress_rows(patch, {node});
    miss = worse(miss, worse(largest_magnitude(rows * field - components),
                             std::abs((io::von_mises_rows(rows) * field).norm() - von_mises)));
  }
  return {.value = miss / von_mises,
          .detail = "At the nine nodes of a distorted brick and a tetrahedron."};
}

} // namespace

std::vector<Check> solid_stress_checks() {
  return {{.id = "probes.solid_stress",
           .what = "The largest error in the six stresses and in that of von Mises under a uniform "
                   "strain and a turn, over the latter. The mesh is fixed, and is not the case's.",
           .why = "The matrices hold no stress, so only a known field can test its recovery. It "
                  "would reveal a wrong elastic law, gradient, extrapolation or mean.",
           .sources = {"the rows of the stress at the nodes", "Hooke's law for the strain"},
           .tolerance = 1e-12,
           .tolerance_reason = "Every element holds a uniform strain exactly, so only round-off is "
                               "left.",
           .hint = "The problem is fixed, so the fault is in the recovery of stress.",
           .measure = measure_stress_patch,
           .scope = Scope(for_imported | with_probes)}};
}

} // namespace kickbeam::verification
