#pragma once

#include <kickbeam/verification/report.h>

#include <map>
#include <string>

namespace kickbeam::verification {

/// The drawn figures by their file names.
using Images = std::map<std::string, io::Image>;

/// One page that needs no other file and no script.
std::string report_html(const Report &report, const Images &images);

} // namespace kickbeam::verification
