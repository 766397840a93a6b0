#include "checks/cross_check.h"
#include "checks/integrals.h"
#include "checks/measures.h"
#include "checks/portraits.h"
#include "checks/robustness.h"

#include <kickbeam/dynamics/spectrum.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/io/reduction_files.h>
#include <kickbeam/rom/reduce.h>
#include <kickbeam/sparse/projection.h>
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

Measurement measure_dimensions(Study &study) {
  study.require_paper_case();
  Measurement result{.value = 0.0};
  for (const Solver solver : {Solver::modal, Solver::fem}) {
    const rom::Reduction &found = study.reduction(solver);
    result.value += std::abs(found.dimension - 8) + std::abs(found.variance_dimension - 3);
    result.detail += fmt::format("{}The {} gives {} by closure and {} by variance.",
                                 result.detail.empty() ? "" : " ", title(solver), found.dimension,
                                 found.variance_dimension);
  }
  const rom::Reduction &modal = study.reduction(Solver::modal);
  const std::vector<rom::ClosureErrors> &errors = modal.closure.errors;
  result.findings = {{Claim::dimensions,
                      fmt::format("{} and {}; dissipation error {:.1e} at P = 7 and {:.1e} at 8",
                                  modal.dimension, modal.variance_dimension,
                                  errors.at(6).dissipation_error, errors.at(7).dissipation_error),
                      modal.dimension == 8 && modal.variance_dimension == 3},
                     {Claim::rank, fmt::format("{} shapes", modal.closure.rank()),
                      modal.closure.rank() == 16,
                      "The rank depends on the threshold and the method. A singular value "
                      "decomposition resolves twice as many decades as the covariance matrix."}};
  return result;
}

Measurement measure_closure(Study &study) {
  study.cycle(study.primary());
  const rom::Reduction &ours = study.reduction(study.primary());
  const auto errors = [&](Solver solver) {
    study.cycle(solver);
    const std::vector<rom::ClosureErrors> &rows = study.reduction(solver).closure.errors;
    Eigen::VectorXd values = Eigen::VectorXd::Zero(ours.dimension);
    for (int row = 0; row < std::min<int>(ours.dimension, std::ssize(rows)); ++row)
      values[row] = rows[row].work_error();
    return values;
  };
  Measurement result = cross_check(study, errors, 1e-5);
  result.detail = fmt::format("For P = 1 to {}, where the error is {:.3g}.", ours.dimension,
                              ours.closure.errors.at(ours.dimension - 1).work_error());
  result.quantities = {{"dimension", static_cast<double>(ours.dimension), 0.0}};
  return result;
}

Measurement measure_works(Study &study) {
  const rom::Closure &closure = study.reduction(Solver::closure_rom).closure;
  const hybrid::EnergyLedger ledger =
      hybrid::energy_ledger(study.oscillation(study.primary()).trajectory);
  if (ledger.dissipated == 0.0)
    throw Skip("No work is dissipated.");
  return {.value = largest_magnitude(Eigen::Vector2d(closure.input - ledger.input,
                                                     closure.dissipated - ledger.dissipated)) /
                   ledger.dissipated,
          .tolerance = 1e-5 + closure.errors.back().uncertainty,
          .detail = fmt::format(
              "Closure has W_f = {:.8g} and W_d = {:.8g}; the ledger has {:.8g} and {:.8g}.",
              closure.input, closure.dissipated, ledger.input, ledger.dissipated)};
}

