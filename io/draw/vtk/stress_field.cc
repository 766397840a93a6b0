#include "draw/vtk/stress_field.h"

#include "draw/vtk/drawing_points.h"
#include "stress/nodal_stress.h"

#include <kickbeam/general/cancellation.h>
#include <kickbeam/general/dense.h>

#include <cmath>
#include <limits>

namespace kickbeam::io {

StressField::StressField(const Geometry &geometry, const hybrid::Basis &basis)
    : basis_(basis), points_(drawing_points(basis.resolution())),
      node_count_(geometry.nodes.size()), is_projected_(basis.size() < points_.size()) {
  // So few that their stress at a hundred instants stays in the processor's cache.
  constexpr std::size_t nodes_per_block = 256;
  NodalStress stress(geometry);
  for (int node = 0; node < std::ssize(geometry.nodes); ++node)
    if (stress.fault_at(node).empty()) {
      if (blocks_.empty() || blocks_.back().nodes.size() == nodes_per_block)
        blocks_.emplace_back();
      blocks_.back().nodes.push_back(node);
    }
  const Eigen::MatrixXd shapes =
      is_projected_ ? Eigen::MatrixXd(basis.shapes(points_).transpose()) : Eigen::MatrixXd();
  for (Block &block : blocks_)
    if (is_projected_)
      block.projected = shapes * stress.rows(block.nodes).transpose();
    else
      block.rows = stress.rows(block.nodes);
}

void StressField::visit(const Eigen::MatrixXd &coordinates,
                        const std::function<void(std::size_t, const History &)> &take) const {
  const Eigen::MatrixXd instants =
      (is_projected_ ? coordinates : basis_.evaluate(points_, 0, coordinates)).transpose();
  for (const Block &block : blocks_) {
    check_cancellation();
    const Eigen::MatrixXd stress = is_projected_
                                       ? dense::product(instants, block.projected)
                                       : Eigen::MatrixXd(instants * block.rows.transpose());
    for (Eigen::Index i = 0; i < std::ssize(block.nodes); ++i)
      take(block.nodes[i], stress.middleCols<6>(6 * i));
  }
}

std::vector<MeshField> StressField::frame(const Eigen::VectorXd &coordinates) const {
  constexpr double none = std::numeric_limits<double>::quiet_NaN();
  std::vector<MeshField> fields{{"stress", std::vector(6 * node_count_, none), 6},
                                {"von_mises", std::vector(node_count_, none), 1}};
  visit(coordinates, [&fields](std::size_t node, const History &stress) {
    Eigen::RowVectorXd::Map(&fields[0].values[6 * node], 6) = stress.row(0);
    fields[1].values[node] = std::sqrt(squared_von_mises(stress)[0]);
  });
  return fields;
}

Eigen::ArrayXd squared_von_mises(const StressField::History &stress) {
  const auto part = [&stress](int component) { return stress.col(component).array(); };
  return 0.5 * ((part(0) - part(1)).square() + (part(1) - part(2)).square() +
                (part(2) - part(0)).square()) +
         3.0 * (part(3).square() + part(4).square() + part(5).square());
}

} // namespace kickbeam::io
