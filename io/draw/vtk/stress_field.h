#pragma once

#include "draw/vtk/vtk_file.h"

#include <kickbeam/hybrid/basis.h>
#include <kickbeam/io/geometry.h>

#include <functional>

namespace kickbeam::io {

/// The stress at all nodes that have one, as a linear function of the coordinates in a basis.
class StressField {
public:
  /// A row for each instant, and the columns xx, yy, zz, xy, yz and zx.
  using History = Eigen::Ref<const Eigen::Matrix<double, Eigen::Dynamic, 6>>;

  /// The @p basis must outlive it.
  StressField(const Geometry &geometry, const hybrid::Basis &basis);

  /// Of the whole geometry.
  std::size_t node_count() const { return node_count_; }

  /// Calls @p take with the index of each node that has a stress. The @p coordinates have a column
  /// for each instant.
  void visit(const Eigen::MatrixXd &coordinates,
             const std::function<void(std::size_t, const History &)> &take) const;

  /// The point data of a frame, with NaN where there is no stress.
  std::vector<MeshField> frame(const Eigen::VectorXd &coordinates) const;

private:
  /// Some nodes, with six columns over the coordinates or six rows over the degrees of freedom
  /// each.
  struct Block {
    std::vector<int> nodes{};
    Eigen::MatrixXd projected{};
    SparseMatrix rows{};
  };

  const hybrid::Basis &basis_;
  Eigen::VectorXd points_;
  std::size_t node_count_;
  /// Not if all the degrees of freedom are coordinates, when the projection would be vast.
  bool is_projected_;
  std::vector<Block> blocks_;
};

/// For each instant.
Eigen::ArrayXd squared_von_mises(const StressField::History &stress);

} // namespace kickbeam::io
