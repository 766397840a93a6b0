#include "checks/plain_loads.h"

#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/verification/check.h>

#include <algorithm>

namespace kickbeam::verification {

// Each is defined in the file of its name in checks/. A check joins the family that its id names.
std::vector<Check> problem_checks(), references_checks(), yardsticks_checks(), frequencies_checks(),
    matrices_checks(), matrix_flows_checks(), transition_checks(), energy_checks(),
    integrators_checks(), elements_checks(), dynamics_checks(), exponents_checks(),
    equations_checks(), reduction_checks(), reduced_errors_checks(), robustness_checks(),
    cost_checks(), diagrams_checks(), tangents_checks(), orbits_checks(), response_checks(),
    loads_checks(), probe_values_checks(), probe_results_checks(), solid_stress_checks(),
    random_signals_checks(), random_response_checks(), stiff_limit_checks(), collocation_checks(),
    backbone_checks();

namespace {

/// The costly ones come last; the run starts from the end.
std::vector<Family> empty_families() {
  return {
      {"problem", "The problem as stated",
       "All our models read one case, start in one way and follow one set of switching laws, so a "
       "fault there would pass every comparison between them. These checks go round that code."},
      {"yardsticks", "The measures themselves",
       "The errors, angles, spectra and distances of this report are each computed a second time "
       "from their definitions. The problem is fixed: the paper's, in units where nothing is 1."},
      {"frequencies", "Frequencies",
       "The natural frequencies and modes of the structure with its masses and springs, with all "
       "that switches open and with it closed. Every later result is built on them."},
      {"matrices", "Imported matrices",
       "The model is a projection of the sparse matrices on their lowest modes and on a static "
       "shape for each attachment point and load. These checks read the files again, and hold it "
       "against them."},
      {"transition", "Transition maps",
       "At the zone's edge the modal solver takes its fields from the free modes γ to the sprung "
       "modes ξ by a matrix G, and back by its transpose. With finitely many modes, a little is "
       "lost each time."},
      {"energy", "Energy balance",
       "The energy changes by the work W_f of the loads and kicks, by the work W_d that damping, "
       "contact and friction take, and by a jump whenever a stretched spring comes or goes. Each "
       "term is computed on its own, and none is inferred from the others."},
      {"integrators", "Integrators and events",
       "The full and the reduced models share the exact integrator, so a fault in it would pass "
       "every comparison between them. These checks set it against methods that take steps, and "
       "against plain sampling."},
      {"loads", "Loads in time",
       "Records, pulses, sweeps and harmonics, and the response to them. All integrators follow "
       "the same polynomial pieces, so these checks go back to the formulas in the case's keys."},
      {"probes", "Probes",
       "What each kind of probe reads during some motions, and the extremes, means and spectra "
       "that are made of it. Up to eight probes of each kind are checked."},
      {"random", "Random vibration",
       "A statistic of finitely many samples differs from its exact value by chance. So these "
       "checks count in standard errors, and allow as many as chance needs."},
      {"elements", "Finite elements",
       "The Hermite elements on problems whose answers are known, and the convergence of the "
       "case's cycle under refinement."},
      {"dynamics", "Steady states",
       "Where the motion ends up: its regime, its cycle and its stability."},
      {"reduction", "Reduced model against full model",
       "The shapes come from a proper orthogonal decomposition of one steady state. Energy closure "
       "keeps as many as carry the input and dissipated work to 1e-4; the usual criterion keeps "
       "those that carry the variance."},
      {"diagrams", "Bifurcation diagrams",
       "The diagram over the kick, swept both ways with each model. In chaos no two computations "
       "give the same points, so each value's points are compared as clouds: the mean distance "
       "from a point to the nearest of the other diagram, over the range of velocities."},
      {"orbits", "Periodic orbits and bifurcations",
       "Newton's method on the Poincaré map finds the periodic orbits with their Floquet "
       "multipliers, follows them, and locates where their stability changes."},
      {"backbone", "Nonlinear modes",
       "A backbone is a curve of free periodic motions, which a negative damping keeps going. It "
       "should predict how the structure decays, and where it resonates."},
      {"response", "Response curve",
       "The orbits of one forcing period are followed from 0.8 to 1.25 times the case's frequency, "
       "as `kickbeam response` does."}};
}

} // namespace

Scope scope_of(const Case &description) {
  Scope kind = for_beams;
  const hybrid::Layout layout(description);
  if (hybrid::is_tip_of_oscillator(layout))
    kind = for_oscillator;
  else if (description.matrices)
    kind = description.matrices->imported ? for_imported : for_matrices;
  return Scope(
      kind | (std::ranges::any_of(description.attachments, is_general_load) ? with_loads : 0) |
      (description.probes.empty() ? 0 : with_probes) |
      (layout.has_random_loads() ? with_random_loads : 0) | (layout.has_links ? with_links : 0) |
      (integrator_for(layout) == hybrid::Integrator::collocation ? with_smooth_laws : 0));
}

std::vector<Family> all_families(Scope kind) {
  std::vector<Family> families = empty_families();
  for (const auto make :
       {problem_checks,      references_checks,     yardsticks_checks,      frequencies_checks,
        matrices_checks,     matrix_flows_checks,   transition_checks,      energy_checks,
        integrators_checks,  elements_checks,       dynamics_checks,        exponents_checks,
        equations_checks,    reduction_checks,      reduced_errors_checks,  robustness_checks,
        cost_checks,         diagrams_checks,       tangents_checks,        orbits_checks,
        response_checks,     loads_checks,          probe_values_checks,    probe_results_checks,
        solid_stress_checks, random_signals_checks, random_response_checks, stiff_limit_checks,
        collocation_checks,  backbone_checks})
    for (Check check : make()) {
      if ((kind & for_oscillator) != 0 && !check.oscillator_id.empty())
        check.id = check.oscillator_id;
      if ((check.scope & kind & for_all) != 0 && (check.scope & ~kind & ~for_all) == 0)
        std::ranges::find(families, check.id.substr(0, check.id.find('.')), &Family::name)
            ->checks.push_back(check);
    }
  std::erase_if(families, [](const Family &family) { return family.checks.empty(); });
  return families;
}

} // namespace kickbeam::verification
