#include "stress/nodal_stress.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/stress.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::io {

SparseMatrix stress_rows(const Geometry &geometry, const std::vector<int> &nodes) {
  NodalStress stress(geometry);
  std::vector<int> indices;
  for (const int node : nodes) {
    const auto found = std::ranges::lower_bound(geometry.nodes, node);
    if (found == geometry.nodes.end() || *found != node)
      throw InputError(fmt::format("no element of the deck has the node {}", node));
    indices.push_back(static_cast<int>(found - geometry.nodes.begin()));
    if (const std::string fault = stress.fault_at(indices.back()); !fault.empty())
      throw InputError(fmt::format("there is no stress at node {}: {}", node, fault));
  }
  return stress.rows(indices);
}

SparseMatrix von_mises_rows(const SparseMatrix &six_rows) {
  if (six_rows.rows() != 6)
    throw InputError(fmt::format("the stress at a node has six rows, not {}", six_rows.rows()));
  // σ² = (xx − yy/2 − zz/2)² + ¾ (yy − zz)² + 3 (xy² + yz² + zx²)
  const double root = std::sqrt(3.0);
  Eigen::MatrixXd deviator = Eigen::MatrixXd::Zero(5, 6);
  deviator.topLeftCorner(2, 3) << 1.0, -0.5, -0.5, 0.0, root / 2, -root / 2;
  deviator.bottomRightCorner(3, 3).diagonal().setConstant(root);
  return SparseMatrix(deviator.sparseView()) * six_rows;
}

std::string why_no_stress(const Geometry &geometry) {
  NodalStress stress(geometry);
  std::string first;
  for (int node = 0; node < std::ssize(geometry.nodes); ++node)
    if (stress.has_solid(node)) {
      const std::string fault = stress.fault_at(node);
      if (fault.empty())
        return {};
      if (first.empty())
        first = fault;
    }
  return "no stress is computed: " +
         (first.empty() ? "the deck has no solid elements" : std::move(first));
}

} // namespace kickbeam::io
