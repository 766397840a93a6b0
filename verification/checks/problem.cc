#include "checks/measures.h"
#include "checks/plain_solver.h"
#include "checks/probes.h"
#include "ritz.h"

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/io/case.h>
#include <kickbeam/io/gmsh.h>
#include <kickbeam/modal/discretize.h>
#include <kickbeam/verification/check.h>
#include <kickbeam/verification/study.h>

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

Measurement measure_reading(Study &) {
  constexpr std::string_view text = R"toml(
    oscillator = {tip_mass = 2, tip_stiffness = 3, viscous_damping = 5, material_damping = 7, zone_width = 11, critical_speed = 13, kick = 1}
    start = {position = 19, velocity = -23}
    [beam]
    length = 4
    bending_stiffness = 29
    mass_per_length = "31 + sqrt(x) * log(L)"
    [[beam.section]]
    from = 1
    to = 2
    bending_stiffness = "37 * x^2"
    [[beam.section]]
    group = "outer"
    mass_per_length = 41
  )toml";
  constexpr std::string_view mesh = R"($MeshFormat 2.2 0 8 $EndMeshFormat
    $PhysicalNames 2
    0 1 "clamp"
    1 2 "outer"
    $EndPhysicalNames
    $Nodes 4   1 1 0 0   2 1 1 0   3 1 2 0   4 1 4 0   $EndNodes
    $Elements 4   1 15 1 1 4   2 1 1 3 1 2   3 1 1 2 2 3   4 1 1 3 3 4   $EndElements)";
  const io::CaseFile given = io::parse_case(text, "the text", {"kick=17"});

  Measurement result{.value = 0.0, .detail = "Every key, as read and as saved beside the report."};
  for (io::CaseFile problem : {given, io::parse_case(io::to_toml(given), "the saved text")}) {
    problem.beam.mesh = io::parse_mesh(mesh, "the mesh");
    const hybrid::Oscillator &read = problem.oscillator.value();
    const hybrid::Tip start = problem.start.value_or(hybrid::Tip{});
    const hybrid::Beam beam = fem::resolve(problem.beam);
    for (const auto &[found, written] : std::initializer_list<std::pair<double, double>>{
             {read.tip_mass, 2},
             {read.tip_stiffness, 3},
             {read.viscous_damping, 5},
             {read.material_damping, 7},
             {read.zone_width, 11},
             {read.critical_speed, 13},
             {read.kick, 17},
             {start.position, 19},
             {start.velocity, -23},
             {beam.length(), 4},
             {beam.bending_stiffness(0.999), 29},
             {beam.bending_stiffness(1.001), 37 * 1.001 * 1.001},
             {beam.bending_stiffness(2.001), 29},
             {beam.mass_per_length(0.25), 31 + std::log(2.0)},
             {beam.mass_per_length(2.999), 41},
             {beam.mass_per_length(3.24), 31 + 1.8 * std::log(4.0)}})
      result.value = worse(result.value, relative_difference(found, written));
  }
  return result;
}

/// Those of the probes, the case's own, and entries just below and above the critical speed.
std::vector<hybrid::Tip> telling_starts(const Study &study) {
  const hybrid::Oscillator &oscillator = study.oscillator();
  std::vector<hybrid::Tip> starts = probe_starts(oscillator, study.beam());
  if (study.setup().start)
    starts.push_back(*study.setup().start);
  if (oscillator.critical_speed > 0.0)
    for (const double share : {1 - 1e-4, 1 + 1e-4, -1 + 1e-4, -1 - 1e-4})
      for (const double place : {1 + 1e-9, 0.9})
        starts.push_back({std::copysign(place * oscillator.zone_width / 2, share),
                          -share * oscillator.critical_speed});
  return starts;
}

