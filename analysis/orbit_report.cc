#include "orbit_report.h"

#include <kickbeam/hybrid/layout.h>

#include <fmt/core.h>

#include <algorithm>

namespace kickbeam::analysis {
namespace {

nlohmann::json &list_named(Context &context, const char *key) {
  return *context.json().emplace(key, nlohmann::json::array()).first;
}

void report_branches(Context &context, const dynamics::OrbitDiagram &orbits, PointErrors &errors,
                     const nlohmann::json &common) {
  nlohmann::json &list = list_named(context, "branches");
  std::size_t number = 0;
  constexpr std::string_view row = "{:>6}{:>8}  {:<11}{:>12}  {:<16}{:>12}  {}";
  const auto end_text = [&](const dynamics::Branch &branch, std::size_t end) {
    const std::size_t point = end == 0 ? 0 : branch.points.size() - 1;
    const double value = branch.points[point].value;
    return branch.ends.at(end) == dynamics::BranchEnd::range
               ? fmt::format("{:.8g}", value)
               : context.digits(value, errors.at({number - 1, point}), 8);
  };
  if (!orbits.branches.empty())
    context.print(fmt::format(row, "\nbranch", "period", "symmetry", "from", "end", "to", "end"));
  for (const dynamics::Branch &branch : orbits.branches) {
    std::vector<std::string_view> events;
    std::ranges::transform(branch.events, std::back_inserter(events),
                           [](hybrid::EventKind kind) { return name(kind); });
    const double from = branch.points.front().value;
    const double to = branch.points.back().value;
    list.push_back({{"period", branch.period()},
                    {"symmetric", branch.is_symmetric()},
                    {"events", events},
                    {"from", from},
                    {"to", to},
                    {"ends", nlohmann::json::array({name(branch.ends[0]), name(branch.ends[1])})}});
    list.back().update(common);
    ++number;
    context.print(fmt::format(row, number, branch.period(),
                              branch.is_symmetric()                   ? "symmetric"
                              : context.model().layout().is_symmetric ? "twins"
                                                                      : "none",
                              end_text(branch, 0), name(branch.ends[0]), end_text(branch, 1),
                              name(branch.ends[1])));
  }
}

/// A multiplier this near to the unit circle marks a bifurcation. A corner has none that does.
constexpr double on_unit_circle = 1e-6;

/// Steps shrink toward a corner, but only to this share of the value.
constexpr double corner_precision = 1e-8;

std::vector<double> report_bifurcations(Context &context, const dynamics::OrbitDiagram &orbits,
                                        PointErrors &errors, const nlohmann::json &common) {
  nlohmann::json &list = list_named(context, "bifurcations");
  constexpr std::size_t most_printed = 200;
  std::vector<double> listed;
  context.print(orbits.bifurcations.empty()
                    ? "\nNo bifurcation was found in the range."
                    : fmt::format("\n{:>18}  {:<19}{:>6}{:>8}", orbits.parameter, "bifurcation",
                                  "period", "branch"));
  for (const dynamics::Bifurcation &found : orbits.bifurcations) {
    list.push_back({{"kind", name(found.kind)},
                    {"value", found.value},
                    {"period", found.period},
                    {"branch", found.branch + 1}});
    list.back().update(common);
    const bool is_corner =
        std::ranges::none_of(orbits.branches[found.branch].points[found.point].orbit.multipliers,
                             [](std::complex<double> multiplier) {
                               return std::abs(std::abs(multiplier) - 1) < on_unit_circle;
                             });
    const double error = std::max(errors.at({found.branch, found.point}),
                                  is_corner ? corner_precision * std::abs(found.value) : 0.0);
    list.back()["error"] = listed.emplace_back(error);
    if (listed.size() <= most_printed)
      context.print(fmt::format("{:>18}  {:<19}{:>6}{:>8}", context.digits(found.value, error),
                                name(found.kind), found.period, found.branch + 1));
  }
  if (listed.size() > most_printed)
    context.print(fmt::format("{:>18}  and {} more, which the table and --json list", "",
                              listed.size() - most_printed));
  return listed;
}

} // namespace

std::vector<double> report_orbits(Context &context, const dynamics::OrbitDiagram &orbits,
                                  PointErrors &errors, std::optional<double> level) {
  nlohmann::json common = nlohmann::json::object();
  if (level)
    common["level"] = *level;
  report_branches(context, orbits, errors, common);
  return report_bifurcations(context, orbits, errors, common);
}

} // namespace kickbeam::analysis
