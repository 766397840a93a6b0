// The transients of a projection of imported matrices, against those of finer models.

#include "checks/kept_shapes.h"
#include "checks/measures.h"
#include "checks/trials.h"

#include <kickbeam/hybrid/system.h>
#include <kickbeam/verification/accuracy.h>

#include <fmt/format.h>

#include <numbers>
#include <utility>

namespace kickbeam::verification {
namespace {

/// The implicit flow has no modes to give a ratio to. It gets αM + βK instead, with that ratio at
/// the frequency of the @p period and at ten times that.
Case with_proportional_damping(Case description, double period) {
  StructuralDamping &damping = description.damping;
  const double frequency = 2 * std::numbers::pi / period;
  const double ratio =
      std::exchange(damping.ratio, 0.0) + std::exchange(damping.assembled_ratio, 0.0);
  damping.mass_proportional += 20.0 / 11 * ratio * frequency;
  damping.stiffness_proportional += 2.0 / 11 * ratio / frequency;
  return description;
}

/// The round-off of K is a spring k on the rigid motions, which the projection leaves out. In the
/// time t it moves them by k t²/2 of themselves. This is the time until that costs the sixth digit.
double time_of_free_flight(Study &study) {
  const KeptShapes &kept = kept_shapes(study);
  return std::sqrt(six_digits /
                   accurate_projection(imported_matrices(study).whole().stiffness.entries,
                                       kept.shapes.leftCols(kept.rigid()))
                       .norm());
}

Measurement measure_mode_convergence(Study &study) {
  const Discretisation own{study.sparse_options()};
  if (!own.is_truncation(study.description()))
    throw Skip("All modes are kept.");
  const Eigen::VectorXd finest = trial_values(study, study.model(Solver::doubled_modal));
  Measurement result{
      .value = largest_magnitude(trial_values(study, study.model(Solver::modal)) - finest)};
  Table table{"The transients with fewer modes, against those with " +
                  own.refined(2).size_in_words(study.description()) + '.',
              {"model", "largest difference"}};
  const int modes = study.setup().modes.value_or(sparse::default_modes);
  for (const int fewer : {modes / 8, modes / 4, modes / 2, modes})
    if (const Discretisation coarser{sparse::Options{.modes = fewer}}; fewer > 0)
      table.rows.push_back(
          {coarser.size_in_words(study.description()),
           fmt::format("{:.1e}",
                       largest_magnitude(trial_values(study, coarser.build(study.description())) -
                                         finest))});
  result.tables = {table};
  return result;
}

Measurement measure_full_implicit_flow(Study &study) {
  if (kept_shapes(study).truncation.has_idle_motions)
    throw Skip("Some motions have neither stiffness nor mass, which the implicit integrator cannot "
               "solve.");
  const hybrid::Trajectory &trial = trial_transients(study, Solver::modal).back();
  const hybrid::Model &own = trial.model;
  const double period = std::min(own.slow_period(), own.system().statics().natural_period);
  const Case description = with_proportional_damping(study.description(), period);
  // The run is as long as about 10⁹ products with entries of K allow.
  const double steps = std::clamp(
      1e9 / static_cast<double>(imported_matrices(study).whole().stiffness.entries.nonZeros() + 1),
      200.0, 8000.0);
  const double free_flight = time_of_free_flight(study);
  const double duration = std::min({trial.duration(), period * std::max(0.25, steps / 4000),
                                    std::max(free_flight, period / 20)});
  const hybrid::PointMotion start = own.output_motion(trial.first_state.motion);

  std::size_t events = 0;
  const auto positions = [&](const Discretisation &discretisation) {
    const hybrid::Model model = discretisation.build(description);
    hybrid::Simulator simulator(model,
                                trial_state(model, start, trial.first_state.time.value_or(0.0)));
    Eigen::MatrixXd values(model.layout().ports.size(), 4);
    events = 0;
    for (Eigen::Index i = 0; i < values.cols(); ++i) {
      while (simulator.next_event(duration * static_cast<double>(i + 1) / 4))
        ++events;
      values.col(i) = model.system().ports().transpose() * simulator.state().motion.position;
    }
    return values;
  };
  const auto implicit = [&](double count) {
    sparse::Options options = study.sparse_options();
    options.integration = {hybrid::Integrator::implicit, duration / count};
    return positions({options});
  };
  const Discretisation exact{study.sparse_options()};
  const Eigen::MatrixXd ours = positions(exact);
  const double size = largest_magnitude(ours);
  if (size == 0.0)
    throw Skip("No point with a stop, friction or load moves.");
  const double truncation = largest_magnitude(positions(exact.refined(2)) - ours) / size;
  const Eigen::MatrixXd coarse = implicit(steps / 2);
  const Eigen::MatrixXd fine = implicit(steps);
  const double step_error = largest_magnitude(fine - coarse) / size;
  constexpr double most_allowed = 2e-2;
  const double tolerance = six_digits + std::min(3 * (truncation + step_error), most_allowed);
  if (six_digits * std::pow(duration / free_flight, 2) > tolerance)
    throw Skip("The round-off of K acts as a spring on the rigid motions, which only the implicit "
               "integrator has. It would hide any other difference. Write K with more digits.");
  return {.value = largest_magnitude(fine - ours) / size,
          .tolerance = tolerance,
          .detail = fmt::format(
              "{:.0f} steps of all {} rows until t = {:.5g}, with {} events. Halving the steps "
              "changes it by {:.1e}, and doubling the modes by {:.1e}.{}",
              steps, description.matrices->size(), duration, events, step_error, truncation,
              study.description().damping != description.damping
                  ? " Both have αM + βK in the place of the damping ratio."
                  : "")};
}

} // namespace

std::vector<Check> matrix_flows_checks() {
  constexpr const char *more_modes =
      "Raise --modes. If that does not help, impacts excite fast modes that ring undamped, and the "
      "case needs more damping in proportion to its stiffness.";
  return {{.id = "matrices.convergence",
           .what = "The largest change in the position of a stop, friction or load during the "
                   "transients when the modes are doubled, over the largest position.",
           .why = "It would reveal that too few modes are kept.",
           .sources = {"the projection", "that with twice the modes"},
           .tolerance = tolerated_error,
           .tolerance_reason = "Above it, every command warns of its result.",
           .hint = more_modes,
           .measure = measure_mode_convergence,
           .scope = for_imported},
          {.id = "matrices.implicit_flow",
           .what = "The largest difference in the position of a stop, friction or load during a "
                   "short transient, over the largest position.",
           .why =
               "The implicit integrator uses no eigenvectors, so it would reveal any fault of the "
               "projection.",
           .sources = {"the exact integrator of the projection",
                       "Newmark's method on the sparse matrices"},
           .tolerance = 1e-6,
           .tolerance_reason =
               "Six digits are wanted. What neither can help missing is added, up to 2 %: three "
               "times the changes from doubling the modes and from halving the steps.",
           .hint = more_modes,
           .measure = measure_full_implicit_flow,
           .scope = for_imported}};
}

} // namespace kickbeam::verification
