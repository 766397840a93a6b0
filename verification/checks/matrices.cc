// The projection of imported matrices against those matrices themselves.

#include "checks/kept_shapes.h"
#include "checks/measures.h"
#include "checks/plain_structure.h"

#include <kickbeam/hybrid/system.h>
#include <kickbeam/io/reduction_files.h>
#include <kickbeam/sparse/shifted_stiffness.h>

#include <fmt/format.h>

#include <set>

namespace kickbeam::verification {
namespace {

/// A new factorisation, which the checks share.
const sparse::ShiftedStiffness &fresh_factors(Study &study) {
  return *study.cached("factors", [&] {
    return std::make_shared<sparse::ShiftedStiffness>(imported_matrices(study));
  });
}

Measurement measure_eigenpair_residuals(Study &study) {
  const KeptShapes &kept = kept_shapes(study);
  const Eigen::Index count = kept.truncation.modes;
  if (kept.rigid() == count)
    throw Skip("All modes are rigid motions.");
  const auto elastic = Eigen::seq(kept.rigid(), count - 1);
  const Eigen::VectorXd squares = kept.squares(elastic);
  const Eigen::MatrixXd shapes = kept.shapes(Eigen::all, elastic);
  const hybrid::SparseMatrices &whole = imported_matrices(study).whole();
  Eigen::MatrixXd residuals = accurate_product(whole.stiffness.entries, shapes) -
                              accurate_product(whole.mass.entries, shapes) * squares.asDiagonal();
  fresh_factors(study).filter_loads(residuals);
  fresh_factors(study).factor().solve_factor(residuals);

  const Eigen::VectorXd lowest =
      squares.head(std::min<Eigen::Index>(squares.size(), 6)).cwiseSqrt();
  Measurement result{
      .value = largest_magnitude(
          residuals.colwise().norm().transpose().cwiseQuotient(squares.cwiseSqrt())),
      .detail = fmt::format("{} rigid motions, and then {}.", kept.rigid(), study.in_words(lowest)),
      .figures = {{"modes.svg",
                   "The lowest elastic modes of the bare matrices.",
                   {.panels = {io::shapes_panel(*kept.truncation.structure.basis,
                                                static_cast<int>(kept.rigid()), 4,
                                                study.setup().geometry.get())}}}}};
  for (Eigen::Index i = 0; i < lowest.size(); ++i)
    result.quantities.push_back(
        {fmt::format("frequency {}", i + 1), lowest[i], six_digits * lowest[i]});
  return result;
}

Measurement measure_shape_orthogonality(Study &study) {
  const KeptShapes &kept = kept_shapes(study);
  const hybrid::SparseMatrices &whole = imported_matrices(study).whole();
  const Eigen::Index count = kept.squares.size();
  Eigen::MatrixXd mass = accurate_projection(whole.mass.entries, kept.shapes) -
                         Eigen::MatrixXd::Identity(count, count);
  // A shape that was given mass has less in the matrices.
  auto light = mass.diagonal().tail(kept.truncation.given_mass);
  light = light.cwiseMax(0.0);
  const Eigen::Index elastic = count - kept.rigid();
  const Eigen::MatrixXd stiffness =
      accurate_projection(whole.stiffness.entries,
                          kept.shapes.rightCols(elastic) *
                              kept.squares.tail(elastic).cwiseSqrt().cwiseInverse().asDiagonal());
  const double in_mass = largest_magnitude(mass);
  const double in_stiffness =
      elastic > 0 ? largest_magnitude(stiffness - Eigen::MatrixXd::Identity(elastic, elastic))
                  : 0.0;
  return {.value = worse(in_mass, in_stiffness),
          .detail =
              fmt::format("{} shapes: {:.1e} in M and {:.1e} in K.", count, in_mass, in_stiffness)};
}

Measurement measure_skipped_modes(Study &study) {
  const KeptShapes &kept = kept_shapes(study);
  const Eigen::VectorXd squares = kept.squares.head(kept.truncation.modes);
  const std::optional<double> bound = sparse::counting_bound(squares);
  if (!bound)
    throw Skip("All modes are rigid motions.");
  const Eigen::Index counted = fresh_factors(study).count_below(*bound);
  const Eigen::Index found = (squares.array() < *bound).count();
  return {.value = static_cast<double>(std::abs(counted - found)),
          .detail = fmt::format("Below {} there are {} modes by count, and {} were found.",
                                study.in_words(std::sqrt(*bound)), counted, found)};
}

/// As a share of the largest compliance.
constexpr double static_round_off = 1e-12;

/// K⁺f by iterative refinement, with no elastic mode. The inertia of the @p rigid motions balances
/// the loads.
Eigen::MatrixXd direct_deflections(const sparse::ShiftedStiffness &shifted,
                                   const Eigen::MatrixXd &rigid, const Eigen::MatrixXd &loads) {
  const hybrid::SparseMatrices &whole = shifted.matrices();
  const Eigen::MatrixXd momenta = whole.mass.entries * rigid;
  Eigen::MatrixXd fields = Eigen::MatrixXd::Zero(loads.rows(), loads.cols());
  // The shift makes each step gain little on the softest modes. It ends at round-off.
  constexpr int most_steps = 2000;
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    Eigen::MatrixXd steps = loads - accurate_product(whole.stiffness.entries, fields);
    steps -= momenta * (rigid.transpose() * steps);
    shifted.filter_loads(steps);
    shifted.factor().solve(steps);
    shifted.filter_fields(steps);
    steps -= rigid * (momenta.transpose() * steps);
    fields += steps;
    if (largest_magnitude(loads.transpose() * steps) <=
        static_round_off * largest_magnitude(loads.transpose() * fields))
      return fields;
  }
  throw ComputationError("the direct static solution does not converge");
}

Measurement measure_static_compliance(Study &study) {
  const KeptShapes &kept = kept_shapes(study);
  const hybrid::Model &model = study.model(Solver::modal);
  const hybrid::DofTable &dofs = imported_matrices(study).dofs();
  const std::vector<hybrid::Port> &ports = model.layout().ports;
  Eigen::MatrixXd loads = Eigen::MatrixXd::Zero(dofs.size(), std::ssize(ports));
  for (Eigen::Index j = 0; j < loads.cols(); ++j)
    for (const auto &[point, sign] :
         {std::pair(std::optional(ports[j].at), 1.0), {ports[j].against, -1.0}})
      for (const Eigen::Index row : point ? dofs.rows_at(*point) : std::vector<Eigen::Index>{})
        loads(row, j) += sign / static_cast<double>(dofs.rows_at(*point).size());
  const Eigen::Index elastic = kept.squares.size() - kept.rigid();
  if (elastic == 0)
    throw Skip("All modes are rigid motions.");
  const Eigen::MatrixXd rows = model.system().ports().bottomRows(elastic);
  const Eigen::MatrixXd ours =
      rows.transpose() * kept.squares.tail(elastic).cwiseInverse().asDiagonal() * rows;
  const Eigen::MatrixXd direct =
      loads.transpose() *
      direct_deflections(fresh_factors(study), kept.shapes.leftCols(kept.rigid()), loads);
  const Eigen::VectorXd scales =
      direct.diagonal().cwiseMax(static_round_off * direct.maxCoeff()).cwiseSqrt().cwiseInverse();
  Measurement result{
      .value = largest_magnitude(scales.asDiagonal() * (ours - direct) * scales.asDiagonal()),
      .detail = fmt::format("The compliance at the output point is {:.9g}.", direct(0, 0))};
  for (Eigen::Index j = 0; j < direct.cols(); ++j)
    result.quantities.push_back(
        {fmt::format("compliance {}", j + 1), direct(j, j), six_digits / (scales[j] * scales[j])});
  return result;
}

/// The worst of a @p measure over the directions in which the base moves.
Measurement worst_direction(Study &study, Measurement (*measure)(Study &, int)) {
  std::set<int> directions;
  for (const Attachment &given : attachments_with_base(study.description()))
    if (given.kind == "base")
      directions.insert(direction_of(given));
  if (directions.empty())
    throw Skip("The base does not move.");
  Measurement worst{.value = -1.0};
  for (const int direction : directions)
    if (Measurement own = measure(study, direction);
        !std::isnan(worst.value) && !(own.value <= worst.value))
      worst = std::move(own);
  return worst;
}

/// A row that is no point of the structure, but is moved as one, has to be pushed there against its
/// own stiffness alone, since the forces from all the true points cancel.
Measurement measure_base_motion(Study &study, int direction) {
  const hybrid::DofTable &dofs = imported_matrices(study).dofs();
  if (dofs.names().empty())
    throw Skip("The rows have no names, and so no nodes.");
  const SparseMatrix &stiffness = imported_matrices(study).whole().stiffness.entries;
  const Eigen::VectorXd translation = dofs.translations().col(hybrid::inertia_column(direction));
  const Eigen::VectorXd forces = accurate_product(stiffness, translation);
  // Shares of a row's own stiffness: the least that couples, and what the entries' digits leave.
  constexpr double least_coupling = 1e-6;
  constexpr double rounding = 1e-7;
  std::vector<Eigen::Index> wrong;
  for (Eigen::Index row = 0; row < dofs.size(); ++row) {
    const double own = stiffness.coeff(row, row);
    bool is_coupled = false;
    for (SparseMatrix::InnerIterator entry(stiffness, row); entry; ++entry)
      is_coupled = is_coupled || (dofs.names()[entry.col()].node != dofs.names()[row].node &&
                                  std::abs(entry.value()) > least_coupling * own);
    if (is_coupled && translation[row] == 1.0 && std::abs(forces[row] - own) < rounding * own)
      wrong.push_back(row);
  }
  return {.value = static_cast<double>(wrong.size()),
          .detail = fmt::format(
              "{} of {} rows move with the base.{}", (translation.array() != 0.0).count(),
              dofs.size(),
              wrong.empty() ? "" : " The first that should not is " + dofs.label(wrong[0]) + '.')};
}

Measurement measure_base_load(Study &study, int direction) {
  const KeptShapes &kept = kept_shapes(study);
  const Eigen::VectorXd load = plain_inertia(study.description(), direction);
  const Eigen::VectorXd ours =
      -study.model(Solver::modal).system().equations().structure->load_of({.direction = direction});
  const Eigen::Index rigid = kept.rigid();
  const Eigen::Index elastic = kept.squares.size() - rigid;
  // The rigid motions take their share of the load, and the rest bends the structure.
  const Eigen::VectorXd rigid_shares = kept.shapes.leftCols(rigid).transpose() * load;
  const double whole_share = (kept.shapes.transpose() * load).norm();
  const double in_rigid = share_of((ours.head(rigid) - rigid_shares).norm(), whole_share);
  if (elastic == 0)
    return {.value = in_rigid, .detail = "All modes are rigid motions."};
  const Eigen::VectorXd direct =
      direct_deflections(fresh_factors(study), kept.shapes.leftCols(rigid), load);
  const Eigen::VectorXd miss = kept.shapes.rightCols(elastic) *
                                   ours.tail(elastic).cwiseQuotient(kept.squares.tail(elastic)) -
                               direct;
  // In the norm of M. A free structure bends by nothing, so what the load would do to the lowest
  // elastic mode sets the scale.
  const double in_elastic =
      share_of(std::sqrt(std::abs(miss.dot(imported_matrices(study).whole().mass.entries * miss))),
               whole_share / kept.squares[rigid]);
  return {.value = worse(in_rigid, in_elastic),
          .detail = fmt::format("A unit acceleration deflects a row by {:.7g} at most.",
                                largest_magnitude(direct))};
}

} // namespace

