#include "checks/cross_check.h"
#include "checks/located_points.h"

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

using dynamics::BifurcationKind;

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
                        .tolerance = six_digits / kick}
          : cross_check(study, kicks);
  result.detail = fmt::format("{} points, whose kicks differ by up to {:.2g}.",
                              kicks(study.primary()).size(), result.value * kick);
  return result;
}

Measurement measure_reduced_points(Study &study) {
  const double kick = study.oscillator().kick;
  Measurement result{.value = largest_magnitude(matching_kicks(study, Solver::closure_rom) -
                                                matching_kicks(study, study.primary()))};
  if (constexpr double two_steps_of_diagram = 1e-4; study.is_paper_case())
    result.tolerance = two_steps_of_diagram / kick;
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
    return Finding{claim, fmt::format("F = {:.7f}", ours),
                   standing_of(ours, text, figure, figure_reading)};
  };
  Finding merge = finding(Claim::branches_merge, breakings[1].value, 12.52, 12.465);
  merge.ours += fmt::format("; last halving at {:.7f}", doublings[1].value);
  const double critical_speed = study.oscillator().critical_speed;
  return {.value = std::abs(breakings[0].value - 12.8718324),
          .detail = fmt::format("The symmetry breaks at F = {:.8f}.", breakings[0].value),
          .quantities = {{"first doubling", doublings[0].value, seven_decimals},
                         {"fold", fold.value, seven_decimals}},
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

std::vector<Check> orbits_checks() {
  return {
      between_solvers(
          {.id = "orbits.full_models",
           .what = "The largest difference in the kick of a bifurcation, over the case's kick.",
           .why = "It would reveal a point that is an artefact of one discretisation.",
           .tolerance = six_digits,
           .tolerance_reason = "In the paper's case the kicks must agree to 1e-6, and nothing is "
                               "added. Otherwise six digits are wanted.",
           .measure = measure_full_points}),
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
       .measure = measure_reduced_points},
      {.id = "orbits.reference",
       .what = "The error in the kick at which the symmetry breaks.",
       .why = "It would reveal a fault in the continuation, which all our models share.",
       .sources = {"the modal model", "a Legendre–Galerkin solution: 12.8718324"},
       .tolerance = seven_decimals,
       .tolerance_reason = "The reference has seven decimals.",
       .hint = "Raise --modes.",
       .measure = measure_reference_point},
      {.id = "orbits.feigenbaum",
       .what = "The larger relative departure from 4.669 of the ratio of the last two intervals "
               "between doublings, from both sides.",
       .why = "It would reveal a doubling that is missed, misplaced or counted twice.",
       .sources = {"the located doublings", "Feigenbaum's constant"},
       .tolerance = 0.05,
       .tolerance_reason = "The constant is a limit, which the ratio at period 8 may still miss by "
                           "a few per cent. A missed doubling would change it fivefold.",
       .hint = "Raise --modes.",
       .measure = measure_feigenbaum}};
}

} // namespace kickbeam::verification
