#include <kickbeam/verification/check.h>

namespace kickbeam::verification {

// Each is defined in the file of its name in checks/.
Family problem_family();
Family yardsticks_family();
Family frequencies_family();
Family transition_family();
Family energy_family();
Family integrators_family();
Family elements_family();
Family dynamics_family();
Family reduction_family();
Family diagrams_family();
Family orbits_family();

std::vector<Family> all_families() {
  // The costly families come last; the run starts from the end.
  return {problem_family(),   yardsticks_family(),  frequencies_family(), transition_family(),
          energy_family(),    integrators_family(), elements_family(),    dynamics_family(),
          reduction_family(), diagrams_family(),    orbits_family()};
}

} // namespace kickbeam::verification
