#include "decomposition.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kickbeam::rom {
namespace {

/// A work that is zero, for want of a kick or of damping, is missed by no subspace.
double missed_share(double part, double whole) {
  return part == whole ? 0.0 : std::abs(1 - part / whole);
}

/// The dissipated work is the sum over the entries of this matrix for the shapes that are kept.
Eigen::MatrixXd dissipation_terms(const Eigen::MatrixXd &bending_factor, const Moments &moments,
                                  const hybrid::Oscillator &oscillator) {
  Eigen::MatrixXd damping = bending_factor.transpose() * bending_factor;
  damping *= oscillator.material_damping;
  damping.diagonal().array() += oscillator.viscous_damping;
  return damping.cwiseProduct(moments.velocity_product);
}

} // namespace

Decomposition::Decomposition(const Moments &moments) {
  if (!(moments.duration > 0.0) || moments.displacement_factor.isZero(0.0))
    throw InputError("there is no motion to reduce: the displacement is zero throughout");
  const dense::SingularValueDecomposition svd =
      dense::singular_value_decomposition(moments.displacement_factor);
  constexpr double round_off = 1e-13;
  const Eigen::Index rank = (svd.values.array() > round_off * svd.values[0]).count();
  modes = svd.right.leftCols(rank);
  displacements = svd.values.head(rank) / std::sqrt(moments.duration);
  const Eigen::VectorXd squares = moments.mapped(modes.transpose()).velocity_product.diagonal();
  velocities = (squares.cwiseMax(0.0) / moments.duration).cwiseSqrt();
}

Eigen::ArrayXd partial_sums(Eigen::VectorXd terms) {
  std::partial_sum(terms.begin(), terms.end(), terms.begin());
  return terms;
}

Eigen::ArrayXd block_sums(const Eigen::MatrixXd &terms) {
  return Eigen::ArrayXd::NullaryExpr(
      terms.rows(), [&](Eigen::Index i) { return terms.topLeftCorner(i + 1, i + 1).sum(); });
}

ProjectedWorks oscillator_works(const TrialSpace &space, const Moments &moments,
                                const Eigen::MatrixXd &modes,
                                const hybrid::Oscillator &oscillator) {
  const Moments projected = moments.mapped(modes.transpose());
  const Eigen::VectorXd tip = modes.transpose() * space.tip;
  return {partial_sums(tip.cwiseProduct(projected.forced_velocity)),
          block_sums(dissipation_terms(space.bending_factor * modes, projected, oscillator))};
}

Eigen::MatrixXd positive_at(const Eigen::VectorXd &point, Eigen::MatrixXd modes) {
  for (auto mode : modes.colwise())
    if (point.dot(mode) < 0.0)
      mode *= -1.0;
  return modes;
}

Closure energy_closure(const TrialSpace &space, const Moments &moments,
                       const Decomposition &decomposition, Eigen::Index rank,
                       const hybrid::Oscillator &oscillator) {
  const Eigen::MatrixXd modes = positive_at(space.tip, decomposition.modes.leftCols(rank));
  const auto [input, loss] = oscillator_works(space, moments, modes, oscillator);
  Closure closure = tabulate_closure(decomposition.displacements.head(rank), input, loss);
  closure.shapes = space.basis.combined(modes);
  return closure;
}

Closure tabulate_closure(const Eigen::VectorXd &displacements, const Eigen::VectorXd &input,
                         const Eigen::VectorXd &loss) {
  const Eigen::Index rank = displacements.size();
  const Eigen::VectorXd variances = displacements.cwiseAbs2();
  Closure closure{
      .singular_values = displacements, .input = input[rank - 1], .dissipated = loss[rank - 1]};
  for (int count = 1; count <= rank; ++count)
    closure.errors.push_back(
        {.dimension = count,
         .input_error = missed_share(input[count - 1], closure.input),
         .dissipation_error = missed_share(loss[count - 1], closure.dissipated),
         .variance_error = variances.tail(rank - count).sum() / variances.sum()});
  return closure;
}

double share_past_rank(const Closure &closure, const TrialSpace &space, const Moments &moments,
                       const hybrid::Oscillator &oscillator) {
  return std::max(missed_share(closure.input, space.tip.dot(moments.forced_velocity)),
                  missed_share(closure.dissipated,
                               dissipation_terms(space.bending_factor, moments, oscillator).sum()));
}

} // namespace kickbeam::rom
