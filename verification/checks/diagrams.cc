#include "checks/cross_check.h"
#include "checks/located_points.h"

#include <kickbeam/dynamics/diagram_distance.h>
#include <kickbeam/io/orbit_files.h>

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

/// The value is what the clouds differ by, and the tolerance what sampling and a @p shift explain.
Measurement compare_diagrams(Study &study, const dynamics::Diagram &other, double shift) {
  const dynamics::DiagramDistance distance =
      dynamics::diagram_distance(study.diagram(study.primary()), other);
  // A fold or the edge of a window may fall between the two models at one or two values.
  const double edges = 2.0 / static_cast<double>(other.values);
  return {.value = distance.cloud,
          .tolerance = distance.sampling + shift + edges,
          .detail = fmt::format(
              "At {} values. Sampling alone gives {:.2g}; the regime differs at {:.1f} % of them.",
              other.values, distance.sampling, 100 * distance.regime_mismatch)};
}

/// As shares of the range of velocities. The checks give the reasons.
constexpr double full_shift = 1e-3;
constexpr double reduced_shift = 1e-2;

Measurement measure_full_diagrams(Study &study) {
  return compare_diagrams(study, study.diagram(study.counterpart()), full_shift);
}

Exhibit diagrams_figure(Study &study) {
  io::Figure figure{.columns = 2, .panel_width = 520, .panel_height = 420};
  std::vector<double> velocities;
  for (const Solver solver :
       {study.primary(), study.counterpart(), Solver::closure_rom, Solver::variance_rom}) {
    io::Panel panel = io::bifurcations_panel(located_orbits(study, solver), study.diagram(solver));
    panel.title =
        fmt::format("{}, {} degrees of freedom", title(solver), study.model(solver).size());
    for (io::Series &series : panel.series)
      if (series.style == io::Style::dots) {
        series.color = "#707070";
        std::ranges::copy(series.y, std::back_inserter(velocities));
      }
    figure.panels.push_back(std::move(panel));
  }
  // One scale for all, which leaves out orbits that no sweep meets.
  if (!velocities.empty())
    for (const auto [low, high] = std::ranges::minmax(velocities);
         io::Panel & panel : figure.panels) {
      panel.y.from = 1.01 * low;
      panel.y.to = 0.99 * high;
    }
  return {"diagrams.png",
          "The diagrams of the full and the reduced models, with the located bifurcations.",
          figure};
}

Measurement measure_reduced_diagram(Study &study) {
  Measurement result = compare_diagrams(study, study.diagram(Solver::closure_rom), reduced_shift);
  result.figures = {diagrams_figure(study)};
  result.findings = {{Claim::diagram_recovered,
                      fmt::format("distance {:.1e} with P = 8", result.value),
                      confirmed_if(result.value <= *result.tolerance)}};
  return result;
}

Measurement measure_variance_diagram(Study &study) {
  study.require_paper_case();
  const Measurement compared =
      compare_diagrams(study, study.diagram(Solver::variance_rom), reduced_shift);
  return {.value = *compared.tolerance / compared.value,
          .detail = fmt::format("The distance is {:.2g}. {}", compared.value, compared.detail),
          .findings = {{Claim::diagram_recovered, fmt::format("{:.2g} with P = 3", compared.value),
                        confirmed_if(compared.value > *compared.tolerance)}}};
}

Measurement measure_chaos_trained_diagram(Study &study) {
  study.require_paper_case();
  const dynamics::SteadyState chaos = dynamics::settle(study.modal_model_at(12.605));
  const rom::Reduction reduction = rom::reduce(chaos.trajectory);
  Measurement result = compare_diagrams(
      study, dynamics::sweep(reduction.model, study.diagram_options()), reduced_shift);
  result.detail = fmt::format("{} shapes from a {} motion. {}", reduction.dimension,
                              name(chaos.regime), result.detail);
  return result;
}

