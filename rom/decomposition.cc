#include "decomposition.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>

#include <cmath>

namespace kickbeam::rom {
namespace {

/// A work that is zero, for want of a kick or of damping, is missed by no subspace.
double missed_share(double part, double whole) {
  return part == whole ? 0.0 : std::abs(1 - part / whole);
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

} // namespace kickbeam::rom
