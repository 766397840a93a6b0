#pragma once

#include <kickbeam/dynamics/map.h>
#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/figure.h>

#include <iosfwd>
#include <vector>

namespace kickbeam::io {

/// A row for each cell. The first two columns are named after the axes.
void write_map_csv(TableWriter &csv, const dynamics::MapOptions &options,
                   const std::vector<dynamics::MapCell> &cells);

/// A VTK image with a point for each cell. Its regimes are numbered as in dynamics::Regime.
void write_map_vti(std::ostream &stream, const dynamics::MapOptions &options,
                   const std::vector<dynamics::MapCell> &cells);

/// Regime and period, and the Lyapunov exponent. A map over starts also shows the section velocity,
/// which tells the basins of mirror twins apart.
Figure map_figure(const dynamics::MapOptions &options, const std::vector<dynamics::MapCell> &cells);

} // namespace kickbeam::io
