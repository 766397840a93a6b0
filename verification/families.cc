#include <kickbeam/verification/check.h>

#include <algorithm>

namespace kickbeam::verification {

// Each is defined in the file of its name in checks/.
Family problem_family();
Family yardsticks_family();
Family frequencies_family();
Family matrices_family();
Family transition_family();
Family energy_family();
Family integrators_family();
Family elements_family();
Family dynamics_family();
Family reduction_family();
Family diagrams_family();
Family orbits_family();
Family response_family();

// Those for any structure, which join the families that their ids name.
std::vector<Check> structure_law_checks();
std::vector<Check> structure_solver_checks();
std::vector<Check> structure_reference_checks();

std::vector<Family> all_families(Scope kind) {
  // The costly families come last; the run starts from the end.
  std::vector families{problem_family(),     yardsticks_family(), frequencies_family(),
                       matrices_family(),    transition_family(), energy_family(),
                       integrators_family(), elements_family(),   dynamics_family(),
                       reduction_family(),   diagrams_family(),   orbits_family(),
                       response_family()};
  for (const auto make :
       {structure_law_checks, structure_solver_checks, structure_reference_checks})
    for (const Check &check : make())
      std::ranges::find(families, check.id.substr(0, check.id.find('.')), &Family::name)
          ->checks.push_back(check);
  for (Family &family : families) {
    std::erase_if(family.checks, [kind](const Check &check) { return (check.scope & kind) == 0; });
    if (kind != for_oscillator && !family.general_introduction.empty())
      family.introduction = family.general_introduction;
  }
  std::erase_if(families, [](const Family &family) { return family.checks.empty(); });
  return families;
}

} // namespace kickbeam::verification
