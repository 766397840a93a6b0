#include "checks/characteristic.h"
#include "checks/cross_check.h"
#include "checks/linear_modes.h"
#include "checks/plain_structure.h"

#include <kickbeam/io/reduction_files.h>
#include <kickbeam/verification/natural_modes.h>

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

/// Those of a beam's modes that the default models are meant to resolve: up to two rigid ones, and
/// a few more.
constexpr Eigen::Index resolved_modes = 4;
/// Those that are held to round-off, where nothing else limits them.
constexpr Eigen::Index exact_modes = 10;

const LinearModes &modes_of(Study &study, Solver solver, bool is_closed) {
  return study.cached(fmt::format("modes {} {}", name(solver), is_closed),
                      [&] { return linear_modes(study.model(solver), is_closed); });
}

/// A tip law is either open or closed, so the paper's oscillator has just two sets of modes.
std::vector<bool> closures_of(const Study &study) {
  return study.is(for_oscillator) ? std::vector{false, true} : std::vector{false};
}

Measurement measure_roots(Study &study, Solver solver) {
  if (!study.beam().is_uniform())
    throw Skip("The beam is not uniform, so it has no characteristic equation.");
  const Eigen::Index size = study.model(solver).size();
  // The reason for these tolerances is in the check.
  const auto [count, tolerance] =
      !study.model(solver).system().has_one_basis() ? std::pair(size, 1e-12)
      : study.is(for_matrices)                      ? std::pair(std::min(size, exact_modes), 1e-9)
                               : std::pair(std::min(size, resolved_modes), six_digits);
  Measurement result{.value = 0.0, .tolerance = tolerance};
  for (const bool is_closed : closures_of(study)) {
    const Eigen::VectorXd frequencies = modes_of(study, solver, is_closed).frequencies.head(count);
    result.value =
        worse(result.value,
              largest_magnitude(distances_from_roots(frequencies, study.description(), is_closed)));
    if (study.is(for_oscillator))
      result.quantities.push_back(
          {is_closed ? "sprung ω₁" : "free ω₁", frequencies[0], 10 * tolerance * frequencies[0]});
  }
  const LinearModes &open = modes_of(study, solver, false);
  const Eigen::VectorXd lowest = open.frequencies.head(std::min(count, exact_modes));
  result.detail = "The lowest modes have " + study.in_words(lowest) + '.';
  for (Eigen::Index i = 0; i < lowest.size(); ++i)
    result.quantities.push_back(
        {fmt::format("frequency {}", i + 1), lowest[i], six_digits * lowest[i]});
  if (solver == study.primary())
    result.figures = {
        {"modes.svg",
         "The lowest modes, with all stops open and without friction.",
         {.panels = {io::shapes_panel(
              *hybrid::combined_basis(open.basis, open.shapes.leftCols(lowest.size())), 0,
              resolved_modes, study.setup().geometry.get())}}}};
  return result;
}

/// Open and closed, side by side, and zero where a model has none.
Eigen::MatrixXd lowest_frequencies(Study &study, Solver solver) {
  Eigen::MatrixXd both = Eigen::MatrixXd::Zero(resolved_modes, 2);
  const Eigen::Index count = std::min(resolved_modes, study.model(solver).size());
  both.topRows(count) << modes_of(study, solver, false).frequencies.head(count),
      modes_of(study, solver, true).frequencies.head(count);
  return both;
}

/// The same over those of the primary model.
Eigen::VectorXd scaled_frequencies(Study &study, Solver solver) {
  // A motion that is all but rigid is measured against this share of the highest.
  constexpr double least_share = 1e-2;
  const Eigen::MatrixXd own = lowest_frequencies(study, study.primary());
  return lowest_frequencies(study, solver)
      .cwiseQuotient(own.cwiseMax(least_share * own.col(0).maxCoeff()))
      .reshaped();
}

