#include "checks/cross_check.h"
#include "checks/plain_structure.h"

#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/io/reduction_files.h>
#include <kickbeam/sparse/projection.h>
#include <kickbeam/verification/accuracy.h>

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

/// A tenth of the default closure tolerance, which seldom changes a dimension.
constexpr double closure_margin = 1e-5;

Finding rank_finding(const rom::Closure &closure) {
  constexpr int published = 16;
  Finding finding{Claim::rank, fmt::format("{} shapes above round-off", closure.rank()),
                  confirmed_if(closure.rank() == published)};
  if (const Eigen::VectorXd &sizes = closure.singular_values; closure.rank() > published) {
    finding.standing = Standing::unstated;
    finding.reason =
        fmt::format("The count depends on a threshold, or on the round-off of the method. One "
                    "between {:.1e} and {:.1e} of the largest singular value gives {}.",
                    sizes[published] / sizes[0], sizes[published - 1] / sizes[0], published);
  }
  return finding;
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
                      confirmed_if(modal.dimension == 8 && modal.variance_dimension == 3)},
                     rank_finding(modal.closure)};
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
  Measurement result = cross_check(study, errors, closure_margin);
  result.detail = fmt::format("For P = 1 to {}, where the error is {:.3g}.", ours.dimension,
                              ours.closure.errors.at(ours.dimension - 1).work_error());
  result.quantities = {{"dimension", static_cast<double>(ours.dimension), 0.0}};
  return result;
}

Measurement measure_works(Study &study) {
  const rom::Closure &closure = study.reduction(Solver::closure_rom).closure;
  const hybrid::EnergyLedger ledger =
      hybrid::energy_ledger(study.oscillation(study.primary()).trajectory);
  // Closure takes its uncertainty from this very difference, so that can excuse only so much.
  const double excused =
      std::min(closure.errors.back().uncertainty, study.is(for_oscillator) ? 0.0 : tolerated_error);
  return {
      .value = largest_magnitude(Eigen::Vector2d(closure.input - ledger.input,
                                                 closure.dissipated - ledger.dissipated)) /
               ledger.dissipated,
      .tolerance = closure_margin + excused,
      .detail = fmt::format(
          "Closure has W_f = {:.8g} and W_d = {:.8g}; the energy balance has {:.8g} and {:.8g}.",
          closure.input, closure.dissipated, ledger.input, ledger.dissipated)};
}

Measurement measure_shapes(Study &study) {
  const rom::Reduction &reduction = study.reduction(Solver::closure_rom);
  const rom::Closure &closure = reduction.closure;
  if (study.is(for_imported) &&
      sparse::truncate(reduction.model.layout(), study.sparse_options()).given_mass > 0)
    throw Skip("An attachment point is given mass that the matrices lack, and the shapes are "
               "orthonormal with it.");
  io::Figure shapes{.columns = 2, .panel_width = 440, .panel_height = 340};
  for (int first = 0; first < std::min(reduction.dimension, 16); first += 4)
    shapes.panels.push_back(io::shapes_panel(io::shapes_of(reduction.reduced, reduction.model),
                                             first, 4, study.setup().geometry.get()));
  shapes.columns = std::min<int>(2, std::ssize(shapes.panels));
  return {.value = distance_from_identity(
              study.description().matrices
                  ? accurate_projection(hybrid::structure_of(study.description()).mass,
                                        closure.dof_shapes)
                  : plain_products(closure.shapes, closure.shapes)),
          .detail = fmt::format(
              "{} shapes, whose singular values span {:.1f} decades.", closure.rank(),
              std::log10(closure.singular_values[0] / closure.singular_values[closure.rank() - 1])),
          .figures = {{"closure.svg",
                       "What the first P shapes miss of the work and of the variance.",
                       {.panels = {io::closure_panel(closure, study.setup().closure_tolerance)}}},
                      {"shapes.svg", "The shapes that energy closure keeps.", shapes}}};
}

Measurement measure_sampled(Study &study) {
  const hybrid::Trajectory &record = study.cycle(study.primary()).trajectory;
  if (constexpr double longest_cycle = 200;
      record.duration() > longest_cycle * study.beam().time_scale())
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

} // namespace

std::vector<Check> reduction_checks() {
  return {
      {.id = "reduction.dimension",
       .what = "How far the dimensions are from 8 by closure and 3 by variance, summed over both "
               "full models.",
       .why = "It would reveal a wrong decomposition, or a wrong integral of work.",
       .sources = {"both full models", "the paper"},
       .tolerance = 0.0,
       .tolerance_reason = "A dimension is the same or it is not.",
       .hint = refine_hint,
       .measure = measure_dimensions},
      between_solvers(
          {.id = "reduction.closure",
           .what =
               "The largest difference in the closure error, for each dimension up to the one that "
               "is kept.",
           .why = "The dimension must belong to the motion, and not to the discretisation.",
           .tolerance = closure_margin,
           .tolerance_reason = "A tenth of the closure tolerance seldom changes the dimension.",
           .measure = measure_closure,
           .scope = for_all_beams}),
      {.id = "reduction.works",
       .what = "The larger difference in W_f and W_d with all shapes, over W_d.",
       .why = "Closure errors are ratios, which hide a work that is wrong by a factor.",
       .sources = {"the closure's quadrature", "the energy balance's closed forms"},
       .tolerance = closure_margin,
       .tolerance_reason = "A tenth of the default closure tolerance. Stiff attachments may leave "
                           "work in shapes below round-off, so for them the share that closure "
                           "says it has left is added, up to 0.1 %.",
       .hint = "Fast modes ring for longer than the closure's quadrature resolves, so its errors "
               "are no better than this value. More damping in proportion to the stiffness would "
               "cure that.",
       .measure = measure_works,
       .scope = for_all},
      {.id = "reduction.shapes",
       .what = "The largest entry of ∫φᵢφⱼ − δᵢⱼ, over all shapes above the noise. For matrices "
               "the mass is the weight.",
       .why = "A decomposition of the covariance matrix would lose the weak shapes.",
       .sources = {"the decomposition", "Gauss quadrature"},
       .tolerance = 1e-12,
       .tolerance_reason = "A singular value decomposition keeps them orthonormal to round-off.",
       .hint = "The fault is in the decomposition.",
       .measure = measure_shapes,
       .scope = for_all},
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
       .measure = measure_sampled}};
}

} // namespace kickbeam::verification
