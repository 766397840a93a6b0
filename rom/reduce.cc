#include "faulty_sensors.h"
#include "sampled_closure.h"
#include "structure_closure.h"
#include "time_rule.h"
#include "tip_history.h"

#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/rom/analyser.h>
#include <kickbeam/rom/reduce.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::rom {
namespace {

/// "from x = 0 to 0.2 and from x = 0.96 to 1"; empty if the positions cover the beam.
std::string describe_unsampled(const Eigen::VectorXd &positions, double length) {
  std::vector<std::string> texts;
  for (const Stretch &stretch : unsampled_stretches(positions, length))
    texts.push_back(fmt::format("from x = {:g} to {:g}", stretch.from, stretch.to));
  return fmt::format("{}", fmt::join(texts, " and "));
}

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
  constexpr double allowed = 0.02;
  if (std::abs(closure.input - closure.dissipated) <= allowed * closure.dissipated)
    return std::nullopt;
  return fmt::format("the input work {:.4g} and the dissipated work {:.4g} do not balance. Either "
                     "{}the record is not whole periods of a steady state, or the case's damping "
                     "or loads are not those of the data.",
                     closure.input, closure.dissipated,
                     unsampled.empty() ? "" : "the extrapolation " + unsampled + " fails, or ");
}

/// @p keep gives what is saved of so many shapes.
Reduction truncate(const Closure &closure, const Case &description,
                   const std::optional<hybrid::Beam> &beam,
                   const std::function<ReducedModel(int)> &keep, const Options &options,
                   const std::string &unsampled = "") {
  if (!options.dimension && closure.input == 0.0 && closure.dissipated == 0.0)
    throw InputError("no work is put in or dissipated, so energy closure cannot choose a "
                     "dimension. Give one");
  const double tolerance = options.closure_tolerance;
  const int dimension = options.dimension.value_or(closure.dimension(tolerance));
  if (dimension > closure.rank())
    throw InputError(fmt::format("the dimension {} is too large: only {} shapes of this motion "
                                 "stand above its noise floor",
                                 dimension, closure.rank()));
  const ReducedModel reduced = keep(dimension);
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

Reduction truncate_on_tip(const Closure &closure, const Case &description, const hybrid::Beam &beam,
                          const Options &options, const std::string &unsampled = "") {
  const auto keep = [&](int dimension) {
    return project(closure.shapes.leading(dimension), beam, description.oscillator.value());
  };
  return truncate(closure, description, beam, keep, options, unsampled);
}

Reduction reduce_structure(std::span<const hybrid::Trajectory> records, const Options &options) {
  const hybrid::Model &model = records.front().model;
  const Case &description = model.description();
  const StructureClosure analysis = structure_closure(records);
  const hybrid::Structure &full = *model.system().equations()->structure;
  const auto keep = [&](int count) {
    const Eigen::MatrixXd shapes = analysis.coordinates.leftCols(count);
    Training training{.ends = description.beam.ends,
                      .critical_damping = shapes.transpose() *
                                          Eigen::MatrixXd(hybrid::critical_damping(full) * shapes)};
    for (const CaseNumber &number : numbers_of(description))
      training.numbers[number.name] = number.value;
    if (records.size() > 1)
      for (const hybrid::Trajectory &record : records)
        training.frequencies.push_back(record.model.description().forcing.frequency);
    ReducedModel reduced;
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
    } else {
      reduced = project(analysis.closure.shapes.leading(count), model.beam(), {});
    }
    reduced.training = std::move(training);
    return reduced;
  };
  return truncate(analysis.closure, description,
                  description.matrices ? std::nullopt : std::optional(model.beam()), keep, options);
}

Reduction reduce_sound_samples(const Snapshots &snapshots, const hybrid::Oscillator &oscillator,
                               const hybrid::Beam &beam, const Options &options) {
  const SpatialFit fit(snapshots, beam);
  const TipHistory tip(snapshots.times, fit.tips(), oscillator);
  const SampleWeights weights{.time = trapezoid_weights(snapshots.times),
                              .force = snapshots.force.size() == 0
                                           ? tip.force_weights()
                                           : tip.force_weights(snapshots.force)};
  Reduction reduction =
      truncate_on_tip(sampled_closure(fit, snapshots.times, weights, oscillator),
                      {.beam = {.length = beam.length()}, .oscillator = oscillator}, beam, options,
                      describe_unsampled(snapshots.positions, beam.length()));
  if (const double ratio = tip.rate_ratio(); !(std::abs(ratio - 1) < 0.1))
    reduction.warnings.push_back(fmt::format(
        "the tip's displacement changes at {:.3g} times its velocity. Check that the fields are "
        "not swapped, share their units with the times, and are sampled often enough.",
        ratio));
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
  if (!model.layout().is_paper)
    return reduce_structure({&trajectory, 1}, options);
  return truncate_on_tip(Analyser(model).analyse(trajectory), model.description(), model.beam(),
                         options);
}

Reduction reduce_together(std::span<const hybrid::Trajectory> records, const Options &options) {
  if (records.size() == 1)
    return reduce(records.front(), options);
  options.validate();
  const auto fits = [&records](const hybrid::Trajectory &record) {
    const hybrid::Equations *own = record.model.system().equations();
    return own != nullptr &&
           own->structure == records.front().model.system().equations()->structure;
  };
  if (records.empty() || !std::ranges::all_of(records, fits))
    throw InputError("motions that are reduced together must be those of one forced model, which "
                     "Model::with() has given other frequencies");
  return reduce_structure(records, options);
}

Reduction reduce(const Snapshots &snapshots, const hybrid::Oscillator &oscillator,
                 const hybrid::Beam &beam, const Options &options) {
  options.validate();
  hybrid::validate(oscillator);
  checked(snapshots, beam);
  std::vector<Eigen::Index> faulty;
  std::vector<std::string> warnings;
  for (const auto &[name, field] :
       {std::pair("displacement", &snapshots.displacement), {"velocity", &snapshots.velocity}})
    for (const Eigen::Index row : faulty_sensors(*field, snapshots.positions, beam))
      if (std::ranges::find(faulty, row) == faulty.end()) {
        faulty.push_back(row);
        warnings.push_back(
            fmt::format("the column x = {} (position {} of {}) is left out: its {} does not fit "
                        "its neighbours', as from a sensor that is dead, reversed or off in gain.",
                        snapshots.positions[row], row + 1, snapshots.positions.size(), name));
      }
  if (faulty.empty())
    return reduce_sound_samples(snapshots, oscillator, beam, options);

  try {
    Reduction reduction =
        reduce_sound_samples(without_positions(snapshots, faulty), oscillator, beam, options);
    reduction.warnings.insert(reduction.warnings.begin(), warnings.begin(), warnings.end());
    reduction.faulty_positions = faulty;
    return reduction;
  } catch (const InputError &error) {
    throw InputError(fmt::format("{} Then {}", fmt::join(warnings, " Also, "), error.what()));
  }
}

} // namespace kickbeam::rom