/// Adds those of the mesh under test to a @p result, beside those of a @p reference.
Measurement with_frequencies(Measurement result, Study &study, Solver reference) {
  const Eigen::MatrixXd ours = lowest_frequencies(study, Solver::fem);
  const Eigen::MatrixXd theirs = lowest_frequencies(study, reference);
  Table table{study.setup().is_in_hertz ? "Frequencies in Hz" : "Angular frequencies",
              {"mode", "open", "its reference", "closed", "its reference"}};
  for (Eigen::Index mode = 0; mode < resolved_modes; ++mode) {
    table.rows.push_back({std::to_string(mode + 1)});
    for (const double frequency : {ours(mode, 0), theirs(mode, 0), ours(mode, 1), theirs(mode, 1)})
      table.rows.back().push_back(fmt::format("{:#.11g}", frequency / study.frequency_unit()));
  }
  result.detail = fmt::format("The reference is the {}.", title(reference));
  result.quantities = {{"free ω₁", ours(0, 0), six_digits * ours(0, 0)}};
  result.tables = {table};
  return result;
}

constexpr double seven_digits = 1e-7;

Measurement measure_open_and_closed(Study &study) {
  return with_frequencies(cross_check(study, std::bind_front(scaled_frequencies, std::ref(study)),
                                      study.is(for_oscillator) ? six_digits : seven_digits),
                          study, study.beam().is_uniform() ? Solver::modal : study.counterpart());
}

/// Many closed attachments may leave modes that no motion has, and that need a finer mesh.
Measurement measure_refinement(Study &study) {
  const Eigen::VectorXd changes =
      scaled_frequencies(study, Solver::fem) - scaled_frequencies(study, Solver::refined_fem);
  return with_frequencies(
      {largest_magnitude(changes.head(resolved_modes * std::ssize(closures_of(study))))}, study,
      Solver::refined_fem);
}

/// The lowest modes of a model, for which plain quadrature can give the matrices.
struct PlainModes {
  const LinearModes &modes;
  PlainStructure plain;
  Eigen::MatrixXd shapes;

  Eigen::MatrixXd projected(const Eigen::MatrixXd &matrix) const {
    return shapes.transpose() * matrix * shapes;
  }
};

PlainModes plain_modes(Study &study, Solver solver, bool is_closed, Eigen::Index most) {
  const LinearModes &modes = modes_of(study, solver, is_closed);
  PlainStructure plain(study.model(solver), *modes.basis);
  if (is_closed)
    plain.stiffness += study.oscillator().tip_stiffness * plain.rows * plain.rows.transpose();
  return {modes, plain, modes.shapes.leftCols(std::min(most, modes.shapes.cols()))};
}

/// A mesh's higher modes are no modes of the beam, and analytic ones beyond these outrun the rule.
constexpr Eigen::Index smooth_mesh_modes = 25;
constexpr Eigen::Index smooth_analytic_modes = 300;

Measurement measure_plain_modes(Study &study, Solver solver) {
  const bool is_analytic = !study.model(solver).system().has_one_basis();
  const Eigen::Index most = is_analytic                ? smooth_analytic_modes
                            : study.is(for_oscillator) ? smooth_mesh_modes
                                                       : exact_modes;
  Measurement result{.value = 0.0};
  if (constexpr double round_off_of_shapes = 1e-11; is_analytic)
    result.tolerance = round_off_of_shapes;
  for (const bool is_closed : closures_of(study)) {
    const PlainModes lowest = plain_modes(study, solver, is_closed, most);
    const Eigen::VectorXd squares = lowest.modes.frequencies.head(lowest.shapes.cols()).cwiseAbs2();
    const double in_stiffness = largest_magnitude(lowest.projected(lowest.plain.stiffness) -
                                                  Eigen::MatrixXd(squares.asDiagonal()));
    result.value =
        worse(result.value, worse(distance_from_identity(lowest.projected(lowest.plain.mass)),
                                  in_stiffness / (squares.isZero(0.0) ? 1.0 : squares.maxCoeff())));
    result.detail = fmt::format("The lowest {} modes.", squares.size());
  }
  return result;
}

