#include "results/branch_series.h"
#include "results/vibration_columns.h"

#include <kickbeam/io/diagram_files.h>
#include <kickbeam/io/orbit_files.h>

#include <algorithm>

namespace kickbeam::io {
namespace {

/// Those of the orbit, then those of its twin.
std::vector<double> velocities_with_twin(const dynamics::PeriodicOrbit &orbit) {
  std::vector<double> velocities = orbit.section_velocities;
  if (!orbit.is_symmetric)
    std::ranges::copy(orbit.mirror_velocities, std::back_inserter(velocities));
  return velocities;
}

Heights section_heights(const dynamics::OrbitDiagram &orbits) {
  return [&orbits](std::size_t branch, std::size_t point) {
    return velocities_with_twin(orbits.branches[branch].points[point].orbit);
  };
}

Series branch_series(const dynamics::OrbitDiagram &orbits, bool is_stable) {
  Series series{.label = is_stable ? "stable" : "unstable",
                .style = is_stable ? Style::line : Style::dashed,
                .color = is_stable ? "#000000" : "#5b7fa6"};
  for (std::size_t branch = 0; branch < orbits.branches.size(); ++branch)
    add_stretches(series, orbits, branch, is_stable, section_heights(orbits));
  return series;
}

Panel grey_diagram_panel(const dynamics::Diagram &swept) {
  Panel panel = diagram_panel(swept);
  for (Series &series : panel.series) {
    series.label = &series == &panel.series.front() ? "simulations" : "";
    series.color = "#b8b8b8";
    series.style = Style::dots;
  }
  return panel;
}

void mark_bifurcations(const dynamics::OrbitDiagram &orbits, Panel &panel) {
  BifurcationMarks marks;
  marks.add(orbits, section_heights(orbits));
  marks.draw_in(panel);
}

} // namespace

void write_orbits_csv(TableWriter &csv, const dynamics::OrbitDiagram &orbits,
                      const std::vector<std::vector<dynamics::Vibration>> &vibrations,
                      const hybrid::Model *model) {
  std::vector<std::string> header{"branch",          "value",       "period",     "twin",
                                  "stable",          "bifurcation", "cycle_time", "multiplier_real",
                                  "multiplier_imag", "lyapunov",    "velocity"};
  const VibrationColumns columns(header, model);
  csv.begin(header);
  for (std::size_t branch = 0; branch < orbits.branches.size(); ++branch)
    for (std::size_t index = 0; index < orbits.branches[branch].points.size(); ++index) {
      const dynamics::BranchPoint &point = orbits.branches[branch].points[index];
      const dynamics::PeriodicOrbit &orbit = point.orbit;
      const std::vector<double> velocities = velocities_with_twin(orbit);
      for (std::size_t i = 0; i < velocities.size(); ++i) {
        csv.cells(branch + 1, point.value, orbit.period,
                  i < orbit.section_velocities.size() ? 0 : 1, is_stable(point) ? 1 : 0,
                  point.bifurcation ? name(*point.bifurcation) : std::string_view(),
                  orbit.cycle_time, orbit.multipliers.front().real(),
                  orbit.multipliers.front().imag(), orbit.lyapunov(), velocities[i]);
        columns.add(csv, model != nullptr ? &vibrations[branch][index] : nullptr);
        csv.end_row();
      }
    }
}

Panel bifurcations_panel(const dynamics::OrbitDiagram &orbits, const dynamics::Diagram &swept) {
  Panel panel = grey_diagram_panel(swept);
  mark_bifurcations(orbits, panel);
  return panel;
}

Panel orbits_panel(const dynamics::OrbitDiagram &orbits, const dynamics::Diagram &swept) {
  Panel panel = grey_diagram_panel(swept);
  for (const bool is_stable : {false, true})
    if (Series series = branch_series(orbits, is_stable); !series.x.empty())
      panel.series.push_back(std::move(series));
  mark_bifurcations(orbits, panel);
  return panel;
}

} // namespace kickbeam::io
