#pragma once

#include <kickbeam/dynamics/orbits.h>
#include <kickbeam/dynamics/sweep.h>
#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/figure.h>

namespace kickbeam::io {

/// A row for each section point of each orbit, and of its twin if it has one. With a @p model,
/// it ends with the orbit's entry of the @p vibrations.
void write_orbits_csv(TableWriter &csv, const dynamics::OrbitDiagram &orbits,
                      const std::vector<std::vector<dynamics::Vibration>> &vibrations,
                      const hybrid::Model *model);

/// The @p swept diagram in grey, with the located points marked.
Panel bifurcations_panel(const dynamics::OrbitDiagram &orbits, const dynamics::Diagram &swept);

/// The same with the branches: solid where stable, and dashed where not.
Panel orbits_panel(const dynamics::OrbitDiagram &orbits, const dynamics::Diagram &swept);

} // namespace kickbeam::io
