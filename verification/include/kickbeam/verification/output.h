#pragma once

// The forms in which a report is given.

#include <kickbeam/general/progress.h>
#include <kickbeam/verification/report.h>
#include <kickbeam/verification/setup.h>

#include <nlohmann/json_fwd.hpp>

#include <string>
#include <vector>

namespace kickbeam::io {
class OutputFolder;
struct Geometry;
} // namespace kickbeam::io

namespace kickbeam::verification {

/// For a terminal: a line for each check, the skips and failures explained, and the verdict.
std::vector<std::string> table_lines(const Report &report);

/// The content of report.json. It holds no times, so equal runs give equal files.
nlohmann::json report_json(const Report &report);

/// JUnit XML, with a test suite for each family and a test case for each check.
std::string junit_xml(const Report &report);

/// For checks that have not been run: a line with the id and sources of each, or their
/// descriptions.
std::vector<std::string> listing_lines(const std::vector<Family> &families);
nlohmann::json listing_json(const std::vector<Family> &families);

/// The shell command that repeats a run, in the folder of its report.
std::string repeat_command(const Setup &setup, const std::vector<std::string> &selection);

/// Writes report.html, report.json, junit.xml, the case, its sketch and figures/. Imported matrices
/// may have a @p geometry. Returns what kept figures from being drawn.
std::vector<std::string> write_report(io::OutputFolder &folder, const Report &report,
                                      const io::Geometry *geometry, const Progress &progress = {});

} // namespace kickbeam::verification