std::vector<Check> matrices_checks() {
  constexpr const char *projection = "the projection";
  constexpr const char *ill_conditioned =
      "Remove projection.bin from the output folder, and run again. If it still fails, the "
      "matrices are too ill-conditioned: hold supports with matrices.fixed, not by stiff springs.";
  std::vector<Check> checks{
      {.id = "matrices.residuals",
       .what = "The largest residual Kφ − ω²Mφ of an elastic mode in the norm of K⁻¹, over the "
               "mode in that of K.",
       .why = "It would reveal a mode that has not converged, or that is of other matrices.",
       .sources = {projection, "products with the sparse matrices in extended precision"},
       .tolerance = 1e-6,
       .tolerance_reason = "It bounds the relative error in ω², of which six digits are wanted.",
       .hint = ill_conditioned,
       .measure = measure_eigenpair_residuals},
      {.id = "matrices.orthogonality",
       .what = "The largest entry of ΦᵀMΦ − I, and the same for K with the frequencies scaled "
               "out, over the modes and the static shapes.",
       .why = "The model takes both for diagonal. It would reveal a mode that was found twice.",
       .sources = {projection, "products with the sparse matrices in extended precision"},
       .tolerance = 1e-6,
       .tolerance_reason =
           "Modes and static shapes are as far from orthogonal as the residuals allow.",
       .hint = ill_conditioned,
       .measure = measure_shape_orthogonality},
      {.id = "matrices.mode_count",
       .what = "The difference between the number of modes found below the highest, and that of "
               "the negative pivots of K − ω²M there.",
       .why = "The Lanczos method may skip a mode, above all a repeated one.",
       .sources = {projection, "Sylvester's law of inertia"},
       .tolerance = 0.5,
       .tolerance_reason = "Both are whole numbers, and must be equal.",
       .hint = ill_conditioned,
       .measure = measure_skipped_modes},
      {.id = "matrices.compliance",
       .what = "The largest difference in the static deflection of an attachment point under a "
               "force at another, over those of both under their own.",
       .why = "Modes alone are too stiff under a point force, which falsifies every contact.",
       .sources = {projection, "a direct solution with the sparse stiffness"},
       .tolerance = 1e-7,
       .tolerance_reason = "The static shapes make it exact but for round-off, and results are "
                           "wanted to six digits.",
       .hint = ill_conditioned,
       .measure = measure_static_compliance},
      {.id = "matrices.base_motion",
       .what = "The number of rows that move with the base, although the stiffness would leave "
               "them at rest.",
       .why = "Programs give the directions 1 to 3 to incompatible modes and to rotations too. If "
              "the base moved those, its load could be several times too large.",
       .sources = {"the translation that the model uses", "the forces that it takes to hold it"},
       .tolerance = 0.5,
       .tolerance_reason = "There must be none.",
       .hint = "Give the deck as matrices.geometry, which tells the points of the structure from "
               "the nodes that the program has added.",
       .measure = [](Study &study) { return worst_direction(study, measure_base_motion); }},
      {.id = "matrices.base_load",
       .what = "The difference in the static deflection under the inertia of the base's motion, "
               "and in the load on the rigid motions, relative to the whole load.",
       .why = "All other checks take the base load from the projection. It would reveal one that "
              "is scaled wrongly, or that lacks the mass beside the held rows.",
       .sources = {projection, "M r from the entries, and a direct solution"},
       .tolerance = 1e-6,
       .tolerance_reason = "A static shape makes it exact but for round-off, and results are "
                           "wanted to six digits.",
       .hint = ill_conditioned,
       .measure = [](Study &study) { return worst_direction(study, measure_base_load); }}};
  for (Check &check : checks)
    check.scope = for_imported;
  return checks;
}

} // namespace kickbeam::verification
