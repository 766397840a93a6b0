#pragma once

#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/figure.h>

namespace kickbeam::io {

/// The columns direction, value, regime, period, velocity and, but for the paper's case, position,
/// with a row per section point. A value at rest has one row, whose velocity is "nan". With a @p
/// model, each point's vibration follows.
void write_diagram_csv(TableWriter &csv, const dynamics::Diagram &diagram,
                       const hybrid::Model *model);

/// The section velocities against the parameter, coloured by regime, with the values shaded at
/// which both directions are at rest. A grid far finer than the pixels is thinned.
Panel diagram_panel(const dynamics::Diagram &diagram);

/// That, between the same for the positions and for the largest Lyapunov exponent.
Figure diagram_figure(const dynamics::Diagram &diagram);

} // namespace kickbeam::io
