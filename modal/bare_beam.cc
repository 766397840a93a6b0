#include "bare_beam.h"

#include "bare_shapes.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/resolution.h>

#include <cmath>

namespace kickbeam::modal {
namespace {

/// The shapes of the dimensionless beam at the points of a rule, times the roots of its weights.
struct Samples {
  Eigen::MatrixXd values;
  Eigen::MatrixXd curvatures;
};

/// Combinations of all the shapes, orthonormal in bending and orthogonal to the @p modes first
/// ones, that span what the static deflections add.
Eigen::MatrixXd static_remainders(const Samples &samples, Eigen::Index rigid, Eigen::Index modes) {
  const Eigen::Index size = samples.values.cols();
  const auto elastic = samples.curvatures.middleCols(rigid, modes - rigid);
  const Eigen::VectorXd energies = elastic.colwise().squaredNorm();
  Eigen::MatrixXd remainders(size, 0);
  Eigen::MatrixXd curvatures(samples.values.rows(), 0);
  for (Eigen::Index j = modes; j < size; ++j) {
    Eigen::VectorXd remainder = Eigen::VectorXd::Unit(size, j);
    for (int pass = 0; pass < 2; ++pass) {
      const Eigen::VectorXd curvature = samples.curvatures * remainder;
      remainder.segment(rigid, modes - rigid) -=
          (elastic.transpose() * curvature).cwiseQuotient(energies);
      remainder -= remainders * (curvatures.transpose() * curvature);
      remainder.head(rigid) -=
          samples.values.leftCols(rigid).transpose() * (samples.values * remainder);
    }
    // Beside a support, or beside another point, it may add less than 10⁻¹⁴ to the compliance.
    const Eigen::VectorXd curvature = samples.curvatures * remainder;
    constexpr double negligible = 1e-7;
    if (curvature.norm() < negligible)
      continue;
    remainders.conservativeResize(Eigen::NoChange, remainders.cols() + 1);
    curvatures.conservativeResize(Eigen::NoChange, remainders.cols());
    remainders.rightCols(1) = remainder / curvature.norm();
    curvatures.rightCols(1) = curvature.normalized();
  }
  return remainders;
}

SparseMatrix diagonal_matrix(const Eigen::VectorXd &diagonal) {
  return SparseMatrix(diagonal.asDiagonal());
}

} // namespace

hybrid::Structure bare_beam(const hybrid::Beam &beam, const Ends &ends, int modes,
                            const std::vector<double> &points,
                            const std::vector<hybrid::Spread> &spreads) {
  const double length = beam.length();
  // The base loads a uniform beam evenly.
  std::vector<Span> spans;
  spans.reserve(spreads.size());
  for (const hybrid::Spread &spread : spreads)
    spans.push_back({spread.from, spread.form == hybrid::Spread::Form::line ? spread.to : length});
  const auto shapes = std::make_shared<const BareShapes>(length, ends, modes, points, spans);
  const Quadrature rule = hybrid::product_rule(shapes->resolution());
  const Eigen::VectorXd roots = (rule.weights / length).cwiseSqrt();
  const Samples samples{roots.asDiagonal() * shapes->shapes(rule.points),
                        length * length * roots.asDiagonal() * shapes->shapes(rule.points, 2)};

  // The remainders are turned into Ritz modes of their own, so that both matrices are diagonal.
  Eigen::VectorXd frequencies = shapes->frequencies();
  const Eigen::Index analytic = frequencies.size();
  const Eigen::MatrixXd remainders = static_remainders(samples, shapes->rigid_count(), analytic);
  const Eigen::Index added = remainders.cols();
  Eigen::MatrixXd combinations = Eigen::MatrixXd::Identity(shapes->size(), analytic + added);
  if (added > 0) {
    const dense::SingularValueDecomposition ritz =
        dense::singular_value_decomposition(dense::qr_triangle(samples.values * remainders));
    frequencies.conservativeResize(analytic + added);
    frequencies.tail(added) = ritz.values.cwiseInverse();
    // Signs that vary smoothly with the points.
    const Eigen::VectorXd signs =
        (ritz.right.transpose() * dense::generic_vectors(added)).array().sign();
    combinations.rightCols(added) =
        remainders * ritz.right * signs.cwiseProduct(frequencies.tail(added)).asDiagonal();
  }

  const double density = beam.mass_per_length(0.0);
  const double root_mass = std::sqrt(density * length);
  const Eigen::VectorXd ones = Eigen::VectorXd::Ones(frequencies.size());
  return {.mass = diagonal_matrix(ones),
          .stiffness_root = diagonal_matrix(frequencies / beam.time_scale()),
          .overlaps = diagonal_matrix(ones / density),
          .inertia = root_mass * combinations.transpose() * (samples.values.transpose() * roots),
          .basis = hybrid::combined_basis(shapes, combinations / root_mass)};
}

} // namespace kickbeam::modal
