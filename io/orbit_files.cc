#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/diagram_files.h>
#include <kickbeam/io/orbit_files.h>

#include <algorithm>
#include <limits>
#include <map>

namespace kickbeam::io {
namespace {

/// Those of the orbit, then those of its twin.
std::vector<double> velocities_with_twin(const dynamics::PeriodicOrbit &orbit) {
  std::vector<double> velocities = orbit.section_velocities;
  if (!orbit.is_symmetric)
    std::ranges::copy(orbit.mirror_velocities, std::back_inserter(velocities));
  return velocities;
}

/// Adds the stretches of one section point's curve that have the given stability.
void add_strand(const dynamics::Branch &branch, std::size_t strand, bool is_stable,
                Series &series) {
  const auto add = [&series](double x, double y) {
    series.x.push_back(x);
    series.y.push_back(y);
  };
  const auto add_point = [&](const dynamics::BranchPoint &point) {
    add(point.value, velocities_with_twin(point.orbit).at(strand));
  };
  constexpr double gap = std::numeric_limits<double>::quiet_NaN();
  bool is_drawing = false;
  for (std::size_t i = 1; i < branch.points.size(); ++i) {
    const bool fits = is_stable_between(branch.points[i - 1], branch.points[i]) == is_stable;
    if (fits && !is_drawing) {
      add(gap, gap);
      add_point(branch.points[i - 1]);
    }
    if (fits)
      add_point(branch.points[i]);
    is_drawing = fits;
  }
}

Series branch_series(const dynamics::OrbitDiagram &orbits, bool is_stable) {
  Series series{.label = is_stable ? "stable" : "unstable",
                .style = is_stable ? Style::line : Style::dashed,
                .color = is_stable ? "#000000" : "#5b7fa6"};
  for (const dynamics::Branch &branch : orbits.branches) {
    const std::size_t strands = velocities_with_twin(branch.points.front().orbit).size();
    for (std::size_t strand = 0; strand < strands; ++strand)
      add_strand(branch, strand, is_stable, series);
  }
  return series;
}

Panel grey_diagram_panel(const dynamics::Diagram &swept) {
  Panel panel = diagram_panel(swept);
  for (Series &series : panel.series) {
    series.label = &series == &panel.series.front() ? "sweep" : "";
    series.color = "#b8b8b8";
  }
  return panel;
}

void mark_bifurcations(const dynamics::OrbitDiagram &orbits, Panel &panel) {
  std::map<dynamics::BifurcationKind, Series> by_kind;
  for (const dynamics::Bifurcation &found : orbits.bifurcations) {
    Series &series = by_kind[found.kind];
    std::ranges::copy(velocities_with_twin(orbits.branches[found.branch].points[found.point].orbit),
                      std::back_inserter(series.y));
    series.x.resize(series.y.size(), found.value);
  }
  for (auto &[kind, series] : by_kind) {
    series.label = name(kind);
    std::ranges::replace(series.label, '_', ' ');
    series.style = Style::markers;
    series.color = palette_color(static_cast<std::size_t>(kind));
    panel.series.push_back(std::move(series));
  }
}

} // namespace

void write_orbits_csv(std::ostream &stream, const dynamics::OrbitDiagram &orbits) {
  CsvWriter csv(stream, {"branch", "value", "period", "twin", "stable", "bifurcation", "cycle_time",
                         "multiplier_real", "multiplier_imag", "lyapunov", "velocity"});
  for (std::size_t branch = 0; branch < orbits.branches.size(); ++branch)
    for (const dynamics::BranchPoint &point : orbits.branches[branch].points) {
      const dynamics::PeriodicOrbit &orbit = point.orbit;
      const std::vector<double> velocities = velocities_with_twin(orbit);
      for (std::size_t i = 0; i < velocities.size(); ++i)
        csv.row(branch + 1, point.value, orbit.period, i < orbit.section_velocities.size() ? 0 : 1,
                orbit.spectral_radius() < 1.0 && !point.bifurcation ? 1 : 0,
                point.bifurcation ? name(*point.bifurcation) : std::string_view(), orbit.cycle_time,
                orbit.multipliers.front().real(), orbit.multipliers.front().imag(),
                orbit.lyapunov(), velocities[i]);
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