Measurement measure_shapes(Study &study) {
  const rom::Reduction &reduction = study.reduction(Solver::closure_rom);
  const rom::Closure &closure = reduction.closure;
  if (study.kind() == for_imported &&
      sparse::truncate(reduction.model.layout(), study.sparse_options()).given_mass > 0)
    throw Skip(
        "A port is given mass that the matrices lack, and the shapes are orthonormal with it.");
  io::Figure shapes{.columns = 2, .panel_width = 440, .panel_height = 340};
  for (int first = 0; first < std::min(reduction.dimension, 16); first += 4)
    shapes.panels.push_back(
        io::shapes_panel(io::shapes_of(reduction.reduced, reduction.model), first, 4));
  shapes.columns = std::min<int>(2, std::ssize(shapes.panels));
  return {.value = distance_from_identity(
              study.description().matrices
                  ? accurate_projection(hybrid::structure_of(study.description()).mass,
                                        closure.dof_shapes)
                  : plain_products(closure.shapes, closure.rank())),
          .detail = fmt::format(
              "{} shapes, whose singular values span {:.1f} decades.", closure.rank(),
              std::log10(closure.singular_values[0] / closure.singular_values[closure.rank() - 1])),
          .figures = {{"closure.svg",
                       "What the first P shapes miss of the work and of the variance.",
                       {.panels = {io::closure_panel(closure, study.setup().closure_tolerance)}}},
                      {"shapes.svg", "The shapes that energy closure keeps.", shapes}}};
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
  Measurement result{
      .value = error,
      .detail = fmt::format("{:.2g} % with {} shapes, over {}.", 100 * error,
                            comparison.reduced.model.size(),
                            comparison.is_over_cycle ? "a cycle" : "a return from the same state")};
  if (study.is_paper_case())
    result.tolerance = 1.25 * field.published;
  if (full == Solver::modal)
    result.findings = {{Claim::closure_model_errors,
                        fmt::format("{:.2g} % in {}", 100 * error, field.name),
                        std::abs(error / field.published - 1) <= 0.25}};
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

Measurement measure_variance_model(Study &study) {
  const rom::Reduction &reduction = study.reduction(Solver::closure_rom);
  if (reduction.variance_dimension >= reduction.dimension)
    throw Skip("The variance keeps no fewer shapes than energy closure does.");
  const rom::FieldErrors errors =
      error_against(study, study.primary(), Solver::variance_rom).errors;
  const std::string summary = fmt::format("{:.2g} % in displacement and {:.3g} % in velocity",
                                          100 * errors.displacement, 100 * errors.velocity);
  return {.value = error_against(study, study.primary()).errors.velocity / errors.velocity,
          .detail = fmt::format("With {} shapes, the errors are {}.", reduction.variance_dimension,
                                summary),
          .figures = motion_figures(study),
          .findings = {{Claim::variance_model_errors, summary,
                        std::abs(errors.displacement - 0.35) <= 0.005 &&
                            std::abs(errors.velocity - 1.15) <= 0.005,
                        "Ours are over one period of the full model. The two models' periods "
                        "differ, so the errors grow with the window, and the paper names none."}}};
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

Measurement measure_sampled(Study &study) {
  const hybrid::Trajectory &record = study.cycle(study.primary()).trajectory;
  if (record.duration() > 200 * study.beam().time_scale())
    throw Skip("The cycle is too long to sample at the paper's rate.");
  const double tolerance = study.setup().closure_tolerance;
  const rom::Reduction sampled =
      rom::reduce(rom::sample(record), study.oscillator(), study.beam(), {tolerance});
  if (!study.is_paper_case() && !sampled.closure.supports(tolerance))
    throw Skip("The paper's sampling does not resolve this motion well enough to fix a dimension.");
  const rom::Closure &closure = study.reduction(study.primary()).closure;
  const int exact = closure.dimension(tolerance);
  if (sampled.dimension != exact && closure.dimension(1.1 * tolerance) <= sampled.dimension &&
      sampled.dimension <= closure.dimension(0.9 * tolerance))
    throw Skip(
        "A closure error lies within a tenth of the tolerance, so either dimension is right.");
  return {.value = 1.0 * std::abs(sampled.dimension - exact),
          .detail = fmt::format("{} from samples, and {} from the exact integrals.",
                                sampled.dimension, exact)};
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

Family reduction_family() {
  Family family{.name = "reduction",
                .title = "Reduced model against full model",
                .introduction =
                    "The shapes come from a proper orthogonal decomposition of one steady state. "
                    "Energy closure keeps as many as carry the input and dissipated work to 1e-4; "
                    "the usual criterion keeps those that carry the variance."};
  family.checks.push_back(
      {.id = "reduction.dimension",
       .what = "How far the dimensions are from 8 by closure and 3 by variance, summed over both "
               "full models.",
       .why = "It would reveal a wrong decomposition, or a wrong integral of work.",
       .sources = {"both full models", "the paper"},
       .tolerance = 0.0,
       .tolerance_reason = "A dimension is the same or it is not.",
       .hint = refine_hint,
       .measure = measure_dimensions});
  family.checks.push_back(
      {.id = "reduction.closure",
       .what = "The largest difference in the closure error, for each dimension up to the one that "
               "is kept.",
       .why = "The dimension must belong to the motion, and not to the discretisation.",
       .sources = full_models(),
       .tolerance = 1e-5,
       .tolerance_reason =
           cross_check_reason("A tenth of the closure tolerance seldom changes the dimension."),
       .hint = refine_hint,
       .measure = measure_closure,
       .scope = for_all_beams});
  family.checks.push_back(
      {.id = "reduction.works",
       .what = "The larger difference in W_f and W_d with all shapes, over W_d.",
       .why = "Closure errors are ratios, which hide a work that is wrong by a factor.",
       .sources = {"the closure's quadrature", "the ledger's closed forms"},
       .tolerance = 1e-5,
       .tolerance_reason = "A tenth of the default closure tolerance, and the share that closure "
                           "says it has left in shapes below round-off.",
       .hint = "Fast modes ring for longer than the closure's quadrature resolves, so its errors "
               "are no better than this value. More damping in proportion to the stiffness would "
               "cure that.",
       .measure = measure_works,
       .scope = for_all});
  family.checks.push_back(
      {.id = "reduction.shapes",
       .what = "The largest entry of ∫φᵢφⱼ − δᵢⱼ, over all shapes above the noise. For matrices "
               "the mass is the weight.",
       .why = "A decomposition of the covariance matrix would lose the weak shapes.",
       .sources = {"the decomposition", "Gauss quadrature"},
       .tolerance = 1e-12,
       .tolerance_reason = "A singular value decomposition keeps them orthonormal to round-off.",
       .hint = "The fault is in the decomposition.",
       .measure = measure_shapes,
       .scope = for_all});
  for (const Field &field : reduced_fields)
    for (const Solver full : {Solver::modal, Solver::fem})
      family.checks.push_back(field_error_check(full, field));
  family.checks.push_back(
      {.id = "reduction.error_by_dimension",
       .what = "The velocity's error with twice the shapes that closure keeps, over that with just "
               "those.",
       .why = "A Galerkin model must approach the full one as its basis grows.",
       .sources = {"the reduced models of each dimension", "the primary model"},
       .tolerance = 1.0,
       .tolerance_reason =
           "A few more shapes may make it worse where fast modes ring, but twice as many must not.",
       .hint = "The case may be near a bifurcation, which `kickbeam orbits` locates.",
       .measure = measure_error_by_dimension});
  family.checks.push_back(
      {.id = "reduction.variance_model",
       .what = "The velocity's error with the shapes that closure keeps, over that with those that "
               "the variance keeps.",
       .why = "That closure is the better criterion is the paper's main point.",
       .sources = {"both reduced models", "the primary model"},
       .tolerance = 1.0,
       .tolerance_reason = "The larger model must not be the worse one.",
       .hint = "The case may be near a bifurcation, which `kickbeam orbits` locates.",
       .measure = measure_variance_model});
  family.checks.push_back(
      {.id = "reduction.spectrum",
       .what = "The largest difference in the amplitude of a harmonic of the tip's position or "
               "velocity, over the largest amplitude.",
       .why = "It would reveal a reduced model that has the wrong frequency content.",
       .sources = {"the reduced model", "the primary model"},
       .tolerance = 1e-2,
       .tolerance_reason =
           "The root of the closure tolerance, since work is quadratic in the amplitudes.",
       .hint = more_shapes_hint,
       .measure = measure_spectrum});
  family.checks.push_back(
      {.id = "reduction.sampled",
       .what = "The difference in the dimension between the paper's algorithm on 100 points and "
               "1000 samples per unit time, and the exact integrals.",
       .why = "Users' data take the sampled route, which must fit curvatures and find the kicks "
              "for itself.",
       .sources = {"sampled fields", "the exact trajectory"},
       .tolerance = 0.0,
       .tolerance_reason = "The sampled route states when its data cannot fix the dimension, so "
                           "otherwise it must be right.",
       .hint = "The paper's sampling misleads on this motion. Before you reduce such data, sample "
               "more densely, and compare with `kickbeam reduce` on the case.",
       .measure = measure_sampled});
  family.checks.push_back(robustness_check());
  return family;
}

} // namespace kickbeam::verification
