#include "checks/cross_check.h"
#include "checks/located_points.h"
#include "checks/measures.h"

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/system.h>

#include <fmt/format.h>

#include <map>

namespace kickbeam::verification {
namespace {

using dynamics::BifurcationKind;

/// One return from (q, q̇) in the basis of the free support, with a @p tangent if one is given.
Eigen::VectorXd return_of(const hybrid::Model &model, hybrid::Phase phase,
                          const Eigen::VectorXd &point, Eigen::VectorXd *tangent = nullptr) {
  hybrid::Simulator simulator(
      model, {phase, {hybrid::Support::free, point.head(model.size()), point.tail(model.size())}});
  if (tangent != nullptr)
    simulator.set_tangents(*tangent);
  for (std::optional<hybrid::Event> event; !event || !event->is_on_section();)
    if (event = simulator.next_event(); !event)
      throw ComputationError("the motion comes to rest beside the steady state");
  if (tangent != nullptr)
    *tangent = simulator.tangents();
  const hybrid::Motion motion = simulator.state().motion;
  Eigen::VectorXd image(point.size());
  image << motion.position, motion.velocity;
  return image;
}

/// The step of a difference must balance round-off against the map's curvature, which depends on
/// the case. A fault shows at every step, so others are tried until the @p error is @p small.
double at_best_step(const std::function<double(double)> &error, double small) {
  double least = error(3e-8);
  for (const double step : {3e-9, 3e-7, 3e-10})
    if (least > small)
      least = std::min(least, error(step));
  return least;
}

Measurement measure_jacobian(Study &study) {
  const hybrid::Model &model = study.model(study.primary());
  const hybrid::State &state = study.oscillation(study.primary()).state;
  Eigen::VectorXd point(2 * model.size());
  point << state.motion.position, state.motion.velocity;
  Eigen::VectorXd to_energy = Eigen::VectorXd::Ones(point.size());
  to_energy.head(model.size()) = model.system().modal_form()->free.frequencies;
  const auto norm = [&](const Eigen::VectorXd &vector) {
    return vector.cwiseProduct(to_energy).norm();
  };

  const Eigen::Index modes = std::min<Eigen::Index>(3, model.size());
  const auto relative_error_at = [&](double share) {
    double error = 0.0;
    double largest = 1.0;
    for (Eigen::Index mode = 0; mode < modes; ++mode)
      for (const Eigen::Index index : {mode, model.size() + mode}) {
        const Eigen::VectorXd direction =
            Eigen::VectorXd::Unit(point.size(), index) / to_energy[index];
        Eigen::VectorXd column = direction;
        return_of(model, state.phase, point, &column);
        const double step = share * norm(point);
        const Eigen::VectorXd quotient = (return_of(model, state.phase, point + step * direction) -
                                          return_of(model, state.phase, point - step * direction)) /
                                         (2 * step);
        error = worse(error, norm(column - quotient));
        largest = worse(largest, norm(column));
      }
    return error / largest;
  };
  return {.value = at_best_step(relative_error_at, 1e-6),
          .detail = fmt::format("Along the position and velocity of the lowest {} modes.", modes)};
}

/// How far an @p orbit is from closing, and its multipliers by central differences from those of
/// its @p kind of bifurcation.
double distance_from_bifurcation(const hybrid::Model &model, const dynamics::PeriodicOrbit &orbit,
                                 BifurcationKind kind, double share) {
  Eigen::VectorXd to_energy = Eigen::VectorXd::Ones(2 * model.size());
  to_energy.head(model.size()) = model.system().modal_form()->free.frequencies;
  Eigen::VectorXd point(to_energy.size());
  point << orbit.state.motion.position, orbit.state.motion.velocity;
  const auto cycle = [&](const Eigen::VectorXd &offset) -> Eigen::VectorXd {
    const hybrid::Motion motion{hybrid::Support::free, (point + offset).head(model.size()),
                                (point + offset).tail(model.size())};
    const hybrid::Motion last =
        dynamics::record_returns(model, {orbit.state.phase, motion}, orbit.period)
            .last_state.motion;
    Eigen::VectorXd image(point.size());
    image << last.position, last.velocity;
    return (image - point).cwiseProduct(to_energy);
  };
  const double size = point.cwiseProduct(to_energy).norm();
  const double step = share * size;
  Eigen::MatrixXd jacobian(point.size(), point.size());
  for (Eigen::Index j = 0; j < point.size(); ++j) {
    const Eigen::VectorXd offset = Eigen::VectorXd::Unit(point.size(), j) * step / to_energy[j];
    // Of fourth order, since the map of an orbit near grazing is strongly curved.
    jacobian.col(j) =
        (8 * (cycle(offset) - cycle(-offset)) - cycle(2 * offset) + cycle(-2 * offset)) /
        (12 * step);
  }
  const Eigen::ArrayXcd multipliers = dense::eigenvalues(jacobian);
  // Over a whole cycle, the −1 of a symmetry breaking is squared.
  const Eigen::ArrayXd distances =
      kind == BifurcationKind::torus
          ? Eigen::ArrayXd((multipliers.abs() - 1).abs())
          : (multipliers - (kind == BifurcationKind::period_doubling ? -1.0 : 1.0)).abs();
  return worse(cycle(0 * point).norm() / size, distances.minCoeff<Eigen::PropagateNaN>());
}

Measurement measure_multipliers(Study &study) {
  const dynamics::OrbitDiagram &orbits = located_orbits(study, study.primary());
  Measurement result{.value = 0.0};
  int count = 0;
  for (const dynamics::Bifurcation &point : swept_points(study)) {
    if (point.period > 2 || point.kind == BifurcationKind::grazing ||
        point.kind == BifurcationKind::kick_threshold)
      continue;
    const hybrid::Model model =
        study.model(study.primary()).with(hybrid::parameter("kick"), point.value);
    const dynamics::PeriodicOrbit &orbit = orbits.branches[point.branch].points[point.point].orbit;
    const auto distance = [&](double step) {
      return distance_from_bifurcation(model, orbit, point.kind, step);
    };
    result.value = worse(result.value, at_best_step(distance, 3e-5));
    ++count;
  }
  if (count == 0)
    throw Skip("No orbit of period 1 or 2 changes its stability in the range of the diagrams.");
  result.detail = fmt::format("At {} points.", count);
  return result;
}

/// The kick of the nearest point of the same kind and period; NaN if @p solver has none.
double matching_kick(Study &study, Solver solver, const dynamics::Bifurcation &point) {
  double nearest = std::numeric_limits<double>::quiet_NaN();
  for (const dynamics::Bifurcation &other : located_orbits(study, solver).bifurcations)
    if (other.kind == point.kind && other.period == point.period &&
        !(std::abs(other.value - point.value) >= std::abs(nearest - point.value)))
      nearest = other.value;
  return nearest;
}

/// Those of the primary model's points, each relative to the case's own kick.
Eigen::VectorXd matching_kicks(Study &study, Solver solver) {
  const std::vector<dynamics::Bifurcation> points = swept_points(study);
  if (points.empty())
    throw Skip("There is no bifurcation in the range of the diagrams.");
  Eigen::VectorXd kicks(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    kicks[i] = matching_kick(study, solver, points[i]) / study.oscillator().kick;
    if (std::isnan(kicks[i]))
      throw ComputationError(fmt::format("the {} has no {} like that at kick = {:.8g}",
                                         title(solver), name(points[i].kind), points[i].value));
  }
  return kicks;
}

Measurement measure_full_points(Study &study) {
  const double kick = study.oscillator().kick;
  const auto kicks = [&](Solver solver) { return matching_kicks(study, solver); };
  // In the paper's case the default basis is known to have converged.
  Measurement result =
      study.is_paper_case()
          ? Measurement{.value = largest_magnitude(kicks(Solver::modal) - kicks(Solver::fem)),
                        .tolerance = 1e-6 / kick}
          : cross_check(study, kicks, 1e-6);
  result.detail = fmt::format("{} points, whose kicks differ by up to {:.2g}.",
                              kicks(study.primary()).size(), result.value * kick);
  return result;
}

Measurement measure_reduced_points(Study &study) {
  const double kick = study.oscillator().kick;
  Measurement result{.value = largest_magnitude(matching_kicks(study, Solver::closure_rom) -
                                                matching_kicks(study, study.primary()))};
  if (study.is_paper_case())
    result.tolerance = 1e-4 / kick;
  Table table{"The kick at each bifurcation",
              {"kind", "period", title(study.primary()), title(study.counterpart()),
               title(Solver::closure_rom)}};
  for (const dynamics::Bifurcation &point : swept_points(study)) {
    table.rows.push_back({std::string(name(point.kind)), std::to_string(point.period)});
    for (const Solver solver : {study.primary(), study.counterpart(), Solver::closure_rom})
      table.rows.back().push_back(fmt::format("{:#.10g}", matching_kick(study, solver, point)));
  }
  result.detail = fmt::format("{} points, whose kicks differ by up to {:.2g}.", table.rows.size(),
                              result.value * kick);
  result.tables = {table};
  return result;
}

/// The paper's points of one kind and period, by falling kick.
std::vector<dynamics::Bifurcation> paper_points(Study &study, BifurcationKind kind, int period,
                                                std::size_t expected) {
  study.require_paper_case();
  std::vector<dynamics::Bifurcation> points = swept_points(study);
  std::erase_if(points, [&](const dynamics::Bifurcation &point) {
    return point.kind != kind || point.period != period;
  });
  if (points.size() != expected)
    throw ComputationError(fmt::format("there are {} points of the kind {} and period {}, not {}",
                                       points.size(), name(kind), period, expected));
  return points;
}

Measurement measure_reference_point(Study &study) {
  const auto breakings = paper_points(study, BifurcationKind::symmetry_breaking, 1, 2);
  const auto doublings = paper_points(study, BifurcationKind::period_doubling, 1, 2);
  const dynamics::Bifurcation fold = paper_points(study, BifurcationKind::fold, 1, 1).front();
  const double entry_speed = -located_orbits(study, Solver::modal)
                                  .branches[fold.branch]
                                  .points[fold.point]
                                  .orbit.section_velocities.at(0);

  const auto finding = [](Claim claim, double ours, double text, double figure) {
    return Finding{claim, fmt::format("F = {:.7f}", ours), standing_of(ours, text, figure, 0.002)};
  };
  Finding merge = finding(Claim::branches_merge, breakings[1].value, 12.52, 12.465);
  merge.ours += fmt::format("; last halving at {:.7f}", doublings[1].value);
  const double critical_speed = study.oscillator().critical_speed;
  return {.value = std::abs(breakings[0].value - 12.8718324),
          .detail = fmt::format("The symmetry breaks at F = {:.8f}.", breakings[0].value),
          .quantities = {{"first doubling", doublings[0].value, 1e-7}, {"fold", fold.value, 1e-7}},
          .findings = {finding(Claim::symmetry_breaking, breakings[0].value, 12.88, 12.872),
                       finding(Claim::period_doubling, doublings[0].value, 12.68, 12.671),
                       merge,
                       finding(Claim::extinction_value, fold.value, 12.41, 12.41),
                       {Claim::extinction_cause,
                        fmt::format("a fold, with the entry speed {:.3f} = {:.1f} v_cr",
                                    entry_speed, entry_speed / critical_speed),
                        confirmed_if(entry_speed <= 1.01 * critical_speed),
                        "The stable orbit meets an unstable one, and both vanish."}}};
}

Measurement measure_feigenbaum(Study &study) {
  constexpr double feigenbaum = 4.669201609;
  Measurement result{.value = 0.0};
  Table table{"Successive doublings",
              {"side", "period 1", "2", "4", "8", "first ratio", "second ratio"}};
  for (const std::size_t side : {0, 1}) {
    std::vector<double> kicks;
    table.rows.push_back({side == 0 ? "from above" : "from below"});
    for (const int period : {1, 2, 4, 8}) {
      kicks.push_back(paper_points(study, BifurcationKind::period_doubling, period, 2)[side].value);
      table.rows.back().push_back(fmt::format("{:.7f}", kicks.back()));
    }
    const auto ratio = [&](int i) {
      return (kicks[i + 1] - kicks[i]) / (kicks[i + 2] - kicks[i + 1]);
    };
    for (const int i : {0, 1})
      table.rows.back().push_back(fmt::format("{:.3f}", ratio(i)));
    result.value = worse(result.value, relative_difference(ratio(1), feigenbaum));
  }
  result.detail = fmt::format("The ratios are {} from above and {} from below.",
                              table.rows[0].back(), table.rows[1].back());
  result.tables = {table};
  return result;
}

} // namespace

Family orbits_family() {
  Family family{.name = "orbits",
                .title = "Periodic orbits and bifurcations",
                .introduction = "Newton's method on the return map follows the periodic orbits "
                                "over the kick, and locates where their stability changes."};
  family.checks.push_back(
      {.id = "orbits.jacobian",
       .what = "The largest difference in a column of the return map's Jacobian, in the energy "
               "norm, over the largest column.",
       .why = "Multipliers and Lyapunov exponents rest on it. It would reveal a missing correction "
              "at an event.",
       .sources = {"the analytic Jacobian", "central differences"},
       .tolerance = 1e-5,
       .tolerance_reason = "With the best of four steps, round-off in the events leaves the "
                           "differences some six digits.",
       .hint = "The motion may be grazing the zone's edge, where the map has no derivative.",
       .measure = measure_jacobian});
  family.checks.push_back(
      {.id = "orbits.multipliers",
       .what = "At each located point of period 1 or 2, how far a simulation is from closing, and "
               "its nearest multiplier from +1, −1 or the unit circle.",
       .why = "All models share the continuation. It would reveal a point that is misplaced, or "
              "named wrongly.",
       .sources = {"the located points", "central differences of simulations"},
       .tolerance = 1e-4,
       .tolerance_reason = "The differences give the multipliers to about 1e-5.",
       .hint = "The model is the same for both, so the fault is in the continuation, unless the "
               "orbit all but grazes.",
       .measure = measure_multipliers});
  family.checks.push_back(
      {.id = "orbits.full_models",
       .what = "The largest difference in the kick of a bifurcation, over the case's kick.",
       .why = "It would reveal a point that is an artefact of one discretisation.",
       .sources = full_models(),
       .tolerance = 1e-6,
       .tolerance_reason =
           cross_check_reason("In the paper's case the kicks must agree to 1e-6, and nothing is "
                              "added. Otherwise six digits are wanted."),
       .hint = refine_hint,
       .measure = measure_full_points});
  family.checks.push_back(
      {.id = "orbits.reduced",
       .what = "The largest difference in the kick of a bifurcation, over the case's kick.",
       .why =
           "This is the paper's claim in numbers: the reduced model has the whole route to chaos.",
       .sources = {"the reduced model", "the primary model"},
       .tolerance = 1e-3,
       .tolerance_reason = "In the paper's case the kicks must agree to 1e-4, two steps of its "
                           "diagram. Otherwise ten times the closure tolerance, since the kick "
                           "must make up the work that the shapes miss.",
       .hint = more_shapes_hint,
       .measure = measure_reduced_points});
  family.checks.push_back(
      {.id = "orbits.reference",
       .what = "The error in the kick at which the symmetry breaks.",
       .why = "It would reveal a fault in the continuation, which all our models share.",
       .sources = {"the modal model", "a Legendre–Galerkin solution: 12.8718324"},
       .tolerance = 1e-7,
       .tolerance_reason = "The reference has seven decimals.",
       .hint = "Raise --modes.",
       .measure = measure_reference_point});
  family.checks.push_back(
      {.id = "orbits.feigenbaum",
       .what = "The larger relative departure from 4.669 of the ratio of the last two intervals "
               "between doublings, from both sides.",
       .why = "It would reveal a doubling that is missed, misplaced or counted twice.",
       .sources = {"the located doublings", "Feigenbaum's constant"},
       .tolerance = 0.05,
       .tolerance_reason = "The constant is a limit, which the ratio at period 8 may still miss by "
                           "a few per cent. A missed doubling would change it fivefold.",
       .hint = "Raise --modes.",
       .measure = measure_feigenbaum});
  return family;
}

} // namespace kickbeam::verification
