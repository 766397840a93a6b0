#pragma once

// What the program was built from. CMake writes the definitions.

#include <kickbeam/verification/report.h>

namespace kickbeam::verification {

const char *program_version();

/// With "-dirty" if files had been changed, and "unknown" for a source tree without git.
const char *source_commit();

/// The compiler and the libraries.
NamedTexts library_versions();

} // namespace kickbeam::verification