Measurement measure_damping(Study &study) {
  if (!study.model(study.primary()).layout().is_damped())
    throw Skip("There is no damping.");
  Measurement result{.value = 0.0};
  for (const bool is_closed : closures_of(study)) {
    const PlainModes lowest = plain_modes(study, study.primary(), is_closed, smooth_mesh_modes);
    const Eigen::MatrixXd expected = lowest.projected(lowest.plain.damping);
    const Eigen::VectorXd scale = expected.diagonal().cwiseSqrt().cwiseInverse();
    const Eigen::MatrixXd difference = lowest.projected(lowest.modes.damping) - expected;
    result.value =
        worse(result.value, largest_magnitude(difference.cwiseProduct(scale * scale.transpose())));
    result.detail =
        fmt::format("The lowest {} modes, without the spring and with it.", scale.size());
  }
  return result;
}

struct PublishedBeam {
  std::string description;
  double tip_mass;
  /// The significant digits that are printed.
  int digits;
  std::vector<double> frequencies;
  /// Both EI and ρA.
  fem::Property profile{};
};

/// In units of the last printed digit.
Measurement compare_with_published(const std::vector<PublishedBeam> &beams, Solver solver,
                                   int degree) {
  Measurement result{.value = 0.0};
  Table table{"Dimensionless angular frequencies", {"beam", "mode", "published", "ours"}};
  for (const PublishedBeam &beam : beams) {
    const int count = static_cast<int>(beam.frequencies.size());
    const Case description{
        .beam = {.bending_stiffness = beam.profile, .mass_per_length = beam.profile},
        .oscillator = hybrid::Oscillator{.tip_mass = beam.tip_mass}};
    const Discretisation discretisation =
        solver == Solver::fem ? Discretisation{fem::Options{.degree = degree}} : Discretisation{};
    const Eigen::VectorXd ours =
        natural_modes(discretisation, description, count).sets[0].frequencies;
    for (int mode = 0; mode < count; ++mode) {
      const double published = beam.frequencies[mode];
      const double unit = std::pow(10.0, std::floor(std::log10(published)) + 1 - beam.digits);
      result.value = worse(result.value, std::abs(ours[mode] - published) / unit);
      table.rows.push_back({beam.description, std::to_string(mode + 1),
                            fmt::format("{:#.{}g}", published, beam.digits),
                            fmt::format("{:#.10g}", ours[mode])});
    }
  }
  result.detail = fmt::format("{} frequencies.", table.rows.size());
  result.tables = {table};
  return result;
}

Check published_check(std::string_view name, Solver solver, std::string citation,
                      const std::vector<PublishedBeam> &beams) {
  return {
      .id = fmt::format("frequencies.published_{}", name),
      .what = "The lowest frequencies of a cantilever against a table, in units of its last digit.",
      .why = "It would reveal a wrong equation that both of our solvers share.",
      .sources = {"the " + title(solver), std::move(citation)},
      .tolerance = 1.0,
      .tolerance_reason =
          "A printed value may have been rounded or cut, so it is good to one unit.",
      .hint = "The beam is fixed and the mesh is fine, so the fault is in the solver.",
      .measure =
          [=](Study &study) { return compare_with_published(beams, solver, study.setup().degree); },
      .scope = for_all_beams};
}

Check roots_check(Solver solver, Scope scope) {
  return {
      .id = "frequencies.roots_" + name(solver),
      .what = "The largest relative distance of the lowest frequencies from the roots of the "
              "characteristic equation, with the case's ends, masses and springs.",
      .why =
          "It would reveal a wrong end, a misplaced mass or spring, or a basis that is too small.",
      .sources = {"the " + title(solver), "the characteristic equation in extended precision"},
      .tolerance = six_digits,
      .tolerance_reason = "Six digits are wanted of a beam's four lowest modes. Matrices have only "
                          "round-off, and must give nine. The paper's method finds the roots "
                          "themselves, and must give twelve of each.",
      .hint = refine_hint,
      .measure = [solver](Study &study) { return measure_roots(study, solver); },
      .scope = scope,
      .oscillator_id = "frequencies.modal_roots"};
}

