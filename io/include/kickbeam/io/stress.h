#pragma once

// Stress at the nodes of an imported solid, as CalculiX finds it: at the integration points of each
// element, extrapolated to its nodes, and averaged over the solid elements at a node.

#include <kickbeam/general/sparse_matrix.h>
#include <kickbeam/io/geometry.h>

#include <string>
#include <vector>

namespace kickbeam::io {

/// Six rows over the degrees of freedom for each of the nodes (given by their numbers, as in
/// NODE.DIRECTION): xx, yy, zz, xy, yz, zx. Throws InputError with the cause (no such node, node
/// has no solid element, no material or *ELASTIC, unsupported element or material).
SparseMatrix stress_rows(const Geometry &geometry, const std::vector<int> &nodes);

/// Five rows whose values have the von Mises stress as their Euclidean norm, from the six rows of
/// one node.
SparseMatrix von_mises_rows(const SparseMatrix &six_rows);

/// For a warning. It is empty if some node has a stress.
std::string why_no_stress(const Geometry &geometry);

} // namespace kickbeam::io
