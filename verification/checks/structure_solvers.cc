// The two solvers of any structure against each other, and against its characteristic equation.

#include "checks/characteristic.h"
#include "checks/cross_check.h"
#include "checks/measures.h"
#include "checks/probes.h"

#include <kickbeam/dynamics/extremes.h>
#include <kickbeam/dynamics/settle.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/io/reduction_files.h>

#include <fmt/format.h>

#include <map>

namespace kickbeam::verification {
namespace {

/// Those of a beam's modes that the default models are meant to resolve: up to two rigid ones, and
/// a few more.
constexpr Eigen::Index resolved_modes = 4;

Measurement measure_structure_roots(Study &study, Solver solver) {
  if (!study.beam().is_uniform())
    throw Skip("The beam is not uniform, so it has no characteristic equation.");
  const hybrid::Equations &equations = *study.model(solver).system().equations();
  const auto [all, shapes] = equations.modes();
  const bool has_matrices = study.kind() == for_matrices;
  const Eigen::VectorXd frequencies =
      all.head(std::min<Eigen::Index>(all.size(), has_matrices ? 10 : resolved_modes));
  Measurement result{.value = largest_magnitude(distances_from_roots(
                         frequencies, study.description(), hybrid::Support::free)),
                     .detail = fmt::format("ω = {:.8g}.", fmt::join(frequencies, ", "))};
  if (has_matrices)
    result.tolerance = 1e-9;
  for (Eigen::Index i = 0; i < frequencies.size(); ++i)
    result.quantities.push_back(
        {fmt::format("frequency {}", i + 1), frequencies[i], 1e-6 * frequencies[i]});
  if (solver == study.primary())
    result.figures = {
        {"modes.svg",
         "The lowest modes, with all stops open and without friction.",
         {.panels = {io::shapes_panel(*hybrid::combined_basis(equations.structure->basis,
                                                              shapes.leftCols(frequencies.size())),
                                      0, resolved_modes)}}}};
  return result;
}

Measurement measure_closed_frequencies(Study &study) {
  const auto frequencies = [&](Solver solver) {
    const hybrid::Layout &layout = study.model(solver).layout();
    hybrid::Load closed{.ports = std::vector<hybrid::PortLoad>(layout.ports.size())};
    for (const hybrid::PlacedLaw &placed : layout.laws)
      closed.ports[placed.port].stiffness += placed.law.greatest_stiffness();
    const hybrid::Equations &equations = *study.model(solver).system().equations();
    Eigen::MatrixXd both = Eigen::MatrixXd::Zero(resolved_modes, 2);
    const Eigen::Index count = std::min(resolved_modes, study.model(solver).size());
    both.topRows(count) << equations.modes().frequencies.head(count),
        equations.modes(closed).frequencies.head(count);
    return both;
  };
  const Eigen::MatrixXd own = frequencies(study.primary());
  const Eigen::MatrixXd scales = own.cwiseMax(1e-2 * own(resolved_modes - 1, 0));
  Measurement result = cross_check(
      study,
      [&](Solver solver) -> Eigen::VectorXd {
        return frequencies(solver).cwiseQuotient(scales).reshaped();
      },
      1e-7);
  result.detail = fmt::format("With all closed, ω = {:.8g}.", fmt::join(own.col(1), ", "));
  return result;
}

Measurement measure_transients(Study &study) {
  Measurement result = cross_check(
      study, [&](Solver solver) { return probe_values(study, study.model(solver)); }, 1e-6);
  result.detail = fmt::format("The first motion lasts until t = {:.5g}.",
                              probe_transients(study, study.primary()).front().duration());
  return result;
}

/// Later events may be those of a chatter, which the least change adds or removes.
Measurement measure_first_events(Study &study) {
  const auto times = [&](Solver solver) {
    std::vector<double> all;
    for (const hybrid::Trajectory &record : probe_transients(study, solver)) {
      std::map<std::pair<std::size_t, hybrid::EventKind>, double> first;
      for (const hybrid::Event &event : record.events)
        first.emplace(std::pair(event.attachment, event.kind), event.time / record.duration());
      for (const auto &entry : first)
        all.push_back(entry.second);
    }
    return as_vector(all);
  };
  if (times(study.primary()).size() == 0)
    throw Skip("No attachment switches in the transients.");
  Measurement result = cross_check(study, times, 1e-6);
  result.detail = fmt::format("{} events.", times(study.primary()).size());
  return result;
}

/// Some @p values of the cycle of each model, each over the largest of its row in the primary
/// model.
Measurement
compare_cycles(Study &study,
               const std::function<Eigen::MatrixXd(const hybrid::Trajectory &)> &values) {
  const Eigen::MatrixXd own = values(study.cycle(study.primary()).trajectory);
  const Eigen::VectorXd sizes = own.cwiseAbs().rowwise().maxCoeff().cwiseMax(1e-300);
  Measurement result = cross_check(
      study,
      [&](Solver solver) -> Eigen::VectorXd {
        return (sizes.cwiseInverse().asDiagonal() * values(study.cycle(solver).trajectory))
            .reshaped();
      },
      1e-6);
  result.detail =
      fmt::format("The values are {:.8g}.", fmt::join(own.transpose().reshaped().eval(), ", "));
  return result;
}

/// The same for both twins.
Eigen::MatrixXd cycle_extremes(const hybrid::Trajectory &cycle) {
  const dynamics::Extremes extremes = dynamics::extremes_of(cycle);
  std::vector<double> values{extremes.greatest - extremes.least,
                             std::max(extremes.greatest, -extremes.least)};
  values.insert(values.end(), extremes.peak_forces.begin(), extremes.peak_forces.end());
  return as_vector(values);
}

Eigen::MatrixXd cycle_works(const hybrid::Trajectory &cycle) {
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(cycle);
  if (ledger.dissipated == 0.0)
    throw Skip("No work is dissipated.");
  return Eigen::RowVector4d(ledger.input, ledger.dissipated, ledger.contact, ledger.friction);
}

Measurement measure_cycle_balance(Study &study) {
  const hybrid::EnergyLedger ledger =
      hybrid::energy_ledger(study.cycle(study.primary()).trajectory);
  if (ledger.dissipated == 0.0)
    throw Skip("No work is dissipated.");
  return {.value = std::abs(ledger.input - ledger.dissipated) /
                   std::max(ledger.dissipated, ledger.largest_energy),
          .detail = fmt::format(
              "W_f = {:.10g} and W_d = {:.10g}, of which contact takes {:.6g} and friction {:.6g}.",
              ledger.input, ledger.dissipated, ledger.contact, ledger.friction),
          .quantities = {{"W_d", ledger.dissipated, 1e-6 * ledger.dissipated}}};
}

Check between_solvers(std::string id, std::string what, std::string why, double tolerance,
                      std::function<Measurement(Study &)> measure) {
  return {.id = std::move(id),
          .what = std::move(what),
          .why = std::move(why),
          .sources = full_models(),
          .tolerance = tolerance,
          .tolerance_reason =
              cross_check_reason(tolerance < 1e-6 ? "Seven digits are wanted of both."
                                                  : "Six digits are wanted of both."),
          .hint = refine_hint,
          .measure = std::move(measure),
          .scope = for_beams};
}

Check roots_check(Solver solver) {
  return {
      .id = "frequencies.roots_" + name(solver),
      .what = "The largest relative distance of the lowest frequencies from the roots of the "
              "characteristic equation, with the case's ends, masses and springs.",
      .why =
          "It would reveal a wrong end, a misplaced mass or spring, or a basis that is too small.",
      .sources = {"the " + title(solver), "the characteristic equation in extended precision"},
      .tolerance = 1e-6,
      .tolerance_reason = "Six digits are wanted of a beam's four lowest modes. Matrices have only "
                          "round-off, and must give nine.",
      .hint = refine_hint,
      .measure = [solver](Study &study) { return measure_structure_roots(study, solver); },
      .scope = solver == Solver::modal ? Scope(for_beams | for_matrices) : for_beams};
}

} // namespace

std::vector<Check> structure_solver_checks() {
  constexpr const char *either =
      "It would reveal a fault in either solver, or a basis that is too small.";
  return {
      roots_check(Solver::modal),
      roots_check(Solver::fem),
      between_solvers(
          "frequencies.open_and_closed",
          "The largest relative difference in the four lowest frequencies, with all attachments "
          "open and with all closed.",
          "A point force makes the shear jump, which smooth modes alone follow only slowly.", 1e-7,
          measure_closed_frequencies),
      between_solvers("dynamics.transients",
                      "The largest difference in the position of a port during the transients, "
                      "over the largest position.",
                      either, 1e-6, measure_transients),
      between_solvers("dynamics.events",
                      "The largest difference in the time of each attachment's first event of each "
                      "kind, over the transient's duration.",
                      either, 1e-6, measure_first_events),
      between_solvers("dynamics.cycle_extremes",
                      "The largest relative difference in the cycle's swing, its largest "
                      "deflection and its peak forces.",
                      "Forces converge more slowly than deflections.", 1e-6,
                      [](Study &study) { return compare_cycles(study, cycle_extremes); }),
      between_solvers("energy.cycle_works",
                      "The largest difference in the input, the dissipated work, and its parts in "
                      "contact and in friction, over the largest.",
                      either, 1e-6,
                      [](Study &study) { return compare_cycles(study, cycle_works); }),
      {.id = "energy.cycle_balance",
       .what = "The difference between the input and the dissipated work over a cycle, over the "
               "larger of that work and the energy.",
       .why = "It would reveal a cycle that has not settled.",
       .sources = {"the work of the loads", "that of damping, contact and friction"},
       .tolerance = 1e-8,
       .tolerance_reason = "A cycle repeats to 1e-9 or better, and the energy is quadratic.",
       .hint = "The motion settles very slowly: it is near a bifurcation, or has little damping.",
       .measure = measure_cycle_balance,
       .scope = for_structures}};
}

} // namespace kickbeam::verification
