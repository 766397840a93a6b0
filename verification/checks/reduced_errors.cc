#include "checks/cross_check.h"

#include <kickbeam/dynamics/spectrum.h>
#include <kickbeam/verification/portraits.h>
#include <kickbeam/verification/reduction_error.h>

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

const ReductionError &error_against(Study &study, Solver full,
                                    Solver reduced = Solver::closure_rom) {
  return study.cached(fmt::format("error of {} against {}", name(reduced), name(full)), [&] {
    return reduction_error(study.oscillation(full), study.model(reduced));
  });
}

/// One of the two fields whose errors are measured.
struct Field {
  std::string_view name;
  double rom::FieldErrors::*error;
  /// What the paper reports for 8 shapes, to one digit.
  double published;
  double tolerance;
};

constexpr std::array<Field, 2> reduced_fields{
    {{"displacement", &rom::FieldErrors::displacement, 2e-5, 1e-2},
     {"velocity", &rom::FieldErrors::velocity, 2e-3, 1e-1}}};

Measurement measure_field_error(Study &study, Solver full, const Field &field) {
  const ReductionError &comparison = error_against(study, full);
  const double error = comparison.errors.*field.error;
  Measurement result{.value = error,
                     .detail = fmt::format(
                         "{:.2g} % with {} shapes, over {}.", 100 * error,
                         comparison.reduced.model.size(),
                         comparison.is_over_cycle ? "a cycle" : "one period from the same state")};
  // That of a 2 that is printed to one digit.
  constexpr double rounding = 0.25;
  if (study.is_paper_case())
    result.tolerance = (1 + rounding) * field.published;
  if (full == Solver::modal)
    result.findings = {{Claim::closure_model_errors,
                        fmt::format("{:.2g} % in {}", 100 * error, field.name),
                        confirmed_if(std::abs(error / field.published - 1) <= rounding)}};
  return result;
}

Measurement measure_error_by_dimension(Study &study) {
  const rom::Reduction &reduction = study.reduction(Solver::closure_rom);
  const int largest = std::min(std::max(2 * reduction.dimension, reduction.dimension + 4),
                               reduction.closure.rank());
  if (largest < reduction.dimension + 4)
    throw Skip("The motion has too few shapes beyond those that are kept.");

  io::Panel panel{.x = {"dimension P"}, .y = {"relative error", true}};
  for (const char *label : {"displacement", "velocity", "closure error"})
    panel.series.push_back({.label = label, .style = io::Style::line_with_markers});
  for (int dimension = 1; dimension <= largest; ++dimension) {
    if (dimension > reduction.dimension + 4 && dimension < largest)
      continue;
    const rom::ReducedModel reduced =
        rom::project(reduction.closure.shapes.leading(dimension), study.beam(), study.oscillator());
    const rom::FieldErrors errors =
        reduction_error(study.oscillation(study.primary()),
                        rom::discretize(reduced, study.oscillator(), study.beam()))
            .errors;
    const std::array values{errors.displacement, errors.velocity,
                            reduction.closure.errors[dimension - 1].work_error()};
    for (std::size_t i = 0; i < values.size(); ++i) {
      panel.series[i].x.push_back(dimension);
      panel.series[i].y.push_back(values[i]);
    }
  }
  const std::vector<double> &velocity = panel.series[1].y;
  return {.value = velocity.back() / velocity[reduction.dimension - 1],
          .detail = fmt::format("{:.2g} with {} shapes, and {:.2g} with {}.",
                                velocity[reduction.dimension - 1], reduction.dimension,
                                velocity.back(), largest),
          .figures = {{"error_by_dimension.svg",
                       "The true error of each reduced model, beside the closure error that is "
                       "meant to predict it.",
                       {.panels = {panel}}}}};
}

/// The full model's motion, and those of the two reduced ones.
struct ComparedMotion {
  std::string label;
  const hybrid::Trajectory *record;
  io::Style style;
  std::string color;
};

