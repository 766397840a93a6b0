#pragma once

// The tables and figures of a random vibration.

#include <kickbeam/dynamics/linear_random.h>
#include <kickbeam/dynamics/random_statistics.h>
#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/figure.h>

namespace kickbeam::io {

/// What they are made of. The linear densities are at the frequencies of the plan.
struct RandomCurves {
  Case description;
  dynamics::RandomPlan plan;
  dynamics::RandomStatistics statistics;
  dynamics::LinearRandomResponse linear;
};

/// A row for each band. Each probe has its density, the error, and that of the linear structure;
/// each random signal has the density that was asked for, with its scale.
void write_density_csv(TableWriter &table, const RandomCurves &curves);

/// A row for each bin of each probe.
void write_distribution_csv(TableWriter &table, const RandomCurves &curves);
void write_rainflow_csv(TableWriter &table, const RandomCurves &curves);

/// Each has the first few probes, of which those with a fatigue curve come first.
Figure density_figure(const RandomCurves &curves);
Figure distribution_figure(const RandomCurves &curves);
Figure rainflow_figure(const RandomCurves &curves);

} // namespace kickbeam::io
