#pragma once

#include <kickbeam/dynamics/backbone.h>
#include <kickbeam/dynamics/response.h>
#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/figure.h>

#include <span>
#include <string>
#include <vector>

namespace kickbeam::io {

/// A row for each orbit, in order along each branch. The @p model names the peak forces and the
/// probes.
void write_response_csv(TableWriter &csv, std::span<const dynamics::Response> curves,
                        const hybrid::Model &model);

/// The amplitude: solid where stable and dashed where not, with the located points, the linear
/// response and the simulations. Colours tell the periods of one curve apart, or else the curves.
/// Where the located points crowd, a second panel enlarges them. The phase follows, and the
/// amplitudes of the first few @p probes of the case.
Figure response_figure(std::span<const dynamics::Response> curves,
                       const std::vector<Entry> &probes = {}, bool has_phase = false,
                       std::span<const dynamics::Backbone> backbones = {});

/// The highest peak against the number that was varied.
Figure optimum_figure(const dynamics::VariedResponse &varied);

} // namespace kickbeam::io
