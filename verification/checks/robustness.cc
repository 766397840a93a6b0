#include "checks/measures.h"

#include <kickbeam/general/budget.h>
#include <kickbeam/rom/analyser.h>
#include <kickbeam/rom/comparison.h>
#include <kickbeam/verification/study.h>

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <map>

namespace kickbeam::verification {
namespace {

/// The reduction of the steady state at one kick.
struct LocalReduction {
  double kick = 0.0;
  dynamics::Attractor attractor{};
  int dimension = 0;
  /// Both with as many shapes as the reference has.
  double work_error = 0.0;
  double angle = 0.0;
};

std::vector<LocalReduction> reduce_along_diagram(Study &study) {
  const dynamics::SweepOptions range = study.diagram_options();
  const rom::Reduction &reference = study.reduction(Solver::modal);

  const int steps = study.setup().full ? 10'000 : 100;
  std::vector<LocalReduction> reductions;
  hybrid::State state = study.cycle(Solver::modal).state;
  for (int step = 0; step <= steps; ++step) {
    const double kick = std::lerp(range.to, range.from, 1.0 * step / steps);
    reductions.push_back({kick, dynamics::find_attractor(study.modal_model_at(kick), state,
                                                         dynamics::survey_effort)});
    state = reductions.back().attractor.state;
  }

  const rom::Analyser analyser(study.model(Solver::modal));
  const Budget unlimited = Budget::apart();
  tbb::parallel_for(0, steps + 1, [&](int step) {
    LocalReduction &local = reductions[step];
    const int returns =
        local.attractor.period > 0 ? local.attractor.period : dynamics::aperiodic_returns;
    const rom::Closure closure = analyser.analyse(
        dynamics::record_returns(study.modal_model_at(local.kick), local.attractor.state, returns));
    local.dimension = closure.dimension(rom::Options{}.closure_tolerance);
    local.work_error = closure.errors.at(reference.dimension - 1).work_error();
    local.angle =
        rom::principal_angles(reference.reduced.shapes, closure.shapes.leading(reference.dimension))
            .maxCoeff<Eigen::PropagateNaN>();
  });
  return reductions;
}

Exhibit robustness_figure(const std::vector<LocalReduction> &reductions) {
  const auto panel = [&](std::string label,
                         const std::function<double(const LocalReduction &)> &value) {
    const io::Style style = reductions.size() > 1000 ? io::Style::dots : io::Style::markers;
    io::Panel result{.x = {"kick"},
                     .y = {std::move(label)},
                     .series = {{"periodic", {}, {}, style}, {"aperiodic", {}, {}, style}}};
    for (const LocalReduction &local : reductions) {
      io::Series &series = result.series[local.attractor.period > 0 ? 0 : 1];
      series.x.push_back(local.kick);
      series.y.push_back(value(local));
    }
    return result;
  };
  io::Panel dimensions = panel("closure dimension", &LocalReduction::dimension);
  dimensions.y.from = 0.0;
  dimensions.y.to = 16.0;
  return {"robustness.png",
          "The reduction of each steady state along the diagram, and its subspace against that of "
          "F = 12.95.",
          {.panels = {dimensions, panel("closure error with 8 shapes", &LocalReduction::work_error),
                      panel("largest principal angle", &LocalReduction::angle)},
           .panel_height = 280}};
}

constexpr double largest_angle = 1e-2;

Measurement measure_robustness(Study &study) {
  study.require_paper_case();
  const std::vector<LocalReduction> reductions = reduce_along_diagram(study);
  double largest = 0.0;
  std::map<int, int> counts;
  for (const LocalReduction &local : reductions) {
    largest = worse(largest, local.angle);
    ++counts[local.dimension];
  }
  std::string summary;
  for (const auto &[dimension, count] : counts)
    summary += fmt::format("P = {} at {}, ", dimension, count);
  summary.resize(summary.size() - 2);
  summary += fmt::format(" of {} values; angles up to {:.1e}", reductions.size(), largest);
  const bool is_always_8 = counts.size() == 1 && counts.contains(8);
  return {
      .value = largest,
      .detail = summary + '.',
      .figures = {robustness_figure(reductions)},
      .findings = {
          {Claim::robustness, summary, confirmed_if(is_always_8 && largest < largest_angle),
           is_always_8
               ? ""
               : "The closure error crosses the tolerance along the diagram; see the figure."}}};
}

} // namespace

std::vector<Check> robustness_checks() {
  return {{.id = "reduction.robustness",
           .what = "The largest principal angle, in radians, between the shapes of F = 12.95 and "
                   "those of any steady state along the diagram, chaos included.",
           .why = "One training run can serve the whole diagram only if the subspace hardly turns.",
           .sources = {"the subspace at F = 12.95", "the subspace at each other kick"},
           .tolerance = largest_angle,
           .tolerance_reason =
               "A shape that is turned by θ misses sin²θ of its share, which is the "
               "closure tolerance 1e-4 at this angle.",
           .hint = "Raise --modes.",
           .measure = measure_robustness}};
}

} // namespace kickbeam::verification