Check modes_check(Solver solver, Scope scope) {
  return {.id = "frequencies.modes_" + name(solver),
          .what = "The largest entry of ΦᵀM Φ − I, and of ΦᵀK Φ − Ω² over the largest ω².",
          .why = "It would reveal modes that are scaled wrongly, or that miss a mass or a spring.",
          .sources = {"the " + title(solver), "plain quadrature of the case's matrices"},
          .tolerance = 1e-8,
          .tolerance_reason =
              "The assembly integrates a varying beam with fewer points. The paper's "
              "analytic modes have only round-off, and must give eleven digits.",
          .hint = "If the beam's properties vary fast, use more elements.",
          .measure = [solver](Study &study) { return measure_plain_modes(study, solver); },
          .scope = scope,
          .oscillator_id = "frequencies.orthonormality_" + name(solver)};
}

} // namespace

std::vector<Check> frequencies_checks() {
  const std::string tables =
      "doi:10.1186/s40712-015-0040-0 and Math. Probl. Eng. 2017, 1568019, Table 1 of each";
  const std::vector<PublishedBeam> uniform_beams{
      {"no tip mass", 0.0, 6, {3.51602, 22.0345, 61.6972}},
      {"m = 1", 1.0, 7, {1.557298, 16.25009, 50.89584, 105.1983, 179.2320}}};
  return {
      roots_check(Solver::modal, Scope(for_all_beams | for_matrices)),
      roots_check(Solver::fem, for_beams),
      between_solvers(
          {.id = "frequencies.open_and_closed",
           .what = "The largest relative difference in the four lowest frequencies, with all "
                   "attachments open and with all closed.",
           .why =
               "A point force makes the shear jump, which smooth modes alone follow only slowly.",
           .tolerance = seven_digits,
           .tolerance_reason =
               "Seven digits are wanted of both, and six for the paper's oscillator.",
           .measure = measure_open_and_closed,
           .scope = for_all_beams,
           .oscillator_id = "frequencies.fem_against_modal"}),
      {.id = "frequencies.refinement",
       .what = "The largest relative change in the four lowest frequencies when each element is "
               "halved.",
       .why = "It would reveal a mesh that is too coarse, on any beam.",
       .sources = {"the mesh under test", "a mesh twice as fine"},
       .tolerance = six_digits,
       .tolerance_reason = "Halving removes 15/16 of the error or more, so this is the error "
                           "itself, and six digits are wanted.",
       .hint = "Refine the mesh: raise --elements, or use --degree 5.",
       .measure = measure_refinement,
       .scope = for_all_beams},
      published_check("modal", Solver::modal, tables, uniform_beams),
      published_check("fem", Solver::fem, tables, uniform_beams),
      published_check("tapered", Solver::fem,
                      "the tapered beam of AeroBeams.jl, after Hodges and Pierce",
                      {{"EI = ρA = 1 − x/2", 0.0, 6, {4.31517, 23.5193, 63.1992}, {"1 - x/2"}}}),
      modes_check(Solver::modal, for_all),
      modes_check(Solver::fem, for_all_beams),
      {.id = "energy.damping_matrix",
       .what = "The largest difference in the damping matrix, scaled to a unit diagonal.",
       .why = "Damping acts on neither the tip mass nor the spring. Without the coupling that says "
              "so, the energy balance would still close.",
       .sources = {"the primary model's matrix", "quadrature of c_v ∫φᵢφⱼ + c_m ∫EI φᵢ''φⱼ''"},
       .tolerance = 1e-8,
       .tolerance_reason = "The coupling cancels digits if the tip is heavy, and the assembly "
                           "integrates a varying EI with fewer points.",
       .hint = "If the beam's properties vary fast, use more elements.",
       .measure = measure_damping}};
}

} // namespace kickbeam::verification
