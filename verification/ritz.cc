#include "ritz.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/rom/trial_space.h>
#include <kickbeam/verification/check.h>

#include <algorithm>

namespace kickbeam::verification {

rom::ReducedModel ritz_modes(const hybrid::Beam &beam, int terms, Eigen::Index most_shapes) {
  if (beam.steps().size() > max_ritz_steps)
    throw Skip("The beam has too many sections for the Ritz model.");
  const std::vector<double> breaks = rom::section_breaks(beam);
  const rom::PiecewisePolynomials functions =
      rom::integrate_twice(breaks, rom::smooth_terms(breaks, terms));

  // Where the bending matrix is the identity, the singular values of the mass's factor are 1/ω.
  const Eigen::MatrixXd bending_factor = dense::qr_triangle(
      rom::weighted_values(functions, 2, beam, &hybrid::Beam::bending_stiffness));
  const rom::PiecewisePolynomials unit_energy = functions.combined(
      dense::solve(bending_factor, Eigen::MatrixXd::Identity(functions.size(), functions.size())));
  const dense::SingularValueDecomposition modes =
      dense::singular_value_decomposition(dense::qr_triangle(
          rom::weighted_values(unit_energy, 0, beam, &hybrid::Beam::mass_per_length)));

  // The exact flow's round-off grows with the spread of the frequencies.
  constexpr double widest_spread = 2e5;
  const Eigen::Index kept =
      std::min((widest_spread * modes.values.array() > modes.values[0]).count(), most_shapes - 1);
  const Eigen::Index omitted = functions.size() - kept;
  const Eigen::VectorXd remainder =
      (modes.right.rightCols(omitted).transpose() * rom::tip_values(unit_energy)).normalized();
  Eigen::MatrixXd shapes = modes.right.leftCols(kept);
  if (4 * widest_spread * remainder.cwiseProduct(modes.values.tail(omitted)).norm() >
      modes.values[0]) {
    shapes.conservativeResize(Eigen::NoChange, kept + 1);
    shapes.col(kept) = modes.right.rightCols(omitted) * remainder;
  }
  return rom::project(unit_energy.combined(shapes), beam, {});
}

} // namespace kickbeam::verification
