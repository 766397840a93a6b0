#include "truncation.h"

#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/core.h>

#include <cmath>

namespace kickbeam::rom {
namespace {

std::optional<std::string> support_warning(const Closure &closure, double tolerance,
                                           const std::string &unsampled) {
  if (closure.supports(tolerance))
    return std::nullopt;
  const std::optional<double> supported = closure.supported_tolerance(tolerance);
  const std::string instead =
      supported ? fmt::format("The tolerance {:g} is supported, and gives the dimension {}.",
                              *supported, closure.dimension(*supported))
                : "No larger tolerance is supported either.";
  if (!unsampled.empty())
    return fmt::format(
        "there is no position {}, so the fields are extrapolated there. Only {} shapes are "
        "determined, and the dimension {} for the tolerance {:g} may be wrong. {} Add positions "
        "there.",
        unsampled, closure.rank(), closure.dimension(tolerance), tolerance, instead);
  return fmt::format(
      "the noise floor of the data does not support the tolerance {:g}: only {} shapes stand "
      "above it, and the dimension {} may be wrong. {} More digits, less noise, or more positions "
      "and times lower the floor.",
      tolerance, closure.rank(), closure.dimension(tolerance), instead);
}

std::optional<std::string> balance_warning(const Closure &closure, const std::string &unsampled) {
  // Whole periods of sound samples balance about ten times as well.
  constexpr double allowed = 0.02;
  if (std::abs(closure.input - closure.dissipated - closure.stored) <=
      allowed * std::max(closure.dissipated, std::abs(closure.stored)))
    return std::nullopt;
  return fmt::format("the input work {:.4g} and the dissipated work {:.4g} do not balance. Either "
                     "{}the record is not whole periods of a steady state, or the case's damping "
                     "or loads are not those of the data.",
                     closure.input, closure.dissipated,
                     unsampled.empty() ? "" : "the extrapolation " + unsampled + " fails, or ");
}

/// What is saved of the first shapes.
ReducedModel leading_shapes(const ClosureAndModes &analysis, const ShapeSpace &space, int count,
                            const std::vector<double> &frequencies) {
  const hybrid::Model &model = space.model();
  const Case &description = model.description();
  ReducedModel reduced;
  if (!description.matrices)
    reduced = project(analysis.closure.shapes.leading(count), model.beam(), {});
  // In the form of the first release, which can then read it.
  if (is_tip_of_oscillator(model.layout())) {
    reduced.trained_on = model.oscillator();
    return reduced;
  }

  const hybrid::Structure &full = *space.equations().structure;
  const Eigen::MatrixXd shapes = analysis.coordinates.leftCols(count);
  Training &training = reduced.training.emplace(
      Training{.ends = description.beam.ends,
               .critical_damping =
                   shapes.transpose() * Eigen::MatrixXd(hybrid::critical_damping(full) * shapes),
               .frequencies = frequencies});
  for (const CaseNumber &number : numbers_of(description))
    training.numbers[number.name] = number.value;
  if (description.matrices) {
    training.dof_shapes = analysis.closure.dof_shapes.leftCols(count);
    const hybrid::Structure small = hybrid::projected(full, shapes, nullptr);
    if (const hybrid::ImportedMatrices *const imported = hybrid::imported_of(description)) {
      training.digest = imported->summary().digest;
      training.damping = small.damping;
      training.inertia = small.inertia;
      training.base_direction = description.forcing.base_direction;
    }
    const Eigen::MatrixXd root = small.stiffness_root;
    reduced.matrices = {.mass = small.mass, .bending = root.transpose() * root};
  }
  return reduced;
}

} // namespace

Reduction truncate(const ClosureAndModes &analysis, const ShapeSpace &space, const Options &options,
                   const std::vector<double> &frequencies, const std::string &unsampled) {
  const Closure &closure = analysis.closure;
  if (!options.dimension && closure.input == 0.0 && closure.dissipated == 0.0)
    throw InputError("no work is put in or dissipated, so energy closure cannot choose a "
                     "dimension. Give one");
  const double tolerance = options.closure_tolerance;
  const int dimension = options.dimension.value_or(closure.dimension(tolerance));
  if (dimension > closure.rank())
    throw InputError(fmt::format("the dimension {} is too large: only {} shapes of this motion "
                                 "stand above its noise floor",
                                 dimension, closure.rank()));
  const ReducedModel reduced = leading_shapes(analysis, space, dimension, frequencies);
  const Case &description = space.model().description();
  const auto beam = description.matrices ? std::nullopt : std::optional(space.model().beam());
  Reduction reduction{.model = discretize_case(reduced, description, beam),
                      .reduced = reduced,
                      .closure = closure,
                      .dimension = dimension,
                      .variance_dimension = closure.variance_dimension(tolerance)};
  for (const auto &warning :
       {support_warning(closure, tolerance, unsampled), balance_warning(closure, unsampled)})
    if (warning)
      reduction.warnings.push_back(*warning);
  return reduction;
}

} // namespace kickbeam::rom
