// Rigid impacts beside Siconos, which only has a Python interface here.

#include "benchmark.h"
#include "process.h"

#include <fmt/core.h>

namespace kickbeam::benchmarks {
namespace {

void compare_with_siconos() {
  const tests::Scratch scratch;
  run_program(scratch, "if '" KICKBEAM_PYTHON
                       "' -c 'import siconos' 2>/dev/null; then PYTHONPATH='" KICKBEAM_FOLDER
                       "/python' OMP_NUM_THREADS=1 '" KICKBEAM_PYTHON
                       "' -W ignore '" KICKBEAM_BENCHMARKS "/siconos_chain.py' | grep -v ====; "
                       "else echo 'This needs the package python3-siconos.'; fi");
  fmt::print("{}", scratch.get("output"));
}

const Section rigid_impacts("impacts", "a chain of masses with rigid impacts, against Siconos",
                            compare_with_siconos);

} // namespace
} // namespace kickbeam::benchmarks
