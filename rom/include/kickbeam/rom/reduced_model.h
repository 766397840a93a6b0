#pragma once

#include <kickbeam/hybrid/galerkin.h>
#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/rom/piecewise_polynomials.h>

#include <string>
#include <vector>

namespace kickbeam::rom {

/// What a reduction keeps of any case but the paper's oscillator alone.
struct Training {
  Ends ends = cantilever_ends;
  /// For matrices, a column for each shape.
  Eigen::MatrixXd dof_shapes{};
  /// The projected damping of the ratio 1, which the shapes alone do not give. It may be empty.
  Eigen::MatrixXd critical_damping{};
  /// Those of the case, by name.
  std::map<std::string, double> numbers{};
  /// The forcing's angular frequencies, if there were several.
  std::vector<double> frequencies{};
  /// What imported matrices are known by, and what else they would have to be read for: the
  /// projections of their damping, which may be empty, and of M r in this direction.
  std::string digest{};
  Eigen::MatrixXd damping{};
  Eigen::MatrixXd inertia{};
  int base_direction = 0;
};

/// What is kept of a reduction. Only the bare structure enters the matrices, so it serves any
/// damping, attachments and forcing.
struct ReducedModel {
  /// Orthonormal, in descending order of variance.
  PiecewisePolynomials shapes{};
  hybrid::BeamMatrices matrices{};
  hybrid::Oscillator trained_on{};
  /// If given, it stands for trained_on. For matrices, there are then no shapes, and the bending
  /// matrix is the stiffness.
  std::optional<Training> training{};

  Eigen::Index size() const { return matrices.mass.rows(); }
};

/// The Galerkin projection of the weak form on @p shapes.
ReducedModel project(const PiecewisePolynomials &shapes, const hybrid::Beam &beam,
                     const hybrid::Oscillator &trained_on);

/// The model for any @p oscillator. Throws InputError unless @p beam is the one it was trained on.
hybrid::Model discretize(const ReducedModel &reduced, const hybrid::Oscillator &oscillator,
                         const hybrid::Beam &beam, const hybrid::Integration &integration = {});

/// The same for any case. Its @p beam is that of fem::resolve(), and none for matrices.
hybrid::Model discretize_case(const ReducedModel &reduced, const Case &description,
                              const std::optional<hybrid::Beam> &beam,
                              const hybrid::Integration &integration = {});

/// A warning for each number of a case that is far from the value that the model was trained on.
std::vector<std::string> case_extrapolation_warnings(const ReducedModel &reduced,
                                                     const Case &description);

/// A warning for each parameter that is far from the value that the model was trained on.
std::vector<std::string> extrapolation_warnings(const ReducedModel &reduced,
                                                const hybrid::Oscillator &oscillator);

} // namespace kickbeam::rom