Measurement measure_plain_solver(Study &study) {
  constexpr std::size_t most_events = 5;
  const hybrid::Oscillator &oscillator = study.oscillator();
  const rom::ReducedModel modes =
      ritz_modes(study.beam(), hybrid::Layout(study.description()), 16, 6);
  // By way of other parameters, as in a sweep.
  const hybrid::Model model = rom::discretize(modes, {}, study.beam()).with(oscillator);
  const PlainSolver plain(modes.shapes, study.beam(), oscillator);
  const double period = model.slow_period();

  Measurement result{.value = 0.0};
  std::size_t compared = 0;
  const std::vector<hybrid::Tip> starts = telling_starts(study);
  for (const hybrid::Tip &start : starts) {
    const PlainMotion theirs = plain.run(start, most_events, 2 * period);
    std::vector<hybrid::Event> ours =
        hybrid::simulate(model, model.start(start), 2 * period).events;
    ours.resize(std::min(ours.size(), most_events));
    if (!std::ranges::equal(ours, theirs.events, {}, &hybrid::Event::kind, &hybrid::Event::kind))
      return {.value = 1.0,
              .detail = fmt::format("From the start ({:g}, {:g}) the events differ in kind.",
                                    start.position, start.velocity)};
    if (ours.empty())
      continue;
    const hybrid::EnergyLedger ledger =
        hybrid::energy_ledger(hybrid::simulate(model, model.start(start), ours.back().time));
    const double energy =
        ledger.initial_energy + std::abs(ledger.input) + std::abs(ledger.spring_jumps);
    result.value = worse(result.value,
                         largest_magnitude(Eigen::Vector2d(ledger.input - theirs.input,
                                                           ledger.dissipated - theirs.dissipated) /
                                           energy));
    double speed = std::max(std::abs(start.velocity), oscillator.zone_width / period);
    for (std::size_t i = 0; i < ours.size(); ++i, ++compared) {
      speed = std::max(speed, std::abs(ours[i].tip.velocity));
      result.value =
          worse(result.value,
                worse(std::abs(ours[i].time - theirs.events[i].time) / period,
                      std::abs(ours[i].tip.velocity - theirs.events[i].tip.velocity) / speed));
    }
  }
  result.detail =
      fmt::format("{} events from {} starts, on {} shapes.", compared, starts.size(), model.size());
  return result;
}

Measurement measure_start(Study &study) {
  const hybrid::Beam &beam = study.beam();
  // Under a unit tip force, w(x) = ∫₀ˣ (x − s)(L − s)/EI ds.
  const auto deflection = [&](double x) {
    std::vector<double> breaks{x};
    std::ranges::copy_if(beam.steps(), std::back_inserter(breaks),
                         [x](double step) { return step < x; });
    for (int i = 0; i < 64; ++i)
      breaks.push_back(x * i / 64);
    std::ranges::sort(breaks);
    const Quadrature rule = gauss_rule(breaks, 8);
    return rule.weights.dot(rule.points.unaryExpr(
        [&](double s) { return (x - s) * (beam.length() - s) / beam.bending_stiffness(s); }));
  };
  const Eigen::VectorXd points = Eigen::VectorXd::LinSpaced(8, beam.length() / 8, beam.length());
  const Eigen::VectorXd shape = points.unaryExpr(deflection) / deflection(beam.length());

  const hybrid::Model &model = study.model(Solver::fem);
  Measurement result{.value = 0.0,
                     .detail = "Both fields at eight points, outside and inside the zone."};
  for (const hybrid::Tip &start : probe_starts(study.oscillator(), beam)) {
    const hybrid::Motion motion = model.start(start).motion;
    for (const auto &[field, tip] : {std::pair(model.displacement(motion, points), start.position),
                                     {model.velocity(motion, points), start.velocity}})
      if (tip != 0.0)
        result.value = worse(result.value, largest_magnitude(field / tip - shape));
  }
  return result;
}

