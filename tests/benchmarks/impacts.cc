// Rigid impacts beside Siconos, which only has a Python interface here.

#include "benchmark.h"

#include <cstdio>
#include <cstdlib>
#include <stdexcept>

namespace kickbeam::benchmarks {
namespace {

void compare_with_siconos() {
  std::fflush(stdout);
  // Siconos underlines each of its runs.
  if (std::system("PYTHONPATH='" KICKBEAM_FOLDER "/python' OMP_NUM_THREADS=1 '" KICKBEAM_PYTHON
                  "' -B -W ignore '" KICKBEAM_BENCHMARKS "/siconos_chain.py' | grep -v ====") != 0)
    throw std::runtime_error("the comparison with Siconos could not be run");
}

const Section rigid_impacts("impacts", "a chain of masses with rigid impacts, against Siconos",
                            compare_with_siconos);

} // namespace
} // namespace kickbeam::benchmarks
