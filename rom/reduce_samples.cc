#include "faulty_sensors.h"
#include "sampled_closure.h"
#include "spatial_fit.h"
#include "structure_fit.h"
#include "time_rule.h"
#include "tip_history.h"
#include "truncation.h"

#include <kickbeam/hybrid/layout.h>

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

void check_rate(Reduction &reduction, const Eigen::VectorXd &times,
                const std::vector<hybrid::Tip> &history, std::string_view point) {
  if (const double ratio = rate_ratio(times, history); !(std::abs(ratio - 1) < 0.1))
    reduction.warnings.push_back(fmt::format(
        "the {}'s displacement changes at {:.3g} times its velocity. Check that the fields are "
        "not swapped, share their units with the times, and are sampled often enough.",
        point, ratio));
}

Reduction reduce_oscillator_samples(const Snapshots &snapshots,
                                    const hybrid::Oscillator &oscillator, const hybrid::Beam &beam,
                                    const Options &options) {
  const SpatialFit fit(snapshots, beam, oscillator);
  const std::vector<hybrid::Tip> tips = fit.tips();
  const TipHistory tip(snapshots.times, tips, oscillator);
  auto [closure, modes] =
      sampled_closure(fit, snapshots.times,
                      {.time = trapezoid_weights(snapshots.times),
                       .force = snapshots.force.size() == 0 ? tip.force_weights()
                                                            : tip.force_weights(snapshots.force)});
  const TrialSpace space = fit.space(fit.size());
  closure.shapes = space.basis.combined(positive_at(space.tip, modes));
  Reduction reduction =
      truncate_on_tip(closure, {.beam = {.length = beam.length()}, .oscillator = oscillator}, beam,
                      options, describe_unsampled(snapshots.positions, beam.length()));
  check_rate(reduction, snapshots.times, tips, "tip");
  return reduction;
}

Reduction reduce_structure_samples(const Snapshots &snapshots, const hybrid::Model &model,
                                   const Options &options) {
  const StructureFit fit(snapshots, model);
  const auto [closure, modes] = sampled_closure(
      fit, snapshots.times,
      {trapezoid_weights(snapshots.times), Eigen::VectorXd::Zero(snapshots.times.size())});
  Reduction reduction = truncate_structure(
      with_shapes(closure, model, positive_at_output(model, fit.shapes(fit.size(), modes))), model,
      options, {},
      model.description().matrices
          ? ""
          : describe_unsampled(snapshots.positions, model.beam().length()));
  reduction.first_state = reduction.model.nearest_state(model, fit.first_state());
  check_rate(reduction, snapshots.times, fit.port_history(model.layout().output), "output point");
  if (snapshots.force.size() > 0)
    reduction.warnings.emplace_back(
        "the force that was given is not used: beside other attachments, "
        "the kick is rebuilt from its law and the tip's motion.");
  if (!(std::abs(fit.load_ratio() - 1) < 0.1))
    reduction.warnings.push_back(
        fmt::format("the motion needs {:.3g} times the case's harmonic load. Check that the case's "
                    "numbers and units are those of the data, and that contacts are sampled often "
                    "enough.",
                    fit.load_ratio()));
  return reduction;
}

Reduction without_faulty_sensors(const Snapshots &snapshots, const DirectionsAt &directions,
                                 const std::function<Reduction(const Snapshots &)> &reduce_sound) {
  std::vector<Eigen::Index> faulty;
  std::vector<std::string> warnings;
  for (const auto &[name, field] :
       {std::pair("displacement", &snapshots.displacement), {"velocity", &snapshots.velocity}})
    for (const Eigen::Index row : field->size() > 0
                                      ? faulty_sensors(*field, snapshots.positions, directions)
                                      : std::vector<Eigen::Index>{})
      if (std::ranges::find(faulty, row) == faulty.end()) {
        faulty.push_back(row);
        warnings.push_back(
            fmt::format("the column x = {} (position {} of {}) is left out: its {} does not fit "
                        "its neighbours', as from a sensor that is dead, reversed or off in gain.",
                        snapshots.positions[row], row + 1, snapshots.positions.size(), name));
      }
  if (faulty.empty())
    return reduce_sound(snapshots);

  try {
    Reduction reduction = reduce_sound(without_positions(snapshots, faulty));
    reduction.warnings.insert(reduction.warnings.begin(), warnings.begin(), warnings.end());
    reduction.faulty_positions = faulty;
    return reduction;
  } catch (const InputError &error) {
    throw InputError(fmt::format("{} Then {}", fmt::join(warnings, " Also, "), error.what()));
  }
}

} // namespace

Reduction reduce(const Snapshots &snapshots, const hybrid::Oscillator &oscillator,
                 const hybrid::Beam &beam, const Options &options) {
  options.validate();
  hybrid::validate(oscillator);
  return without_faulty_sensors(
      checked(snapshots, beam.length()),
      [&](const Eigen::VectorXd &positions) { return FitDirections(positions, beam).values; },
      [&](const Snapshots &sound) {
        return reduce_oscillator_samples(sound, oscillator, beam, options);
      });
}

Reduction reduce(const Snapshots &snapshots, const hybrid::Model &model, const Options &options) {
  if (model.layout().is_paper)
    return reduce(snapshots, model.oscillator(), model.beam(), options);
  options.validate();
  if (snapshots.force.size() > 0 && !model.description().oscillator)
    throw InputError("a force is given, which is the kick of the paper's oscillator. Other loads "
                     "come from the case");
  const std::optional<Matrices> &matrices = model.description().matrices;
  if (matrices && !matrices->imported &&
      snapshots.positions != snapshots.positions.array().round().matrix())
    throw InputError(
        "the positions of matrices are the numbers of their rows, but these are not whole");
  // Rows of matrices have no neighbours by which to judge a sensor.
  if (matrices)
    return reduce_structure_samples(checked(snapshots, 0.0), model, options);
  return without_faulty_sensors(
      checked(snapshots, model.beam().length()),
      [&](const Eigen::VectorXd &positions) { return ModelDirections(positions, model).values; },
      [&](const Snapshots &sound) { return reduce_structure_samples(sound, model, options); });
}

} // namespace kickbeam::rom
