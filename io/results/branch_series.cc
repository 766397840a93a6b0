#include "results/branch_series.h"

#include <algorithm>
#include <limits>

namespace kickbeam::io {

void add_stretches(Series &series, const dynamics::OrbitDiagram &orbits, std::size_t branch,
                   bool is_stable, const Heights &heights) {
  const std::vector<dynamics::BranchPoint> &points = orbits.branches[branch].points;
  std::vector<std::vector<double>> all;
  for (std::size_t i = 0; i < points.size(); ++i)
    all.push_back(heights(branch, i));
  const auto add = [&series](double x, double y) {
    series.x.push_back(x);
    series.y.push_back(y);
  };
  constexpr double gap = std::numeric_limits<double>::quiet_NaN();
  const std::size_t strands = std::ranges::max(all, {}, &std::vector<double>::size).size();
  for (std::size_t strand = 0; strand < strands; ++strand) {
    bool is_drawing = false;
    for (std::size_t i = 1; i < points.size(); ++i) {
      // A grazing may add a crossing of the section.
      const bool fits = strand < all[i].size() && all[i - 1].size() == all[i].size() &&
                        is_stable_between(points[i - 1], points[i]) == is_stable;
      if (fits && !is_drawing) {
        add(gap, gap);
        add(points[i - 1].value, all[i - 1][strand]);
      }
      if (fits)
        add(points[i].value, all[i][strand]);
      is_drawing = fits;
    }
  }
}

void BifurcationMarks::add(const dynamics::OrbitDiagram &orbits, const Heights &heights) {
  for (const dynamics::Bifurcation &found : orbits.bifurcations) {
    Series &series = by_kind_[found.kind];
    std::ranges::copy(heights(found.branch, found.point), std::back_inserter(series.y));
    series.x.resize(series.y.size(), found.value);
  }
}

void BifurcationMarks::draw_in(Panel &panel) const {
  for (auto [kind, series] : by_kind_) {
    series.label = name(kind);
    std::ranges::replace(series.label, '_', ' ');
    series.style = Style::markers;
    series.color = palette_color(static_cast<std::size_t>(kind));
    panel.series.push_back(std::move(series));
  }
}

} // namespace kickbeam::io
