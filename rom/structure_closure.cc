#include "structure_closure.h"

#include "decomposition.h"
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
#include <numeric>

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

Eigen::ArrayXd partial_sums(Eigen::VectorXd terms) {
  std::partial_sum(terms.begin(), terms.end(), terms.begin());
  return terms;
}

/// With the velocity projected on the first 1, 2, ... shapes.
struct ProjectedWorks {
  Eigen::ArrayXd input;
  Eigen::ArrayXd loss;
  /// The dampers' part of the loss, with all shapes.
  double dampers = 0.0;
};

/// The @p projection takes a field to the coordinates of the @p shapes.
ProjectedWorks attachment_works(const hybrid::Trajectory &trajectory, const Eigen::MatrixXd &shapes,
                                const Eigen::MatrixXd &projection) {
  const hybrid::Layout &layout = trajectory.model.layout();
  const hybrid::Equations &equations = *trajectory.model.system().equations();
  const Eigen::MatrixXd ports = shapes.transpose() * equations.ports;
  const Eigen::VectorXd harmonic = shapes.transpose() * equations.harmonic;
  const Eigen::VectorXd constant = ports * layout.constants;
  const double first_angle = 2 * std::numbers::pi * trajectory.first_state.forcing_phase;

  ProjectedWorks works{Eigen::ArrayXd::Zero(shapes.cols()), Eigen::ArrayXd::Zero(shapes.cols())};
  for_each_sample(trajectory, [&](const hybrid::Segment &segment, double time, double weight,
                                  const hybrid::Motion &motion) {
    const Eigen::VectorXd velocity = projection * motion.velocity;
    const Eigen::VectorXd load =
        constant + std::sin(first_angle + equations.frequency * time) * harmonic;
    works.input += weight * partial_sums(load.cwiseProduct(velocity));
    for (std::size_t i = 0; i < layout.laws.size(); ++i) {
      const hybrid::LawState &state = layout.laws[i].law.states[segment.attachments[i].state];
      const Eigen::ArrayXd speeds = partial_sums(
          ports.col(static_cast<Eigen::Index>(layout.laws[i].port)).cwiseProduct(velocity));
      works.loss += weight * state.damping * speeds.square();
      works.dampers += weight * state.damping * speeds.tail(1).square().value();
      if (state.role == hybrid::Role::input)
        works.input += weight * state.force * speeds;
      else if (state.role == hybrid::Role::dissipated)
        works.loss -= weight * state.force * speeds;
    }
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
  const hybrid::Equations &equations = *trajectory.model.system().equations();
  ProjectedWorks works = attachment_works(trajectory, shapes, projection);
  const Eigen::MatrixXd damping =
      Eigen::MatrixXd(shapes.transpose() * Eigen::MatrixXd(equations.damping() * shapes))
          .cwiseProduct(moments.velocity_product);
  for (Eigen::Index count = 1; count <= shapes.cols(); ++count)
    works.loss[count - 1] += damping.topLeftCorner(count, count).sum();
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

StructureClosure structure_closure(std::span<const hybrid::Trajectory> records) {
  const hybrid::Model &model = records.front().model;
  if (constexpr Eigen::Index most = 1200; model.size() > most)
    throw InputError(
        fmt::format("a model of {} degrees of freedom is too large to reduce: the limit is "
                    "{}. Use the exact integrator, or fewer elements",
                    model.size(), most));
  const hybrid::Equations &equations = *model.system().equations();
  if (equations.structure->plain_stiffness)
    throw InputError("imported matrices are reduced with the exact integrator only");
  const Eigen::MatrixXd root =
      dense::cholesky_factor(equations.structure->overlaps, "mass").transpose();
  std::vector<Moments> moments;
  for (const hybrid::Trajectory &record : records)
    moments.push_back(moments_of(record, root));
  const Decomposition decomposition(pooled(moments));
  Eigen::MatrixXd modes = decomposition.modes;
  const Eigen::VectorXd at_output =
      dense::solve(root, modes).transpose() *
      equations.ports.col(static_cast<Eigen::Index>(model.layout().output));
  modes *=
      Eigen::VectorXd((at_output.array() < 0.0).select(-1.0, Eigen::VectorXd::Ones(modes.cols())))
          .asDiagonal();
  const Eigen::MatrixXd shapes = dense::solve(root, modes);

  const auto closure_of = [&](std::size_t i) {
    return record_closure(records[i], moments[i].mapped(modes.transpose()), shapes,
                          modes.transpose() * root, decomposition.displacements);
  };
  Closure closure = closure_of(0);
  for (std::size_t i = 1; i < records.size(); ++i)
    include_record(closure, closure_of(i));
  if (const std::optional<Matrices> &matrices = model.description().matrices)
    closure.dof_shapes =
        model.basis(hybrid::Support::free).evaluate(hybrid::all_points(*matrices), 0, shapes);
  else
    closure.shapes = as_polynomials(model.basis(hybrid::Support::free), shapes);
  return {closure, shapes};
}

} // namespace kickbeam::rom