/// Whether the entries from above and from below fill ranges of speed that overlap.
bool are_bands_merged(const hybrid::Model &model, hybrid::State &state) {
  constexpr int returns = 2000;
  state = dynamics::record_returns(model, state, 100).last_state;
  std::array<std::vector<double>, 2> speeds;
  for (const hybrid::Event &event : dynamics::record_returns(model, state, returns).events)
    if (event.is_entry())
      speeds[event.is_on_section() ? 0 : 1].push_back(std::abs(event.tip.velocity));
  if (speeds[0].size() < returns)
    throw ComputationError("the oscillation has died");
  return std::ranges::min(speeds[0]) < std::ranges::max(speeds[1]) &&
         std::ranges::min(speeds[1]) < std::ranges::max(speeds[0]);
}

/// The first kick on the way @p from a value toward another at which the twins' bands are one.
double merging_kick(Study &study, double from, double to) {
  constexpr double step = 5e-4;
  hybrid::State state =
      dynamics::settle(study.modal_model_at(from), {.effort = dynamics::survey_effort}).state;
  for (int count = 0; count * step < std::abs(to - from); ++count)
    if (const double kick = from + std::copysign(count * step, to - from);
        are_bands_merged(study.modal_model_at(kick), state))
      return kick;
  return std::numeric_limits<double>::quiet_NaN();
}

Measurement measure_merged_band(Study &study) {
  study.require_paper_case();
  // From the last periodic motions of period 2 on both sides, inward.
  const double low = merging_kick(study, 12.515, 12.66);
  const double high = merging_kick(study, 12.66, 12.515);
  const std::string band = fmt::format("{:.4f} to {:.4f}", low, high);
  return {.value = worse(std::abs(low - 12.545), std::abs(high - 12.637)),
          .detail =
              fmt::format("The band is merged for F from {}, but for periodic windows.", band),
          .findings = {{Claim::merged_band, band,
                        confirmed_if(std::abs(low - 12.545) <= text_rounding &&
                                     std::abs(high - 12.635) <= text_rounding)}}};
}

Check diagram_check(std::string id, std::array<std::string, 2> sources, std::string_view shift,
                    std::string hint, Measurement (*measure)(Study &)) {
  return {.id = std::move(id),
          .what = "The mean distance between the two diagrams' clouds of Poincaré velocities.",
          .why = "It would reveal a model that takes another route to chaos, or loses the "
                 "oscillation elsewhere.",
          .sources = std::move(sources),
          .tolerance = 1e-2,
          .tolerance_reason =
              fmt::format("What the same measure gives between two halves of the full model's own "
                          "points; two values at which a fold may fall between the models; and {}.",
                          shift),
          .hint = std::move(hint),
          .measure = measure};
}

} // namespace

std::vector<Check> diagrams_checks() {
  const std::string one_percent = "1 % of the range, the root of the closure tolerance";
  return {
      diagram_check("diagrams.full_models", full_models(),
                    "0.1 % of the range, which no figure would show", refine_hint,
                    measure_full_diagrams),
      diagram_check("diagrams.reduced", {"the reduced model", "the primary model"}, one_percent,
                    more_shapes_hint, measure_reduced_diagram),
      diagram_check("diagrams.trained_on_chaos",
                    {"a reduced model trained at F = 12.605", "the modal model"}, one_percent,
                    more_shapes_hint, measure_chaos_trained_diagram),
      {.id = "diagrams.variance_model",
       .what = "The distance that a reduced model is allowed, over that of the model reduced by "
               "variance.",
       .why =
           "The measure must be able to tell a wrong diagram, and the paper says that this one is.",
       .sources = {"the model reduced by variance", "the modal model"},
       .tolerance = 1.0,
       .tolerance_reason = "It must fail the test that the other reduced model passes.",
       .hint = "Raise --modes.",
       .measure = measure_variance_diagram},
      {.id = "diagrams.merged_band",
       .what =
           "The larger difference in the two kicks at which the chaotic twins merge into one band.",
       .why = "These crises are the landmarks within the chaos.",
       .sources = {"the modal model", "the paper's figure: 12.545 and 12.637"},
       .tolerance = 2.5e-3,
       .tolerance_reason = "The figure can be read to 0.002, and our scan has steps of 0.0005.",
       .hint = "Raise --modes.",
       .measure = measure_merged_band}};
}

} // namespace kickbeam::verification
