#pragma once

#include <kickbeam/verification/report.h>

namespace kickbeam::verification {

/// Enters the case, the models under test and their warnings in the @p report.
void describe(Study &study, Report &report);

} // namespace kickbeam::verification
