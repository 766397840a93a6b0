#include "checks/measures.h"
#include "checks/plain_solver.h"
#include "checks/trials.h"
#include "ritz.h"

#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/io/case.h>
#include <kickbeam/io/gmsh.h>

#include <fmt/format.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

bool is_as_written(double found, double written) {
  constexpr double round_off_of_expressions = 1e-14;
  return relative_difference(found, written) <= round_off_of_expressions;
}

/// A case as it is read, and as it is read again once it has been saved beside a report.
std::array<io::CaseFile, 2> read_and_saved(std::string_view text, const std::string &change) {
  const io::CaseFile given = io::parse_case(text, "the text", {change});
  return {given, io::parse_case(io::to_toml(given), "the saved text")};
}

int misread_numbers_of_beam() {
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
  int count = 0;
  for (io::CaseFile problem : read_and_saved(text, "kick=17")) {
    problem.beam.mesh = io::parse_mesh(mesh, "the mesh");
    const hybrid::Oscillator &read = problem.oscillator.value();
    const hybrid::PointMotion start = problem.start.value_or(hybrid::PointMotion{});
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
      count += is_as_written(found, written) ? 0 : 1;
  }
  return count;
}

int misread_tables_of_matrices() {
  constexpr std::string_view text = R"toml(
    matrices = {mass = [[2, 1], [1, 3]], stiffness = [[5, -1], [-1, 7]], damping = [[11, 0], [0, 13]]}
    damping = {mass_proportional = 17, stiffness_proportional = 19, ratio = 23}
    forcing = {frequency_hz = 29, base_acceleration = 31}
    output = {at = 1}
    mass = [{at = 2, mass = 37}]
    spring = [{at = 2, against = 1, stiffness = 41, damping = 43}]
    stop = [{name = "wall", at = 1, side = "below", gap = 1, stiffness = 53, damping = 59}]
    friction = [{at = 2, stiffness = 61, limit = 67}]
    force = [{at = 1, amplitude = 71, constant = 73}]
  )toml";
  const std::vector<Attachment> written{PointMass{2, 37}, Spring{2, 1, 41, 43},
                                        Stop{1, {}, Stop::Side::below, 47, 53, 59},
                                        Friction{2, {}, 61, 67}, Force{1, 71, 73}};
  int count = 0;
  for (const io::CaseFile &read : read_and_saved(text, "wall.gap=47")) {
    const Matrices &matrices = read.matrices.value();
    for (const bool is_right :
         {matrices.mass == Eigen::Matrix2d{{2, 1}, {1, 3}},
          matrices.stiffness == Eigen::Matrix2d{{5, -1}, {-1, 7}},
          matrices.damping == Eigen::Matrix2d{{11, 0}, {0, 13}},
          read.damping == StructuralDamping{17, 19, 23},
          is_as_written(read.forcing.frequency, 58 * std::numbers::pi),
          read.forcing.base_acceleration == 31, read.output == 1.0, !read.oscillator,
          std::ranges::equal(read.attachments, written, {}, &Attachment::values,
                             &Attachment::values)})
      count += is_right ? 0 : 1;
  }
  return count;
}

Measurement measure_reading(Study &) {
  return {.value = 1.0 * (misread_numbers_of_beam() + misread_tables_of_matrices()),
          .detail = "Every key, as read and as saved beside the report."};
}

/// Those of the trials, the case's own, and entries just below and above the critical speed.
std::vector<hybrid::PointMotion> telling_starts(const Study &study) {
  const hybrid::Oscillator &oscillator = study.oscillator();
  std::vector<hybrid::PointMotion> starts = trial_starts(oscillator, study.beam());
  if (study.setup().start)
    starts.push_back(*study.setup().start);
  constexpr double margin = 1e-4;
  if (oscillator.critical_speed > 0.0)
    for (const double share : {1 - margin, 1 + margin, -1 + margin, -1 - margin})
      for (const double place : {just_outside, 0.9})
        starts.push_back({std::copysign(place * oscillator.zone_width / 2, share),
                          -share * oscillator.critical_speed});
  return starts;
}

Measurement measure_plain_solver(Study &study) {
  constexpr std::size_t most_events = 5;
  const hybrid::Oscillator &oscillator = study.oscillator();
  // On a few shapes, and by way of other parameters, as in a sweep.
  const Case other{.beam = study.description().beam, .oscillator = hybrid::Oscillator{}};
  const hybrid::Model model = ritz_discretisation(other, 16, 6).build(other).with(oscillator);
  const PlainStructure plain(model);
  const double period = model.slow_period();

  Measurement result{.value = 0.0};
  std::size_t compared = 0;
  const std::vector<hybrid::PointMotion> starts = telling_starts(study);
  for (const hybrid::PointMotion &start : starts) {
    const PlainMotion theirs = plain_motion(plain, oscillator, start, most_events, 2 * period);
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
    constexpr int panels = 64;
    for (int i = 0; i < panels; ++i)
      breaks.push_back(x * i / panels);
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
  for (const hybrid::PointMotion &start : trial_starts(study.oscillator(), beam)) {
    const hybrid::Motion motion = model.start(start).motion;
    for (const auto &[field, tip] : {std::pair(model.displacement(motion, points), start.position),
                                     {model.velocity(motion, points), start.velocity}})
      if (tip != 0.0)
        result.value = worse(result.value, largest_magnitude(field / tip - shape));
  }
  return result;
}

} // namespace

std::vector<Check> problem_checks() {
  return {
      {.id = "problem.tables",
       .what = "The count of numbers and tables that are not read as they were written, in a case "
               "with a mesh and in one with matrices.",
       .why = "It would reveal keys that are mixed up, a section in the wrong place, or a mesh "
              "clamped at the wrong end.",
       .sources = {"the readers and the writer of cases and meshes", "the numbers as written"},
       .tolerance = 0.0,
       .tolerance_reason =
           "They are the same or they are not, but for the round-off of expressions.",
       .hint = "The texts are fixed, so the fault is in a reader or the writer.",
       .measure = measure_reading,
       .scope = for_all,
       .oscillator_id = "problem.reading"},
      {.id = "problem.start",
       .what = "The largest difference of a start's displacement and velocity from the static "
               "shape, over their values at the tip.",
       .why = "It would reveal a start that is not the one asked for.",
       .sources = {"the finite element model", "the double integral of the moment over EI"},
       .tolerance = 1e-6,
       .tolerance_reason = "The elements hold the shape exactly where EI is constant, and six "
                           "digits are wanted where it varies.",
       .hint = "If EI varies, raise --elements, and end a section at every kink.",
       .measure = measure_start},
      {.id = "problem.plain_solver",
       .what = "The largest difference in the scaled times, velocities and works of the first "
               "events, from starts in every phase and on both sides of the critical speed; 1 if "
               "their kinds differ.",
       .why = "The second solver has its own matrices, start, integrator and switching rule, so it "
              "would reveal any parameter that acts otherwise than the equations say.",
       .sources = {"the event layer", "matrix exponentials and bisection on the same shapes"},
       .tolerance = 1e-7,
       .tolerance_reason = "Both are exact but for round-off, which a slow crossing magnifies.",
       .hint = "The shapes are the same for both, so the fault is in the event layer.",
       .measure = measure_plain_solver}};
}

} // namespace kickbeam::verification
