#pragma once

#include <kickbeam/io/figure.h>

#include <string>

namespace kickbeam::io {

/// A script that holds the data and draws the figure on standard output.
std::string gnuplot_script(const Figure &figure, ImageFormat format);

} // namespace kickbeam::io
