#include "lowest_modes.h"
#include "static_loads.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/sparse/projection.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::sparse {
namespace {

/// The work of the last correction as a share of the compliance: the square of its error, 10⁻⁹.
constexpr double last_work = 1e-18;

/// Each gains the ratio of the shift to the next ω². Far fewer suffice unless that is near 1.
constexpr int most_refinements = 100;

/// The filter changes a unit load by less than this unless it works on an idle motion.
constexpr double idle_share = 1e-6;

/// Each load that is kept for another case costs the projection two shapes.
constexpr std::size_t most_spare_loads = 16;

/// The part of K⁻¹f outside the modes for each of the @p loads, over the root of its compliance.
/// Iterative refinement undoes the shift, and the round-off of the factors.
Eigen::MatrixXd static_remainders(const ShiftedStiffness &shifted, const hybrid::Projection &modes,
                                  const Eigen::MatrixXd &loads) {
  const hybrid::SparseMatrices &matrices = shifted.matrices();
  const Eigen::ArrayXd within = compliances(modes, modes.shapes.transpose() * loads);
  Eigen::MatrixXd fields = Eigen::MatrixXd::Zero(loads.rows(), loads.cols());
  Eigen::MatrixXd residuals = loads;
  for (int iteration = 0; iteration < most_refinements; ++iteration) {
    shifted.filter_loads(residuals);
    residuals -=
        block_product(matrices.mass.entries, modes.shapes * (modes.shapes.transpose() * residuals));
    Eigen::MatrixXd steps = residuals;
    shifted.factor().solve(steps);
    shifted.filter_fields(steps);
    steps -=
        modes.shapes * (modes.shapes.transpose() * block_product(matrices.mass.entries, steps));
    fields += steps;
    const Eigen::ArrayXd whole =
        within + fields.cwiseProduct(loads).colwise().sum().transpose().array().abs();
    if ((steps.cwiseProduct(residuals).colwise().sum().transpose().array() <= last_work * whole)
            .all())
      return fields * whole.rsqrt().matrix().asDiagonal();
    residuals = loads - accurate_product(matrices.stiffness.entries, fields);
  }
  throw InputError(
      fmt::format("{}: the static deflections do not converge. A load acts on a motion "
                  "with neither stiffness nor mass, or the matrix is too "
                  "ill-conditioned",
                  matrices.stiffness.source));
}

/// Combinations of the @p fields, as many as are independent, in which K = I and M is diagonal.
void append_static_shapes(const hybrid::SparseMatrices &matrices, Eigen::MatrixXd fields,
                          hybrid::Projection &projection) {
  // The first pass leaves the round-off of the largest field in the smallest.
  for (int pass = 0; pass < 2; ++pass) {
    fields -= projection.shapes *
              (projection.shapes.transpose() * block_product(matrices.mass.entries, fields));
    const auto [works, vectors] =
        dense::symmetric_eigenpairs(accurate_projection(matrices.stiffness.entries, fields));
    const Eigen::Index rank = (works.array() > least_compliance).count();
    fields *= vectors.rightCols(rank) * works.tail(rank).cwiseSqrt().cwiseInverse().asDiagonal();
  }
  const auto [masses, vectors] =
      dense::symmetric_eigenpairs(accurate_projection(matrices.mass.entries, fields));
  const Eigen::Index count = projection.modes() + fields.cols();
  projection.shapes.conservativeResize(Eigen::NoChange, count);
  projection.shapes.rightCols(fields.cols()) = fields * vectors;
  projection.masses.conservativeResize(count);
  projection.masses.tail(fields.cols()) = masses.cwiseMax(0.0);
  projection.stiffnesses.conservativeResizeLike(Eigen::VectorXd::Ones(count));
}

Eigen::MatrixXd loads_of(const hybrid::ImportedMatrices &imported, const ShiftedStiffness &shifted,
                         const hybrid::Projection &projection) {
  Eigen::MatrixXd loads =
      Eigen::MatrixXd::Zero(imported.dofs().size(),
                            std::ssize(projection.points) + std::ssize(projection.inertia_columns));
  for (Eigen::Index j = 0; j < std::ssize(projection.points); ++j)
    loads.col(j)(imported.dofs().rows_at(projection.points[j])).setOnes();
  loads.rightCols(std::ssize(projection.inertia_columns)) =
      imported.whole().inertias(Eigen::all, projection.inertia_columns);
  loads.conservativeResize(Eigen::NoChange, loads.cols() + projection.vectors.cols());
  if (projection.vectors.size() > 0)
    loads.rightCols(projection.vectors.cols()) = projection.vectors;
  Eigen::MatrixXd filtered = loads;
  shifted.filter_loads(filtered);
  // An idle motion of rows without any mass is a mechanism, which an attachment may hold.
  for (Eigen::Index j = 0; j < std::ssize(projection.points); ++j)
    if (const std::vector<Eigen::Index> rows = imported.dofs().rows_at(projection.points[j]);
        imported.dofs().masses()(rows).isZero(0.0) && (filtered - loads).col(j).norm() > idle_share)
      throw InputError(fmt::format(
          "{}: a motion of {} has neither stiffness nor mass, and the case acts there or shows it. "
          "Give it some mass in the matrices, or hold it with matrices.fixed",
          imported.whole().stiffness.source, imported.dofs().label(rows[0])));
  return filtered;
}

/// The loads of the last projection stay, so that two cases can take turns, unless they are many.
template <typename Load>
std::vector<Load> joined_loads(const std::vector<Load> &wanted, const std::vector<Load> &known) {
  std::vector<Load> both;
  std::ranges::set_union(wanted, known, std::back_inserter(both));
  return both.size() <= wanted.size() + most_spare_loads ? both : wanted;
}

bool has_vectors(const hybrid::Projection &known, const Eigen::MatrixXd &vectors) {
  return std::ranges::all_of(vectors.colwise(), [&known](const auto &wanted) {
    return std::ranges::any_of(known.vectors.colwise(),
                               [&wanted](const auto &one) { return one == wanted; });
  });
}

hybrid::Projection modes_alone(const hybrid::Projection &known) {
  return {.shapes = known.shapes.leftCols(known.modes()),
          .masses = known.masses.head(known.modes()),
          .stiffnesses = known.stiffnesses.head(known.modes()),
          .residuals = known.residuals,
          .is_complete = known.is_complete,
          .warnings = known.warnings,
          .roundings = known.roundings,
          .idle_motions = known.idle_motions};
}

} // namespace