std::vector<ComparedMotion> compared_motions(Study &study) {
  const ReductionError &closure = error_against(study, study.primary());
  const hybrid::Trajectory &variance =
      error_against(study, study.primary(), Solver::variance_rom).reduced;
  return {{fmt::format("P = {}, variance", variance.model.size()), &variance, io::Style::line,
           "#e69f00"},
          {"full", &closure.full, io::Style::line, "#56b4e9"},
          {fmt::format("P = {}, closure", closure.reduced.model.size()), &closure.reduced,
           io::Style::dashed, "#000000"}};
}

std::vector<Exhibit> motion_figures(Study &study) {
  io::Figure portraits{.columns = 2, .panel_width = 460, .panel_height = 420};
  io::Figure series{
      .panels = {{.x = {"time"}, .y = {"tip position"}}, {.x = {"time"}, .y = {"tip velocity"}}},
      .panel_height = 320};
  for (const double share : {0.5, 1.0}) {
    portraits.panels.push_back({.title = share < 1 ? "middle of the beam" : "tip",
                                .x = {"displacement"},
                                .y = {"velocity"}});
    for (const auto &[label, record, style, color] : compared_motions(study)) {
      const History history = history_at(*record, share * study.beam().length());
      portraits.panels.back().series.push_back(
          {label, history.positions, history.velocities, style, color});
      if (share < 1)
        continue;
      series.panels[0].series.push_back({label, history.times, history.positions, style, color});
      series.panels[1].series.push_back({label, history.times, history.velocities, style, color});
    }
  }
  return {{"reduced_portraits.svg", "Phase portraits of the full model and the two reduced ones.",
           portraits},
          {"time_series.svg", "The same motions in time.", series}};
}

/// The paper's errors of 35 % and 115 %, beside ours over ever longer windows.
Finding variance_errors_finding(const ReductionError &comparison) {
  const hybrid::Trajectory &full = comparison.full;
  constexpr int periods = 3;
  const hybrid::Trajectory longer = dynamics::record_returns(full.model, full.first_state, periods);
  const rom::FieldErrors later = rom::field_errors(
      longer, hybrid::simulate(comparison.reduced.model, comparison.reduced.first_state,
                               longer.duration()));
  const rom::FieldErrors &first = comparison.errors;
  const auto spans = [&](double rom::FieldErrors::*error, double published) {
    return first.*error - text_rounding <= published && published <= later.*error + text_rounding;
  };
  return {Claim::variance_model_errors,
          fmt::format("{:.0f} % and {:.0f} % over one period, and {:.0f} % and {:.0f} % over {}",
                      100 * first.displacement, 100 * first.velocity, 100 * later.displacement,
                      100 * later.velocity, periods),
          spans(&rom::FieldErrors::displacement, 0.35) && spans(&rom::FieldErrors::velocity, 1.15)
              ? Standing::unstated
              : Standing::different,
          "The two models' periods differ, so the errors grow with the window, and the paper names "
          "none."};
}

Measurement measure_variance_model(Study &study) {
  const rom::Reduction &reduction = study.reduction(Solver::closure_rom);
  if (reduction.variance_dimension >= reduction.dimension)
    throw Skip("The variance keeps no fewer shapes than energy closure does.");
  const ReductionError &comparison = error_against(study, study.primary(), Solver::variance_rom);
  const rom::FieldErrors &errors = comparison.errors;
  Measurement result{
      .value = error_against(study, study.primary()).errors.velocity / errors.velocity,
      .detail = fmt::format(
          "With {} shapes, the errors are {:.2g} % in displacement and {:.3g} % in velocity.",
          reduction.variance_dimension, 100 * errors.displacement, 100 * errors.velocity),
      .figures = motion_figures(study)};
  if (study.is_paper_case())
    result.findings = {variance_errors_finding(comparison)};
  return result;
}

