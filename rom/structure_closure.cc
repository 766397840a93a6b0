#include "structure_closure.h"

#include "attachment_works.h"
#include "moments.h"
#include "time_rule.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <cmath>
#include <numbers>

namespace kickbeam::rom {
namespace {

/// Calls @p visit with a segment, the time, its weight in an integral, and the motion.
template <typename Visit>
void for_each_sample(const hybrid::Trajectory &trajectory, const Visit &visit) {
  for (const hybrid::Segment &segment : trajectory.segments) {
    const Quadrature rule = time_rule(trajectory, segment);
    for (Eigen::Index i = 0; i < rule.points.size(); ++i)
      visit(segment, segment.start_time + rule.points[i], rule.weights[i],
            segment.motion(rule.points[i]));
  }
}

/// The @p projection takes a field to the coordinates of the @p shapes.
AttachmentWorks attachment_works(const hybrid::Trajectory &trajectory,
                                 const Eigen::MatrixXd &shapes, const Eigen::MatrixXd &projection) {
  const double frequency = trajectory.model.description().forcing.frequency;
  const double first_angle = 2 * std::numbers::pi * trajectory.first_state.forcing_phase;
  AttachmentWorks works(trajectory.model, shapes);
  for_each_sample(trajectory, [&](const hybrid::Segment &segment, double time, double weight,
                                  const hybrid::Motion &motion) {
    works.add(projection * motion.velocity, first_angle + frequency * time, segment.attachments,
              weight);
  });
  return works;
}

/// The Legendre series of the fields with these @p coordinates, which are orthonormal but for
/// round-off.
PiecewisePolynomials as_polynomials(const hybrid::Basis &basis,
                                    const Eigen::MatrixXd &coordinates) {
  const hybrid::Resolution resolution = basis.resolution();
  const int terms = resolution.degree + 1;
  const Quadrature unit = gauss_rule({0.0, 1.0}, terms);
  const Eigen::MatrixXd tests =
      (unit.weights.asDiagonal() * PiecewisePolynomials({{0.0, 1.0}, resolution.degree},
                                                        Eigen::MatrixXd::Identity(terms, terms))
                                       .shapes(unit.points))
          .transpose();
  Eigen::MatrixXd series =
      basis.evaluate(gauss_rule(resolution.breaks, terms).points, 0, coordinates);
  for (Eigen::Index piece = 0; piece + 1 < std::ssize(resolution.breaks); ++piece)
    series.middleRows(piece * terms, terms) =
        std::sqrt(resolution.breaks[piece + 1] - resolution.breaks[piece]) * tests *
        series.middleRows(piece * terms, terms);
  const dense::QrDecomposition qr = dense::qr_decomposition(series);
  return {resolution, qr.orthonormal * qr.triangular.diagonal().cwiseSign().asDiagonal()};
}

/// Of the coordinates @p root · q.
Moments moments_of(const hybrid::Trajectory &trajectory, const Eigen::MatrixXd &root) {
  MomentSum sum(root.rows());
  for_each_sample(trajectory, [&](const hybrid::Segment &, double, double weight,
                                  const hybrid::Motion &motion) {
    sum.add(root * motion.position, root * motion.velocity, weight, 0.0);
  });
  return sum.total();
}

/// The others are scaled to the first.
Moments pooled(const std::vector<Moments> &all) {
  Moments sum = all.front();
  const double norm = sum.displacement_factor.norm();
  for (std::size_t i = 1; i < all.size(); ++i) {
    const Eigen::Index size = sum.forced_velocity.size();
    sum = sum.joined(all[i].mapped(norm / all[i].displacement_factor.norm() *
                                   Eigen::MatrixXd::Identity(size, size)));
  }
  return sum;
}

/// That of one record, whose @p moments are those of the coordinates of the @p shapes.
Closure record_closure(const hybrid::Trajectory &trajectory, const Moments &moments,
                       const Eigen::MatrixXd &shapes, const Eigen::MatrixXd &projection,
                       const Eigen::VectorXd &displacements) {
  AttachmentWorks works = attachment_works(trajectory, shapes, projection);
  works.add_damping(moments.velocity_product);
  // What a stop's spring holds at a release is lost whatever the velocity.
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(trajectory);
  works.loss += ledger.contact - works.dampers;

  Closure closure = tabulate_closure(displacements, works.input, works.loss);
  const double scale = std::max(std::abs(ledger.input), ledger.dissipated);
  const double missed = std::max(std::abs(closure.input - ledger.input),
                                 std::abs(closure.dissipated - ledger.dissipated));
  for (ClosureErrors &row : closure.errors)
    row.uncertainty = missed == 0.0 ? 0.0 : missed / scale;
  return closure;
}

void include_record(Closure &worst, const Closure &other) {
  worst.input += other.input;
  worst.dissipated += other.dissipated;
  for (std::size_t i = 0; i < worst.errors.size(); ++i)
    for (const auto member : {&ClosureErrors::input_error, &ClosureErrors::dissipation_error,
                              &ClosureErrors::uncertainty})
      worst.errors[i].*member = std::max(worst.errors[i].*member, other.errors[i].*member);
}

} // namespace

Eigen::MatrixXd overlap_root(const hybrid::Model &model) {
  if (constexpr Eigen::Index most = 1200; model.size() > most)
    throw InputError(
        fmt::format("a model of {} degrees of freedom is too large to reduce: the limit is "
                    "{}. Use the exact integrator, or fewer elements",
                    model.size(), most));
  const hybrid::Structure &structure = *model.system().equations()->structure;
  if (structure.plain_stiffness)
    throw InputError("imported matrices are reduced with the exact integrator only");
  return dense::cholesky_factor(structure.overlaps, "mass").transpose();
}

Eigen::MatrixXd positive_at_output(const hybrid::Model &model, const Eigen::MatrixXd &shapes) {
  return positive_at(
      model.system().equations()->ports.col(static_cast<Eigen::Index>(model.layout().output)),
      shapes);
}

StructureClosure with_shapes(Closure closure, const hybrid::Model &model,
                             const Eigen::MatrixXd &shapes) {
  if (const std::optional<Matrices> &matrices = model.description().matrices)
    closure.dof_shapes =
        model.basis(hybrid::Support::free).evaluate(hybrid::all_points(*matrices), 0, shapes);
  else
    closure.shapes = as_polynomials(model.basis(hybrid::Support::free), shapes);
  return {std::move(closure), shapes};
}

StructureClosure structure_closure(std::span<const hybrid::Trajectory> records) {
  const hybrid::Model &model = records.front().model;
  const Eigen::MatrixXd root = overlap_root(model);
  std::vector<Moments> moments;
  for (const hybrid::Trajectory &record : records)
    moments.push_back(moments_of(record, root));
  const Decomposition decomposition(pooled(moments));
  const Eigen::MatrixXd shapes = positive_at_output(model, dense::solve(root, decomposition.modes));
  const Eigen::MatrixXd modes = root * shapes;

  const auto closure_of = [&](std::size_t i) {
    return record_closure(records[i], moments[i].mapped(modes.transpose()), shapes,
                          modes.transpose() * root, decomposition.displacements);
  };
  Closure closure = closure_of(0);
  for (std::size_t i = 1; i < records.size(); ++i)
    include_record(closure, closure_of(i));
  return with_shapes(std::move(closure), model, shapes);
}

} // namespace kickbeam::rom
