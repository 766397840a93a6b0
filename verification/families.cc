#include <kickbeam/verification/check.h>

namespace kickbeam::verification {

// Each is defined in the file of its name in checks/.

std::vector<Family> all_families() {
  return {
      // The costly families come last; the run starts from the end.
  };
}

} // namespace kickbeam::verification
