// The flow's tangents and the Floquet multipliers, against differences of simulations.

#include "checks/located_points.h"
#include "checks/measures.h"
#include "checks/trials.h"

#include <kickbeam/dynamics/search.h>
#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/general/dense.h>

#include <fmt/format.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

using dynamics::BifurcationKind;

/// Where the motions from the neighbours of a state are after some returns and a further time.
struct SimulatedMap {
  hybrid::Simulator simulator;
  hybrid::State first;
  int returns = 0;
  double duration = 0.0;

  /// In stacked coordinates. The image of a @p tangent takes its place.
  Eigen::VectorXd operator()(Eigen::VectorXd shift, Eigen::VectorXd *tangent = nullptr) {
    const hybrid::Model &model = simulator.model();
    // A motion has no derivative across a port that is held.
    if (model.layout().has_rigid_laws) {
      simulator.restart(first);
      simulator.set_tangents(shift);
      shift = simulator.tangents();
    }
    simulator.restart(
        dynamics::with_stacked(model, first, dynamics::stacked(model, first) + shift));
    if (tangent != nullptr)
      simulator.set_tangents(*tangent);
    for (int count = 0; count < returns; ++count)
      advance_to_section(simulator);
    if (returns > 0 && duration > 0.0 && tangent != nullptr) {
      // The delay with which a neighbour has reached the section is dropped.
      *tangent = simulator.tangents();
      simulator.set_tangents(*tangent);
    }
    for (const double end = simulator.time() + duration;
         duration > 0.0 && simulator.next_event(end);)
      continue;
    if (tangent != nullptr)
      *tangent = simulator.tangents();
    return dynamics::stacked(model, simulator.state());
  }
};

/// Over some @p returns of a cycle. At the event of a rigid law the map has a corner, so a section
/// of such events is moved into the phase that follows. That leaves the multipliers as they are.
SimulatedMap map_of_cycle(const hybrid::Model &model, const hybrid::State &state, int returns) {
  if (model.layout().is_forced() || !model.layout().has_rigid_laws)
    return {{model, state}, state, returns};
  hybrid::Simulator simulator(model, state);
  simulator.next_event();
  const double delay = simulator.time() / 2;
  const hybrid::State first = hybrid::simulate(model, state, delay).last_state;
  return {{model, first}, first, returns, delay};
}

/// Along a direction made of the first state and @p another. The step of a difference must balance
/// round-off against curvature, so the best of several counts.
double tangent_residual(SimulatedMap map, const hybrid::State &another) {
  // Where the slopes ahead and behind differ by more than this, a step spans a kink or is noise.
  constexpr double most_bend = 1e-3;
  const hybrid::Model &model = map.simulator.model();
  Eigen::VectorXd direction =
      0.3 * dynamics::stacked(model, map.first) + dynamics::stacked(model, another);
  direction.segment(model.size(), model.size()) *= -0.7;
  Eigen::VectorXd tangent = direction;
  const Eigen::VectorXd middle = map(0.0 * direction, &tangent);
  const auto size = std::bind_front(dynamics::energy_norm, std::cref(model));
  std::optional<double> best;
  for (const double step : {1e-4, 1e-5, 1e-6, 1e-7, 1e-8}) {
    const Eigen::VectorXd ahead = (map(step * direction) - middle) / step;
    const Eigen::VectorXd behind = (middle - map(-step * direction)) / step;
    const double scale = std::max(size(ahead), size(direction));
    if (const double residual = size((ahead + behind) / 2 - tangent) / scale;
        size(ahead - behind) < most_bend * scale)
      best = -worse(-best.value_or(residual), -residual);
  }
  if (!best)
    throw Skip("The motion stands still, or grazes and so has no derivative.");
  return *best;
}

Measurement measure_transition_matrix(Study &study) {
  // Differences cannot follow a long rattle, which magnifies them without bound.
  const Solver solver = study.primary();
  const std::vector<hybrid::Trajectory> records = study.model(solver).layout().has_steady_loads()
                                                      ? trial_motions(study, solver)
                                                      : trial_transients(study, solver);
  return worst_over(records, [](const hybrid::Trajectory &record) {
    const hybrid::State first =
        hybrid::simulate(record.model, record.first_state, record.duration() / std::numbers::pi)
            .last_state;
    return tangent_residual({{record.model, first}, first, 0, record.duration() / 2},
                            record.last_state);
  });
}