Measurement measure_reference_events(Study &) {
  using enum hybrid::EventKind;
  struct Cited {
    hybrid::Oscillator oscillator;
    hybrid::Tip start;
    std::vector<std::pair<hybrid::EventKind, double>> events;
  };
  const hybrid::Model paper = modal::discretize({});
  Measurement result{.value = 0.0,
                     .detail = "A kick that ends, one that stalls, and a slow entry."};
  for (const auto &[oscillator, start, events] :
       {Cited{{},
              {0.1, -1.0},
              {{kick_end, 0.03894564}, {exit, 0.07768756}, {enter_kicked, 1.93117527}}},
        {{}, {0.101, 0.0}, {{enter_unkicked, 0.08664954}}},
        {{.tip_stiffness = 0.0, .critical_speed = 0.27, .kick = 0.05},
         {0.1, -0.3},
         {{kick_stall, 0.31240111}, {exit, 0.85832980}}}}) {
    const std::vector<hybrid::Event> ours =
        dynamics::settle(paper.with(oscillator), {.start = start, .transient = 0, .returns = 1})
            .trajectory.events;
    for (std::size_t i = 0; i < events.size(); ++i)
      result.value = worse(result.value, i < ours.size() && ours[i].kind == events[i].first
                                             ? std::abs(ours[i].time - events[i].second)
                                             : 1.0);
  }
  return result;
}

} // namespace

Family problem_family() {
  Family family{.name = "problem",
                .title = "The problem as stated",
                .introduction = "All our models read one case, start in one way and follow one set "
                                "of switching laws, so a fault there would pass every comparison "
                                "between them. These checks go round that code."};
  family.checks.push_back({.id = "problem.reading",
                           .what = "The largest relative difference between the numbers in a case "
                                   "file with a mesh and those that the solvers get.",
                           .why = "It would reveal keys that are mixed up, a section in the wrong "
                                  "place, or a mesh clamped at the wrong end.",
                           .sources = {"the readers of cases and meshes", "the numbers as written"},
                           .tolerance = 1e-14,
                           .tolerance_reason = "Only the expressions have round-off.",
                           .hint = "The text is fixed, so the fault is in a reader.",
                           .measure = measure_reading});
  family.checks.push_back(
      {.id = "problem.start",
       .what = "The largest difference of a start's displacement and velocity from the static "
               "shape, over their values at the tip.",
       .why = "It would reveal a start that is not the one asked for.",
       .sources = {"the finite element model", "the double integral of the moment over EI"},
       .tolerance = 1e-6,
       .tolerance_reason = "The elements hold the shape exactly where EI is constant, and six "
                           "digits are wanted where it varies.",
       .hint = "If EI varies, raise --elements, and end a section at every kink.",
       .measure = measure_start});
  family.checks.push_back(
      {.id = "problem.plain_solver",
       .what = "The largest difference in the scaled times, velocities and works of the first "
               "events, from starts in every phase and on both sides of the critical speed; 1 if "
               "their kinds differ.",
       .why = "The second solver has its own matrices, start, flow and switching rule, so it would "
              "reveal any parameter that acts otherwise than the equations say.",
       .sources = {"the event layer", "matrix exponentials and bisection on the same shapes"},
       .tolerance = 1e-7,
       .tolerance_reason = "Both are exact but for round-off, which a slow crossing magnifies.",
       .hint = "The shapes are the same for both, so the fault is in the event layer.",
       .measure = measure_plain_solver});
  family.checks.push_back(
      {.id = "problem.reference_events",
       .what = "The largest error in the time of an event, from three starts on the paper's beam; "
               "1 if its kind differs.",
       .why = "It would reveal a misreading of the equations that both our event layers share.",
       .sources = {"the modal model", "a Legendre–Galerkin solution"},
       .tolerance = 1e-7,
       .tolerance_reason =
           "The default model is meant to give seven decimals, and the reference has eight.",
       .hint = "The problem is fixed, so the fault is in the start or the switching rule.",
       .measure = measure_reference_events});
  return family;
}

} // namespace kickbeam::verification
