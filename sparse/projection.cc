#include "lowest_modes.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/sparse/projection.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::sparse {
namespace {

/// A static shape that adds less than this share to every compliance is round-off.
constexpr double least_compliance = 1e-13;

Eigen::Index rigid_count(const hybrid::Projection &projection) {
  return (projection.stiffnesses.array() == 0.0).count();
}

/// fᵀK⁻¹f within the shapes, for @p loads in their coordinates. A rigid motion counts as the lowest
/// elastic mode does.
Eigen::ArrayXd compliances(const hybrid::Projection &projection, const Eigen::MatrixXd &loads) {
  Eigen::VectorXd stiffnesses = projection.stiffnesses.head(loads.rows());
  const Eigen::Index rigid = rigid_count(projection);
  stiffnesses.head(rigid).setConstant(rigid < projection.modes() ? stiffnesses[rigid] : 1e100);
  return (loads.cwiseAbs2().transpose() * stiffnesses.cwiseInverse()).cwiseMax(1e-200);
}

/// The part of K⁻¹f outside the modes for each of the @p loads, over the root of its compliance.
/// Iterative refinement undoes the shift, and the round-off of the factors.
Eigen::MatrixXd static_remainders(const ShiftedStiffness &shifted, const hybrid::Projection &modes,
                                  const Eigen::MatrixXd &loads) {
  const hybrid::SparseMatrices &matrices = shifted.matrices();
  const Eigen::ArrayXd within = compliances(modes, modes.shapes.transpose() * loads);
  Eigen::MatrixXd fields = Eigen::MatrixXd::Zero(loads.rows(), loads.cols());
  Eigen::MatrixXd residuals = loads;
  for (int iteration = 0; iteration < 100; ++iteration) {
    residuals -= matrices.mass.entries * (modes.shapes * (modes.shapes.transpose() * residuals));
    Eigen::MatrixXd steps = residuals;
    shifted.factor().solve(steps);
    steps -= modes.shapes * (modes.shapes.transpose() * (matrices.mass.entries * steps));
    fields += steps;
    const Eigen::ArrayXd whole =
        within + fields.cwiseProduct(loads).colwise().sum().transpose().array().abs();
    if ((steps.cwiseProduct(residuals).colwise().sum().transpose().array() <= 1e-18 * whole).all())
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
    fields -=
        projection.shapes * (projection.shapes.transpose() * (matrices.mass.entries * fields));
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

Eigen::MatrixXd loads_of(const hybrid::ImportedMatrices &imported,
                         const hybrid::Projection &projection) {
  Eigen::MatrixXd loads =
      Eigen::MatrixXd::Zero(imported.dofs().size(),
                            std::ssize(projection.points) + std::ssize(projection.inertia_columns));
  for (Eigen::Index j = 0; j < std::ssize(projection.points); ++j)
    loads.col(j)(imported.dofs().rows_at(projection.points[j])).setOnes();
  loads.rightCols(std::ssize(projection.inertia_columns)) =
      imported.whole().inertias(Eigen::all, projection.inertia_columns);
  return loads;
}

/// None where the rows have directions, and the case chooses none.
std::vector<Eigen::Index> base_loads(const Case &description) {
  const int direction = description.forcing.base_direction;
  if (direction == 0 && !hybrid::imported_of(description)->dofs().names().empty())
    return {};
  return {hybrid::inertia_column(direction)};
}

/// The loads of the last projection stay, so that two cases can take turns, unless they are many.
template <typename Load>
std::vector<Load> joined_loads(const std::vector<Load> &wanted, const std::vector<Load> &known) {
  std::vector<Load> both;
  std::ranges::set_union(wanted, known, std::back_inserter(both));
  return both.size() <= wanted.size() + 16 ? both : wanted;
}

hybrid::Projection modes_alone(const hybrid::Projection &known) {
  return {.shapes = known.shapes.leftCols(known.modes()),
          .masses = known.masses.head(known.modes()),
          .stiffnesses = known.stiffnesses.head(known.modes()),
          .residuals = known.residuals,
          .is_complete = known.is_complete,
          .warnings = known.warnings};
}

/// A column for each port and base load, in the coordinates of the @p projection.
Eigen::MatrixXd projected_loads(const hybrid::Layout &layout, const hybrid::Projection &projection,
                                const hybrid::Basis &basis) {
  const std::vector<Eigen::Index> columns = base_loads(layout.description);
  Eigen::MatrixXd loads(basis.size(), std::ssize(layout.ports) + std::ssize(columns));
  for (Eigen::Index j = 0; j < std::ssize(layout.ports); ++j) {
    const hybrid::Port &port = layout.ports[j];
    const Eigen::MatrixXd ends =
        basis.shapes(Eigen::Vector2d(port.at, port.against.value_or(port.at)));
    loads.col(j) = ends.row(0) - (port.against ? 1.0 : 0.0) * ends.row(1);
  }
  loads.rightCols(std::ssize(columns)) = projection.inertias(Eigen::all, columns);
  return loads;
}

/// An orthonormal basis of what is more than round-off in @p columns of a size up to 1.
Eigen::MatrixXd significant_span(const Eigen::MatrixXd &columns) {
  if (columns.size() == 0)
    return columns.leftCols(0);
  const dense::SingularValueDecomposition parts = dense::singular_value_decomposition(columns);
  return parts.left.leftCols((parts.values.array().square() > least_compliance).count());
}

/// The static shapes that the first @p kept modes need, as combinations of the other shapes of the
/// @p projection. They have unit stiffness, and their masses are the squares of the values.
///
/// More modes may all be ones that the loads do not move, and would then show no error. So a model
/// that @p is_finer also has the deflections under the inertia of its static shapes.
dense::SingularValueDecomposition static_combinations(const hybrid::Projection &projection,
                                                      const Eigen::MatrixXd &loads,
                                                      Eigen::Index kept, bool is_finer) {
  const Eigen::Index others = loads.rows() - kept;
  const Eigen::VectorXd scales = projection.stiffnesses.tail(others).cwiseSqrt().cwiseInverse();
  const Eigen::VectorXd roots = projection.masses.tail(others).cwiseSqrt().cwiseProduct(scales);
  Eigen::MatrixXd span =
      significant_span(scales.asDiagonal() * loads.bottomRows(others) *
                       compliances(projection, loads).rsqrt().matrix().asDiagonal());
  if (span.cols() == 0)
    return {span};
  if (is_finer && roots.maxCoeff() > 0.0) {
    Eigen::MatrixXd both(others, 2 * span.cols());
    both << span, (roots / roots.maxCoeff()).cwiseAbs2().asDiagonal() * span;
    span = significant_span(both);
  }
  dense::SingularValueDecomposition shapes =
      dense::singular_value_decomposition(roots.asDiagonal() * span);
  shapes.left = scales.asDiagonal() * span * shapes.right;
  return shapes;
}

} // namespace

std::shared_ptr<const hybrid::Projection> projection_for(const hybrid::Layout &layout,
                                                         Eigen::Index modes) {
  const hybrid::ImportedMatrices &imported = *hybrid::imported_of(layout.description);
  const std::vector<double> points = layout.points();
  const std::vector<Eigen::Index> columns = base_loads(layout.description);
  return imported.update_projection([&](const std::shared_ptr<const hybrid::Projection> &known) {
    const bool has_modes = known && (known->is_complete || known->modes() >= modes);
    if (has_modes && std::ranges::includes(known->points, points) &&
        std::ranges::includes(known->inertia_columns, columns))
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
    const hybrid::SparseMatrices &whole = imported.whole();
    Eigen::MatrixXd fields = static_remainders(shifted, *made, loads_of(imported, *made));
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

Truncation truncate(const hybrid::Layout &layout, const Options &options) {
  const Eigen::Index asked = options.modes.value_or(default_modes);
  if (asked < 1 || asked > max_modes)
    throw InputError(
        fmt::format("the number of modes must be from 1 to {}, but is {}", max_modes, asked));
  // Fewer than the default may not have begun to converge.
  const Eigen::Index ample = options.refinement * std::max<Eigen::Index>(asked, default_modes);
  const Eigen::Index wanted = options.refinement > 1 ? ample : asked;
  const std::shared_ptr<const hybrid::Projection> all = projection_for(layout, wanted);
  const Eigen::Index rigid = rigid_count(*all);
  const Eigen::Index kept =
      !options.modes &&
              (hybrid::imported_of(layout.description)->dofs().masses().array() > 0.0).count() <=
                  max_matrix_size
          ? all->modes()
          : std::min(std::max(wanted, rigid), all->modes());
  const auto basis = hybrid::dof_basis(*layout.description.matrices, {all, &all->shapes});
  const dense::SingularValueDecomposition statics = static_combinations(
      *all, projected_loads(layout, *all, *basis), kept, options.refinement > 1);

  // It grows with the number of modes, so that the estimate of the error covers the added mass.
  const double highest =
      all->stiffnesses[std::min(std::max(kept - 1, rigid), all->masses.size() - 1)];
  const double greatest = 10.0 * static_cast<double>(ample) * std::sqrt(highest);
  const Eigen::Index count = statics.values.size();
  Eigen::VectorXd frequencies(kept + count);
  frequencies << all->stiffnesses.head(kept).cwiseSqrt(),
      statics.values.cwiseMax(1 / greatest).cwiseInverse();
  Eigen::MatrixXd shapes = Eigen::MatrixXd::Identity(basis->size(), kept + count);
  shapes.bottomRightCorner(basis->size() - kept, count) =
      statics.left * frequencies.tail(count).asDiagonal();

  hybrid::Structure structure{.stiffness_root = SparseMatrix(frequencies.asDiagonal()),
                              .inertia = shapes.transpose() *
                                         all->inertias.col(hybrid::inertia_column(
                                             layout.description.forcing.base_direction)),
                              .basis = hybrid::combined_basis(basis, shapes),
                              .warnings = all->warnings};
  structure.mass = structure.overlaps = SparseMatrix(
      Eigen::VectorXd::Constant(frequencies.size(), 1 + mass_change(options)).asDiagonal());
  if (all->damping.size() > 0)
    structure.damping = Eigen::MatrixXd(shapes.transpose() * all->damping * shapes).sparseView();
  const Eigen::Index given_mass = (greatest * statics.values.array() < 1.0).count();
  if (given_mass > 0)
    structure.warnings.push_back(
        fmt::format("a port has next to no mass, and is given enough for ω = {:.3g}. The estimate "
                    "of the error covers that; more --modes lessen it",
                    greatest));
  return {std::move(structure),
          kept,
          all->is_complete && kept == all->modes(),
          given_mass,
          greatest,
          kept > rigid ? all->residuals.segment(rigid, kept - rigid).maxCoeff() : 0.0};
}

} // namespace kickbeam::sparse