Measurement measure_spectrum(Study &study) {
  const dynamics::SteadyState &steady = study.oscillation(study.primary());
  const ReductionError &comparison = error_against(study, study.primary());
  const std::size_t shown = 40 * static_cast<std::size_t>(std::max(1, steady.period));
  const dynamics::Window window =
      comparison.is_over_cycle ? dynamics::Window::none : dynamics::Window::hann;
  const dynamics::PowerSpectrum full = dynamics::tip_spectrum(comparison.full, 8192, window);
  const dynamics::PowerSpectrum reduced = dynamics::tip_spectrum(comparison.reduced, 8192, window);

  Measurement result{.value = 0.0,
                     .detail = fmt::format("The first {} multiples of the frequency {:.6g}.", shown,
                                           full.frequencies[1])};
  io::Figure figure{.panel_height = 320};
  const auto head = [shown](const std::vector<double> &values) {
    return std::vector(values.begin(), values.begin() + shown + 1);
  };
  for (const auto &[label, power] :
       {std::pair{"power of the tip's position", &dynamics::PowerSpectrum::displacement},
        {"power of the tip's velocity", &dynamics::PowerSpectrum::velocity}}) {
    const double peak = std::ranges::max(full.*power);
    for (std::size_t bin = 0; bin <= shown; ++bin)
      result.value = worse(result.value, std::abs(std::sqrt((full.*power)[bin] / peak) -
                                                  std::sqrt((reduced.*power)[bin] / peak)));
    figure.panels.push_back({.x = {"cycles per unit time"},
                             .y = {label, true, 1e-8 * peak, 10 * peak},
                             .series = {{"full", head(full.frequencies), head(full.*power),
                                         io::Style::markers, "#0072b2"},
                                        {"reduced", head(reduced.frequencies), head(reduced.*power),
                                         io::Style::rings, "#000000"}}});
  }
  result.figures = {{"spectra.svg", "Power spectra of the tip, down to 1e-8 of the peak.", figure}};
  return result;
}

Check field_error_check(Solver full, const Field &field) {
  return {
      .id = fmt::format("reduction.{}_{}", field.name, name(full)),
      .what = fmt::format("The root mean square error of the {} over the structure and a cycle, "
                          "relative to the field.",
                          field.name),
      .why = "It would reveal a shape that is missing, or a wrong projection.",
      .sources = {"the reduced model", "the " + title(full)},
      .tolerance = field.tolerance,
      .tolerance_reason = "In the paper's case, the most that rounds to its figure: 0.002 % in "
                          "displacement and 0.2 % in velocity. Otherwise 1 %, the root of the "
                          "closure tolerance, since work is quadratic in the fields; and ten times "
                          "that for the velocity, which weights the omitted fast shapes.",
      .hint = more_shapes_hint,
      .measure = [full, &field](Study &study) { return measure_field_error(study, full, field); },
      .scope = full == Solver::fem ? for_all_beams : for_all};
}

} // namespace

std::vector<Check> reduced_errors_checks() {
  return {
      field_error_check(Solver::modal, reduced_fields[0]),
      field_error_check(Solver::fem, reduced_fields[0]),
      field_error_check(Solver::modal, reduced_fields[1]),
      field_error_check(Solver::fem, reduced_fields[1]),
      {.id = "reduction.error_by_dimension",
       .what = "The velocity's error with twice the shapes that closure keeps, over that with just "
               "those.",
       .why = "A Galerkin model must approach the full one as its basis grows.",
       .sources = {"the reduced models of each dimension", "the primary model"},
       .tolerance = 1.0,
       .tolerance_reason =
           "A few more shapes may make it worse where fast modes ring, but twice as many must not.",
       .hint = "The case may be near a bifurcation, which `kickbeam orbits` locates.",
       .measure = measure_error_by_dimension},
      {.id = "reduction.variance_model",
       .what = "The velocity's error with the shapes that closure keeps, over that with those that "
               "the variance keeps.",
       .why = "That closure is the better criterion is the paper's main point.",
       .sources = {"both reduced models", "the primary model"},
       .tolerance = 1.0,
       .tolerance_reason = "The larger model must not be the worse one.",
       .hint = "The case may be near a bifurcation, which `kickbeam orbits` locates.",
       .measure = measure_variance_model},
      {.id = "reduction.spectrum",
       .what = "The largest difference in the amplitude of a harmonic of the tip's position or "
               "velocity, over the largest amplitude.",
       .why = "It would reveal a reduced model that has the wrong frequency content.",
       .sources = {"the reduced model", "the primary model"},
       .tolerance = 1e-2,
       .tolerance_reason =
           "The root of the closure tolerance, since work is quadratic in the amplitudes.",
       .hint = more_shapes_hint,
       .measure = measure_spectrum}};
}

} // namespace kickbeam::verification