std::shared_ptr<const hybrid::Projection> projection_for(const hybrid::Layout &layout,
                                                         Eigen::Index modes) {
  const hybrid::ImportedMatrices &imported = *hybrid::imported_of(layout.description);
  std::vector<double> points;
  std::ranges::set_union(layout.points(), imported.summary().dashpots, std::back_inserter(points));
  const std::vector<Eigen::Index> columns = base_loads(layout);
  const Eigen::MatrixXd vectors = vector_loads(layout);
  return imported.update_projection([&](const std::shared_ptr<const hybrid::Projection> &known) {
    const bool has_modes = known && (known->is_complete || known->modes() >= modes);
    if (has_modes && std::ranges::includes(known->points, points) &&
        std::ranges::includes(known->inertia_columns, columns) && has_vectors(*known, vectors))
      return known;
    const ShiftedStiffness shifted(imported);
    // The estimate of the error will ask for twice as many.
    auto made = std::make_shared<hybrid::Projection>(
        has_modes ? modes_alone(*known)
                  : lowest_modes(shifted,
                                 known ? modes : 2 * std::max<Eigen::Index>(modes, default_modes)));
    if (!made->is_complete && rigid_count(*made) == made->modes())
      throw InputError(fmt::format("the lowest {} modes are all rigid motions. Raise --modes, or "
                                   "hold the structure with matrices.fixed",
                                   made->modes()));
    made->points = known ? joined_loads(points, known->points) : points;
    made->inertia_columns = known ? joined_loads(columns, known->inertia_columns) : columns;
    made->vectors = vectors;
    const hybrid::SparseMatrices &whole = imported.whole();
    Eigen::MatrixXd fields = static_remainders(shifted, *made, loads_of(imported, shifted, *made));
    if (const Eigen::Index count = fields.cols(); !made->is_complete) {
      const Eigen::MatrixXd inertias = block_product(whole.mass.entries, fields);
      fields.conservativeResize(Eigen::NoChange, 2 * count);
      fields.rightCols(count) = static_remainders(shifted, *made, inertias);
    }
    append_static_shapes(whole, std::move(fields), *made);
    made->inertias = made->shapes.transpose() * whole.inertias;
    if (whole.damping.entries.size() > 0)
      made->damping = accurate_projection(whole.damping.entries, made->shapes);
    return std::shared_ptr<const hybrid::Projection>(made);
  });
}

} // namespace kickbeam::sparse
