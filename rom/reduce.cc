#include "sampled_closure.h"
#include "time_rule.h"
#include "tip_history.h"

#include <kickbeam/rom/analyser.h>
#include <kickbeam/rom/reduce.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {
namespace {

std::optional<std::string> noise_warning(const Closure &closure, double tolerance) {
  if (closure.supports(tolerance))
    return std::nullopt;
  const std::optional<double> supported = closure.supported_tolerance(tolerance);
  return fmt::format(
      "the noise floor of the data does not support the tolerance {:g}: only {} shapes stand "
      "above it, and the dimension {} may be wrong. {} More digits, less noise, or more positions "
      "and times lower the floor.",
      tolerance, closure.rank(), closure.dimension(tolerance),
      supported ? fmt::format("It would support the tolerance {:g}, which gives the dimension {}.",
                              *supported, closure.dimension(*supported))
                : "It supports no larger tolerance either.");
}

std::optional<std::string> balance_warning(const Closure &closure) {
  constexpr double allowed = 0.02;
  if (std::abs(closure.input - closure.dissipated) <= allowed * closure.dissipated)
    return std::nullopt;
  return fmt::format("the input work {:.4g} and the dissipated work {:.4g} do not balance. Either "
                     "the record is not whole periods of a steady state, or the case's damping, "
                     "kick or zone is not that of the data.",
                     closure.input, closure.dissipated);
}

Reduction truncate(const Closure &closure, const hybrid::Oscillator &oscillator,
                   const hybrid::Beam &beam, const Options &options) {
  if (!options.dimension && closure.input == 0.0 && closure.dissipated == 0.0)
    throw InputError("no work is put in or dissipated, so energy closure cannot choose a "
                     "dimension. Give one");
  const double tolerance = options.closure_tolerance;
  const int dimension = options.dimension.value_or(closure.dimension(tolerance));
  if (dimension > closure.rank())
    throw InputError(fmt::format("the dimension {} is too large: only {} shapes of this motion "
                                 "stand above its noise floor",
                                 dimension, closure.rank()));
  const ReducedModel reduced = project(closure.shapes.leading(dimension), beam, oscillator);
  Reduction reduction{.model = discretize(reduced, oscillator, beam),
                      .reduced = reduced,
                      .closure = closure,
                      .dimension = dimension,
                      .variance_dimension = closure.variance_dimension(tolerance)};
  for (const auto &warning : {noise_warning(closure, tolerance), balance_warning(closure)})
    if (warning)
      reduction.warnings.push_back(*warning);
  return reduction;
}

} // namespace

void Options::validate() const {
  if (!(closure_tolerance > 0.0 && closure_tolerance < 1.0))
    throw InputError(
        fmt::format("the tolerance must lie between 0 and 1, but is {}", closure_tolerance));
  if (dimension && *dimension < 1)
    throw InputError(fmt::format("the dimension must be at least 1, but is {}", *dimension));
}

Reduction reduce(const hybrid::Trajectory &trajectory, const Options &options) {
  options.validate();
  const hybrid::Model &model = trajectory.model;
  return truncate(Analyser(model).analyse(trajectory), model.oscillator(), model.beam(), options);
}

Reduction reduce(const Snapshots &snapshots, const hybrid::Oscillator &oscillator,
                 const hybrid::Beam &beam, const Options &options) {
  options.validate();
  hybrid::validate(oscillator);
  const SpatialFit fit(snapshots, beam);
  const TipHistory tip(snapshots.times, fit.tips(), oscillator);
  const SampleWeights weights{.time = trapezoid_weights(snapshots.times),
                              .force = snapshots.force.size() == 0
                                           ? tip.force_weights()
                                           : tip.force_weights(snapshots.force)};
  Reduction reduction = truncate(sampled_closure(fit, snapshots.times, weights, oscillator),
                                 oscillator, beam, options);
  if (const double ratio = tip.rate_ratio(); !(std::abs(ratio - 1) < 0.1))
    reduction.warnings.push_back(fmt::format(
        "the tip's displacement changes at {:.3g} times its velocity. Check that the fields are "
        "not swapped, share their units with the times, and are sampled often enough.",
        ratio));
  return reduction;
}

} // namespace kickbeam::rom