const hybrid::Model &driven_model(Study &study) {
  const hybrid::Model &model = study.model(study.primary());
  if (!model.layout().has_steady_loads())
    throw Skip(study.why_not_steady());
  if (dynamics::drive_of(model.layout()).empty())
    throw Skip("The case has neither forcing nor a kick nor a surface that moves, and so no "
               "isolated periodic orbits.");
  return model;
}

Measurement measure_jacobian(Study &study) {
  const hybrid::Model &model = driven_model(study);
  const hybrid::State &state = study.oscillation(study.primary()).state;
  return {.value = tangent_residual(map_of_cycle(model, state, 1), state),
          .detail = "Over one period of the steady motion."};
}

/// The eigenvalues of a @p map's Jacobian, by steps of this @p share of its state. The differences
/// are of fourth order, since the map of an orbit near grazing is strongly curved.
Eigen::ArrayXcd simulated_multipliers(SimulatedMap &map, double share) {
  const Eigen::VectorXd weights = dynamics::energy_weights(map.simulator.model());
  const double step =
      share * dynamics::stacked(map.simulator.model(), map.first).cwiseProduct(weights).norm();
  Eigen::MatrixXd jacobian(weights.size(), weights.size());
  for (Eigen::Index j = 0; j < weights.size(); ++j) {
    const Eigen::VectorXd shift = Eigen::VectorXd::Unit(weights.size(), j) * step / weights[j];
    jacobian.col(j) = 8 * (map(shift) - map(-shift)) - map(2 * shift) + map(-2 * shift);
  }
  return dense::eigenvalues(weights.asDiagonal() * jacobian / (12 * step));
}

/// How far the leading multipliers of a @p point, and the critical one of its bifurcation, are from
/// the @p simulated ones.
double multipliers_error(const dynamics::BranchPoint &point, const Eigen::ArrayXcd &simulated) {
  // The later ones decide nothing, and are ever worse conditioned.
  constexpr std::size_t most_compared = 4;
  // Differences have an absolute error, so smaller multipliers are measured against this.
  constexpr double least_scale = 1e-2;
  // Rigid motions and sliders that never slip have multipliers of 1, which an orbit may leave out.
  // A double one has the root of the differences' error.
  constexpr double spread_of_neutral = 1e-2;
  const auto distance_from = [&](std::complex<double> multiplier) {
    return (simulated - multiplier).abs().minCoeff<Eigen::PropagateNaN>();
  };
  const auto &multipliers = point.orbit.multipliers;
  const double radius = point.orbit.spectral_radius();
  double error =
      ((simulated - 1.0).abs() < spread_of_neutral).select(0.0, simulated.abs()).maxCoeff() -
      radius;
  for (std::size_t i = 0; i < std::min(most_compared, multipliers.size()); ++i)
    if (std::abs(multipliers[i]) > radius / 10 && std::abs(multipliers[i] - 1.0) > six_digits)
      error = worse(error, distance_from(multipliers[i]));
  // Over a whole cycle, the −1 of a symmetry breaking is squared.
  if (point.bifurcation == BifurcationKind::torus)
    error = worse(error, (simulated.abs() - 1).abs().minCoeff());
  else if (point.bifurcation)
    error = worse(
        error, distance_from(point.bifurcation == BifurcationKind::period_doubling ? -1.0 : 1.0));
  return worse(error, 0.0) / std::max(radius, least_scale);
}

constexpr double multipliers_tolerance = 1e-4;

/// That, or how far a simulation is from closing in the orbit's time. A fault shows alike at every
/// step of the differences, and their own error does not. None if that hides the answer.
std::optional<double> orbit_error(const hybrid::Model &model, const dynamics::BranchPoint &point) {
  constexpr double alike = 1e-2;
  const dynamics::PeriodicOrbit &orbit = point.orbit;
  SimulatedMap map = map_of_cycle(model, orbit.state, orbit.period);
  const Eigen::VectorXd first = dynamics::stacked(model, map.first);
  double gap =
      dynamics::energy_norm(model, map(0.0 * first) - first) / dynamics::energy_norm(model, first);
  gap = worse(gap, relative_difference(orbit.cycle_time, map.simulator.time()));
  std::vector<double> errors;
  for (const double share : {3e-7, 3e-8, 3e-9, 3e-6, 3e-10}) {
    const double error = worse(gap, multipliers_error(point, simulated_multipliers(map, share)));
    if (!(error > multipliers_tolerance) || std::ranges::any_of(errors, [&](double other) {
          return relative_difference(other, error) < alike;
        }))
      return error;
    errors.push_back(error);
  }
  return std::nullopt;
}

