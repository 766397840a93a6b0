#include "faulty_sensors.h"
#include "sampled_closure.h"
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

Reduction reduce_fit(const StructureFit &fit, const Eigen::VectorXd &positions,
                     const Options &options) {
  // Sound samples at a usual rate give both ratios to about a hundredth.
  constexpr double ratio_error = 0.1;
  const hybrid::Model &model = fit.space().model();
  Reduction reduction = truncate(
      sampled_closure(fit), fit.space(), options, {},
      model.description().matrices ? "" : describe_unsampled(positions, model.beam().length()));
  if (const double ratio = rate_ratio(fit.times(), fit.port_history(model.layout().output));
      !(std::abs(ratio - 1) < ratio_error))
    reduction.warnings.push_back(fmt::format(
        "the output point's displacement changes at {:.3g} times its velocity. Check that the "
        "fields are not swapped, share their units with the times, and are sampled often enough.",
        ratio));
  if (!(std::abs(fit.load_ratio() - 1) < ratio_error))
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
      [&](const Eigen::VectorXd &positions) { return SmoothFunctions(positions, beam).values; },
      [&](const Snapshots &sound) {
        return reduce_fit({sound, smooth_directions(sound.positions, oscillator, beam)},
                          sound.positions, options);
      });
}

Reduction reduce(const Snapshots &snapshots, const hybrid::Model &model, const Options &options) {
  if (is_tip_of_oscillator(model.layout()))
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
  const ShapeSpace space(model);
  const auto reduce_sound = [&](const Snapshots &sound) {
    const StructureFit fit(sound, model_directions(sound.positions, space));
    Reduction reduction = reduce_fit(fit, sound.positions, options);
    reduction.first_state = reduction.model.nearest_state(model, fit.first_state());
    return reduction;
  };
  // Rows of matrices have no neighbours by which to judge a sensor.
  if (matrices)
    return reduce_sound(checked(snapshots, 0.0));
  return without_faulty_sensors(
      checked(snapshots, model.beam().length()),
      [&](const Eigen::VectorXd &positions) { return model_directions(positions, space).values; },
      reduce_sound);
}

} // namespace kickbeam::rom
