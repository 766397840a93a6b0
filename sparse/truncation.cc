#include "static_loads.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/sparse/projection.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::sparse {
namespace {

/// A column for each port, base load, load vector and damper without mass, in the coordinates of
/// the @p projection.
Eigen::MatrixXd projected_loads(const hybrid::Layout &layout, const hybrid::Projection &projection,
                                const std::shared_ptr<const hybrid::Basis> &basis) {
  const std::vector<Eigen::Index> columns = base_loads(layout);
  const Eigen::MatrixXd vectors = vector_loads(layout);
  const std::vector<double> &dashpots = hybrid::imported_of(layout.description)->summary().dashpots;
  Eigen::MatrixXd loads(basis->size(),
                        layout.ports.size() + columns.size() + vectors.cols() + dashpots.size());
  loads << hybrid::port_rows({.basis = basis}, layout), projection.inertias(Eigen::all, columns),
      projection.shapes.transpose() * vectors,
      basis->shapes(Eigen::VectorXd::Map(dashpots.data(), std::ssize(dashpots))).transpose();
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

/// The frequencies of the static @p shapes, which are at most the @p greatest. Those that lack the
/// mass for that are first turned so that each has a damping of its own. One that creeps and cannot
/// ring costs no time however light it is, and so is given a millionth of that mass.
Eigen::VectorXd static_frequencies(dense::SingularValueDecomposition &shapes,
                                   const Eigen::MatrixXd &damping, double greatest) {
  Eigen::VectorXd frequencies = shapes.values.cwiseMax(1 / greatest).cwiseInverse();
  // A millionth of the mass is a thousand times the frequency. It rings unless its damping is well
  // above the critical, at which the product of that frequency and its time is 2.
  constexpr double lightening = 1e3, creeping = 10.0;
  const double lightest = lightening * greatest;
  const Eigen::Index massless = (lightest * shapes.values.array() < 1.0).count();
  if (massless == 0 || damping.size() == 0)
    return frequencies;
  auto light = shapes.left.rightCols(massless);
  const auto [times, turn] = dense::symmetric_eigenpairs(
      light.transpose() * damping.bottomRightCorner(light.rows(), light.rows()) * light);
  light *= turn;
  frequencies.tail(massless) =
      (times.array() * lightest > creeping).select(lightest, frequencies.tail(massless));
  return frequencies;
}

} // namespace

bool keeps_all_modes(const Case &description) {
  const hybrid::ImportedMatrices *const imported = hybrid::imported_of(description);
  return imported == nullptr ||
         (imported->dofs().masses().array() > 0.0).count() <= max_matrix_size;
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
  const Eigen::Index kept = !options.modes && keeps_all_modes(layout.description)
                                ? all->modes()
                                : std::min(std::max(wanted, rigid), all->modes());
  const auto basis = hybrid::dof_basis(*layout.description.matrices, {all, &all->shapes});
  dense::SingularValueDecomposition statics =
      static_combinations(*all, projected_loads(layout, *all, basis), kept, options.refinement > 1);

  // It grows with the number of modes, so that the estimate of the error covers the added mass.
  // A greater factor would add less mass, but cost the event search more steps.
  constexpr double factor_per_mode = 10.0;
  const double highest =
      all->stiffnesses[std::min(std::max(kept - 1, rigid), all->masses.size() - 1)];
  const double greatest = factor_per_mode * static_cast<double>(ample) * std::sqrt(highest);
  const Eigen::Index count = statics.values.size();
  Eigen::VectorXd squares = all->stiffnesses.head(kept);
  if (options.refinement > 1)
    squares += all->roundings.head(kept);
  Eigen::VectorXd frequencies(kept + count);
  frequencies << squares.cwiseSqrt(), static_frequencies(statics, all->damping, greatest);
  Eigen::MatrixXd shapes = Eigen::MatrixXd::Identity(basis->size(), kept + count);
  shapes.bottomRightCorner(basis->size() - kept, count) =
      statics.left * frequencies.tail(count).asDiagonal();

  const auto inertia_along = [inertias = Eigen::MatrixXd(shapes.transpose() * all->inertias)](
                                 int direction) -> Eigen::VectorXd {
    return inertias.col(hybrid::inertia_column(direction));
  };
  hybrid::Structure structure{.stiffness_root = SparseMatrix(frequencies.asDiagonal()),
                              .inertia = inertia_along(layout.description.forcing.base_direction),
                              .basis = hybrid::combined_basis(basis, shapes),
                              .warnings = all->warnings,
                              .inertia_along = inertia_along};
  structure.mass = structure.overlaps = SparseMatrix(
      Eigen::VectorXd::Constant(frequencies.size(), 1 + mass_change(options)).asDiagonal());
  if (all->damping.size() > 0)
    structure.damping = Eigen::MatrixXd(shapes.transpose() * all->damping * shapes).sparseView();
  const Eigen::Index given_mass = (greatest * statics.values.array() < 1.0).count();
  if ((frequencies.tail(given_mass).array() < 2 * greatest).any())
    structure.warnings.push_back(fmt::format(
        "a stop, friction or load acts on a point with next to no mass, which is given enough for "
        "ω = {:.3g}. The estimate of the error covers that; more --modes lessen it",
        greatest));
  return {.structure = std::move(structure),
          .modes = kept,
          .is_complete = all->is_complete && kept == all->modes(),
          .given_mass = given_mass,
          .greatest_frequency = greatest,
          .residuals = all->residuals.head(kept),
          .has_idle_motions = all->idle_motions > 0};
}

} // namespace kickbeam::sparse