Measurement measure_multipliers(Study &study) {
  const hybrid::Model &model = driven_model(study);
  Table table{"The orbits", {"orbit", "period", "largest multiplier", "error"}};
  std::vector<double> errors;
  const auto test = [&](const hybrid::Model &own, const dynamics::BranchPoint &point,
                        std::string label) {
    const std::optional<double> error = orbit_error(own, point);
    table.rows.push_back({std::move(label), std::to_string(point.orbit.period),
                          fmt::format("{:.6g}", point.orbit.spectral_radius()),
                          error ? fmt::format("{:.1e}", *error) : "not resolved"});
    if (error)
      errors.push_back(*error);
  };
  if (const dynamics::SteadyState &steady = study.steady_state(study.primary()); steady.period > 0)
    try {
      test(model, {.orbit = dynamics::find_orbit(model, steady.state, steady.period)},
           "the case's cycle");
    } catch (const ComputationError &) {
      // A structure that floats between its stops has a whole family of cycles.
      table.rows.push_back({"the case's cycle", std::to_string(steady.period), "",
                            "not isolated by Newton's method"});
    }
  const std::string parameter = dynamics::drive_of(model.layout());
  for (const dynamics::BranchPoint &point : telling_orbits(study))
    test(model.with(parameter, point.value), point,
         fmt::format("{} at {} = {:.8g}", point.bifurcation ? name(*point.bifurcation) : "an orbit",
                     parameter, point.value));
  if (errors.empty())
    throw Skip(table.rows.empty() ? "No periodic orbit is known."
                                  : "Newton's method isolates no orbit, or differences resolve "
                                    "none, as beside a grazing.");
  return {.value = largest_magnitude(as_vector(errors)),
          .detail =
              fmt::format("{} of {} orbits could be tested.", errors.size(), table.rows.size()),
          .tables = {table}};
}

Check tangent_check(std::string id, std::string_view matrix, Measurement (*measure)(Study &),
                    Scope scope) {
  constexpr double tolerance = 1e-5;
  const auto measure_with_tolerance = [measure](Study &study) {
    constexpr double with_smooth_contact = 1e-3;
    Measurement result = measure(study);
    if (study.model(study.primary()).layout().has_smooth_contacts())
      result.tolerance = with_smooth_contact;
    return result;
  };
  return {
      .id = std::move(id),
      .what = fmt::format("The difference between {} times a direction and the difference of "
                          "two motions, in the energy norm and relative.",
                          matrix),
      .why = "Stability and bifurcations rest on it. It would reveal a jump of a force or of a "
             "slider's law that it leaves out.",
      .sources = {"the integrator's tangents", "central differences"},
      .tolerance = tolerance,
      .tolerance_reason =
          "The best step of a difference gives two thirds of the integrator's digits, and fewer "
          "near a grazing. The stiffness of Hertz's law has an infinite slope at first touch, "
          "which steps that suit the motion resolve to 3e-4: such a contact is allowed 1e-3.",
      .hint = "The motion may pass very near a grazing: change a gap slightly. Otherwise the "
              "fault is in the tangents.",
      .measure = measure_with_tolerance,
      .scope = scope};
}

} // namespace

std::vector<Check> tangents_checks() {
  return {
      tangent_check("integrators.transition_matrix", "the transition matrix",
                    measure_transition_matrix, for_structures),
      tangent_check("orbits.jacobian", "the Poincaré map's Jacobian", measure_jacobian, for_all),
      {.id = "orbits.multipliers",
       .what =
           "For the case's cycle and some located points: how far a simulation is from closing, "
           "and the leading Floquet multipliers from those of simulations, over the largest. At a "
           "bifurcation one of those must also be +1, −1 or on the unit circle.",
       .why = "All models share Newton's method and the continuation. It would reveal a wrong "
              "multiplier, and a point that is misplaced or named wrongly.",
       .sources = {"the orbits and their multipliers", "central differences of simulations"},
       .tolerance = multipliers_tolerance,
       .tolerance_reason = "The differences give the multipliers to about 1e-5.",
       .hint =
           "The model is the same for both, so the fault is in the orbits or their multipliers.",
       .measure = measure_multipliers,
       .scope = for_all}};
}

} // namespace kickbeam::verification
