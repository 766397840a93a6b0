#include "checks/trials.h"

#include <kickbeam/dynamics/histories.h>
#include <kickbeam/general/budget.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/diagram_files.h>
#include <kickbeam/io/reduction_files.h>
#include <kickbeam/io/text.h>
#include <kickbeam/io/transient_figures.h>
#include <kickbeam/verification/motion_accuracy.h>
#include <kickbeam/verification/natural_modes.h>
#include <kickbeam/verification/portraits.h>
#include <kickbeam/verification/run.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace kickbeam::verification {
namespace {

/// A figure of the size that the report's first screen has room for.
io::Figure stacked(std::vector<io::Panel> panels) {
  const int count = static_cast<int>(panels.size());
  return {.panels = std::move(panels),
          .panel_width = 540,
          .panel_height = 340 / count,
          .shares_x_axis = true};
}

/// The few attachments that are shown, in the order of the case: those with the largest forces.
std::vector<std::size_t> most_loaded(const std::vector<double> &peaks) {
  constexpr std::size_t most_shown = 4;
  std::vector<std::size_t> laws(peaks.size());
  std::iota(laws.begin(), laws.end(), 0);
  std::ranges::stable_sort(laws, std::greater(), [&](std::size_t law) { return peaks[law]; });
  laws.resize(std::min<std::size_t>(laws.size(), most_shown));
  std::ranges::sort(laws);
  return laws;
}

Exhibit motion_exhibit(const hybrid::Trajectory &record, const std::vector<double> &peaks,
                       const std::string &what) {
  const std::vector<std::size_t> laws = most_loaded(peaks);
  std::vector<io::Panel> panels = motion_figure(record, laws).panels;
  // The last is the phase plane.
  panels.pop_back();
  for (io::Series &series : panels.back().series)
    series.label = io::shortened(series.label, laws.size() > 2 ? 30 / laws.size() : 18);
  return {"result.svg",
          fmt::format("{}{}.", what,
                      laws.size() < peaks.size() ? ", with the four largest forces" : ""),
          stacked(panels)};
}

Exhibit route_exhibit(Study &study) {
  std::vector<io::Panel> panels;
  for (const Solver solver : {Solver::modal, Solver::closure_rom}) {
    io::Panel panel = io::diagram_panel(study.diagram(solver));
    panel.y.label = "Poincaré velocity";
    for (io::Series &series : panel.series) {
      series.label.clear();
      series.style = io::Style::dots;
      series.color = io::palette_color(panels.size());
    }
    panel.series.at(0).label =
        fmt::format("{} of {} degrees of freedom", title(solver), study.model(solver).size());
    panels.push_back(std::move(panel));
  }
  return {"result.png",
          "The route to chaos of the full model, and of the one reduced from one cycle.",
          stacked(panels)};
}

void add_value(Summary &summary, const std::string &label,
               std::initializer_list<std::pair<double, double>> values_and_errors) {
  std::vector<std::string> texts;
  // If another model does something else, no estimate tells how far off this one is.
  const int most_digits = summary.accuracy.other_motion.empty() ? 10 : 2;
  for (const auto &[value, error] : values_and_errors)
    texts.push_back(io::format_supported(value + 0.0, error, most_digits));
  summary.values.emplace_back(label, fmt::format("{}", fmt::join(texts, " to ")));
}

void add_extremes(Summary &summary, const hybrid::Model &model, const dynamics::Extremes &extremes,
                  const dynamics::Extremes &errors) {
  if (hybrid::is_tip_of_oscillator(model.layout()))
    return;
  // A held output point says nothing, and the probes need the room.
  if (const hybrid::Layout &layout = model.layout();
      layout.description.probes.empty() || !layout.holds(layout.ports[layout.output].at))
    add_value(summary, "deflection",
              {{extremes.least, errors.least}, {extremes.greatest, errors.greatest}});
  for (const std::size_t law : most_loaded(extremes.peak_forces))
    add_value(summary, "peak force in " + model.attachment_names()[law],
              {{extremes.peak_forces[law], errors.peak_forces[law]}});
}

void add_probes(Summary &summary, const dynamics::Readings &readings,
                const dynamics::Readings &errors) {
  constexpr std::size_t most_shown = 4;
  for (std::size_t i = 0; i < std::min({readings.probes.size(), errors.probes.size(), most_shown});
       ++i)
    add_value(summary, readings.probes[i].name,
              {{readings.probes[i].least, errors.probes[i].least},
               {readings.probes[i].greatest, errors.probes[i].greatest}});
}

Summary modes_summary(const Study &study) {
  const Discretisation discretisation = study.discretisation(study.primary());
  const NaturalModes modes = natural_modes(discretisation, study.description(), 3);
  const ModeSet &open = modes.sets.front();
  Summary summary{.figure = {"result.svg",
                             "Nothing moves the structure, so these are its lowest modes.",
                             stacked({io::shapes_panel(*open.shapes, 0,
                                                       static_cast<int>(open.frequencies.size()),
                                                       study.setup().geometry.get())})},
                  .accuracy = frequency_accuracy(discretisation, study.description(), modes),
                  .subject = "these frequencies"};
  for (Eigen::Index i = 0; i < open.frequencies.size(); ++i)
    add_value(summary,
              study.setup().is_in_hertz ? fmt::format("mode {}, in Hz", i + 1)
                                        : fmt::format("ω of mode {}", i + 1),
              {{open.frequencies[i] / study.frequency_unit(),
                summary.accuracy.errors[i] / study.frequency_unit()}});
  return summary;
}

bool never_moves(const dynamics::SteadyState &steady) {
  const hybrid::Model &model = steady.trajectory.model;
  return steady.regime == dynamics::Regime::rest &&
         model.energy(steady.trajectory.first_state.motion) == 0.0 &&
         model.energy(steady.trajectory.last_state.motion) == 0.0;
}

Summary steady_summary(Study &study, ErrorEstimator &estimator) {
  const dynamics::SteadyState &steady = study.steady_state(study.primary());
  if (never_moves(steady))
    return modes_summary(study);
  SteadyAccuracy errors = steady_accuracy(estimator, steady, {.start = study.setup().start});
  const std::optional<Outlook> outlook = include_scatter(errors, steady);
  const dynamics::Extremes extremes = dynamics::extremes_of(steady.trajectory);
  const char *const shown = steady.regime == dynamics::Regime::rest ? "The way to rest"
                            : steady.period > 0 ? "One cycle of the steady motion"
                                                : "A stretch of the motion";
  Summary summary{.figure = study.is_paper_case()
                                ? route_exhibit(study)
                                : motion_exhibit(steady.trajectory, extremes.peak_forces, shown),
                  .values = {{"regime", describe_regime(steady)}},
                  .accuracy = errors,
                  .subject = subject_of(errors, steady),
                  .is_short_time = errors.is_short_time};
  if (steady.period > 0 && !steady.trajectory.model.layout().is_forced()) {
    add_value(summary, "cycle time", {{steady.cycle_time, errors.cycle_time}});
    add_value(summary, "velocity on the Poincaré section",
              {{steady.section_velocities.at(0), errors.point.velocity}});
  }
  add_extremes(summary, steady.trajectory.model, extremes, errors.extremes);
  if (!study.description().probes.empty())
    add_probes(summary, shown_readings(steady.trajectory), errors.readings);
  if (outlook)
    summary.values.emplace_back(
        "extremes", fmt::format("of {} cycles; a longer record has larger ones", outlook->returns));
  return summary;
}

Summary transient_summary(Study &study, ErrorEstimator &estimator) {
  const hybrid::Trajectory &record = trial_transients(study, study.primary()).front();
  const TransientAccuracy errors = transient_accuracy(
      estimator, dynamics::run_transient(record.model, record.first_state, record.duration()),
      study.setup().start);
  const dynamics::Extremes extremes = dynamics::extremes_of(record);
  Summary summary{.figure =
                      motion_exhibit(record, extremes.peak_forces, "The beginning of the motion"),
                  .values = {{"regime", "no steady state"}},
                  .accuracy = errors,
                  .subject = fmt::format("the motion until t = {:.4g}", record.duration())};
  add_extremes(summary, record.model, extremes, errors.extremes);
  return summary;
}

/// The first screen has room for three panels: the first load, the first probe, and the last.
Exhibit history_exhibit(const dynamics::Histories &histories) {
  constexpr std::size_t most_panels = 3;
  constexpr std::size_t most_curves = 3;
  dynamics::Histories shown = histories;
  std::erase_if(shown.loads, [&](const dynamics::History &load) {
    return load.quantity != histories.loads.front().quantity;
  });
  std::vector<io::Panel> panels = io::history_figure(shown).panels;
  bool is_partial = histories.is_partial || shown.loads.size() < histories.loads.size() ||
                    panels.size() > most_panels;
  if (panels.size() > most_panels)
    panels.erase(panels.begin() + most_panels - 1, panels.end() - 1);
  for (io::Panel &panel : panels) {
    is_partial = is_partial || panel.series.size() > most_curves;
    panel.series.resize(std::min(panel.series.size(), most_curves));
    for (io::Series &series : panel.series)
      series.label = io::shortened(series.label, 30 / panel.series.size());
  }
  io::Figure figure = stacked(panels);
  // A lower panel has no room for the label of its axis.
  figure.panel_height = std::max(figure.panel_height, 150);
  return {"result.svg",
          fmt::format("The motion under loads that do not repeat{}.",
                      is_partial ? ", with a part of its histories" : ""),
          figure};
}

/// The same motion as `simulate` gives by default.
Summary signals_summary(Study &study, ErrorEstimator &estimator) {
  const hybrid::Model &model = study.model(study.primary());
  const double duration = dynamics::default_duration(model).value_or(telling_duration(model, 0.0));
  dynamics::Tracer tracer(model, duration);
  const dynamics::Transient transient = dynamics::run_transient(
      model, trial_state(model, study.setup().start.value_or(hybrid::PointMotion{}), 0.0), duration,
      {.listeners = {&tracer}});
  const TransientAccuracy errors = transient_accuracy(estimator, transient, study.setup().start);
  Summary summary{.figure = history_exhibit(tracer.histories()),
                  .values = {{"regime", "transient"}},
                  .accuracy = errors,
                  .subject = fmt::format("the motion until t = {:.4g}", duration)};
  add_extremes(summary, model, transient.extremes, errors.extremes);
  add_probes(summary, transient.readings, errors.readings);
  return summary;
}

} // namespace

void summarize(Study &study, Report &report) {
  try {
    const Budget budget = Budget::apart(2 * study.budget());
    ErrorEstimator estimator(study.discretisation(study.primary()));
    try {
      report.summary = steady_summary(study, estimator);
    } catch (const Skip &) {
      report.summary = study.model(study.primary()).layout().has_steady_loads()
                           ? transient_summary(study, estimator)
                           : signals_summary(study, estimator);
    }
    report.summary->model = title(study.primary());
  } catch (const std::runtime_error &error) {
    report.warnings.push_back(
        fmt::format("the main result could not be computed: {}", error.what()));
  } catch (const OutOfBudget &) {
    report.warnings.emplace_back(
        "the main result is missing, since its budget of work was spent. Raise --effort");
  }
}

} // namespace kickbeam::verification
