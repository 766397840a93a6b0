#pragma once

#include <kickbeam/verification/report.h>

#include <string>

namespace kickbeam::verification {

/// JUnit XML, with a test suite for each family and a test case for each check.
std::string junit_xml(const Report &report);

} // namespace kickbeam::verification
