#pragma once

#include <kickbeam/dynamics/response.h>
#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/figure.h>

#include <span>
#include <string>
#include <vector>

namespace kickbeam::io {

/// A row for each orbit, in order along each branch. The @p attachments name the peak forces.
void write_response_csv(TableWriter &csv, std::span<const dynamics::Response> curves,
                        const std::vector<std::string> &attachments);

/// The amplitude: solid where stable and dashed where not, with the located points, the linear
/// response and the simulations. Colours tell the periods of one curve apart, or else the curves.
/// Where the located points crowd, a second panel enlarges them.
Figure response_figure(std::span<const dynamics::Response> curves);

} // namespace kickbeam::io
