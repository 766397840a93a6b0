#pragma once

#include <kickbeam/dynamics/backbone.h>
#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/figure.h>

#include <span>

namespace kickbeam::io {

/// A row for each motion, in order along each curve. The @p model names the peak forces and the
/// probes.
void write_backbone_csv(TableWriter &csv, std::span<const dynamics::Backbone> curves,
                        const hybrid::Model &model);

/// The frequency and the damping ratio against the amplitude, and the frequency against the energy:
/// solid where stable, and dashed where not.
Figure backbone_figure(const dynamics::Backbone &curve, bool in_hertz);

/// Adds the @p curves to a @p panel of the amplitude against the frequency.
void draw_backbones(std::span<const dynamics::Backbone> curves, bool in_hertz, Panel &panel);

} // namespace kickbeam::io
