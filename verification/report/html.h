#pragma once

#include "report/elements.h"
#include "report/sketch/sketch.h"

#include <string>

namespace kickbeam::verification {

/// The verdict, the case, its main result and a line for each family.
Markup first_screen(const Report &report, const Sketch &sketch, const Images &images);

/// One page that needs no other file and no script.
std::string report_html(const Report &report, const Sketch &sketch, const Images &images);

} // namespace kickbeam::verification
