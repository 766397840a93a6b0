#pragma once

#include "stress/integration_rule.h"

#include <kickbeam/io/geometry.h>

#include <span>

namespace kickbeam::io {

/// The mean over the solid elements at each node. Nodes are given by their indices in the geometry,
/// which must outlive this.
class NodalStress {
public:
  explicit NodalStress(const Geometry &geometry);

  bool has_solid(int node) const { return !corners_[node].empty(); }

  /// Why a node has no stress, or nothing.
  std::string fault_at(int node);

  /// Six rows over the degrees of freedom for each of the @p nodes, which must have no fault.
  SparseMatrix rows(std::span<const int> nodes) const;

private:
  /// The place of a node in a cell.
  struct Corner {
    int cell = 0;
    int index = 0;
  };

  std::span<const int> nodes_of(int cell) const;
  Eigen::Matrix3Xd places_of(int cell) const;
  std::string fault_of(int cell) const;
  bool is_tied(int node) const;

  const Geometry &geometry_;
  /// For each kind of element.
  std::vector<const IntegrationRule *> rules_;
  /// For each cell, where it begins in the connectivity, and whether it is known to have no fault.
  std::vector<std::size_t> starts_;
  std::vector<bool> is_sound_;
  /// For each node, those of the solid cells.
  std::vector<std::vector<Corner>> corners_;
};

} // namespace kickbeam::io
