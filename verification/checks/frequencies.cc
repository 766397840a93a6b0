#include "checks/characteristic.h"
#include "checks/cross_check.h"
#include "checks/integrals.h"
#include "checks/measures.h"

#include <kickbeam/fem/modes.h>
#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/modal/discretize.h>

#include <fmt/format.h>

namespace kickbeam::verification {
namespace {

using hybrid::Support;

Measurement measure_modal_roots(Study &study) {
  Measurement result{.value = 0.0};
  for (const Support support : {Support::free, Support::sprung}) {
    const Eigen::VectorXd frequencies =
        modal::normal_modes(study.oscillator(), support, study.modal_options()).frequencies;
    const bool is_free = support == Support::free;
    result.value =
        worse(result.value, largest_magnitude(newton_corrections(frequencies, study.oscillator(),
                                                                 support, study.beam())));
    const std::string name = is_free ? "free ω₁" : "sprung ω₁";
    result.detail += fmt::format("{} = {:.11g}{}", is_free ? "Free ω₁" : name, frequencies[0],
                                 is_free ? ", " : ".");
    result.quantities.push_back({name, frequencies[0], 1e-11 * frequencies[0]});
  }
  return result;
}

/// The lowest frequencies of the mesh under test against those of the @p reference.
Measurement compare_frequencies(Study &study, const hybrid::ModalForm &reference) {
  const hybrid::ModalForm &ours = *study.model(Solver::fem).system().modal_form();
  Measurement result{.value = 0.0};
  Table table{"Angular frequencies", {"mode", "free", "its reference", "sprung", "its reference"}};
  for (Eigen::Index mode = 0; mode < std::min<Eigen::Index>(4, ours.free.frequencies.size());
       ++mode) {
    table.rows.push_back({std::to_string(mode + 1)});
    for (const Support support : {Support::free, Support::sprung}) {
      const double frequency = ours[support].frequencies[mode];
      const double expected = reference[support].frequencies[mode];
      result.value = worse(result.value, relative_difference(frequency, expected));
      table.rows.back().push_back(fmt::format("{:#.11g}", frequency));
      table.rows.back().push_back(fmt::format("{:#.11g}", expected));
    }
  }
  const double lowest = ours.free.frequencies[0];
  result.detail = fmt::format("Free ω₁ = {:.11g} on the mesh under test.", lowest);
  result.quantities = {{"free ω₁", lowest, 1e-6 * lowest}};
  result.tables = {table};
  return result;
}

Measurement measure_fem_against_modal(Study &study) {
  if (!study.beam().is_uniform())
    return compare_frequencies(study, *study.model(Solver::doubled_ritz).system().modal_form());
  return compare_frequencies(
      study,
      modal::modal_form(study.oscillator(), {.modes = 4, .beam = study.modal_options().beam}));
}

Measurement measure_refinement(Study &study) {
  return compare_frequencies(study, *study.model(Solver::refined_fem).system().modal_form());
}

struct PublishedBeam {
  std::string description;
  double tip_mass;
  /// The significant digits that are printed.
  int digits;
  std::vector<double> frequencies;
};

std::vector<PublishedBeam> published_uniform_beams() {
  return {{"no tip mass", 0.0, 6, {3.51602, 22.0345, 61.6972}},
          {"m = 1", 1.0, 7, {1.557298, 16.25009, 50.89584, 105.1983, 179.2320}}};
}

using FrequencySolver = std::function<Eigen::VectorXd(const hybrid::Oscillator &, int count)>;

/// In units of the last printed digit.
Measurement compare_with_published(const std::vector<PublishedBeam> &beams,
                                   const FrequencySolver &solve) {
  Measurement result{.value = 0.0};
  Table table{"Dimensionless angular frequencies", {"beam", "mode", "published", "ours"}};
  for (const PublishedBeam &beam : beams) {
    const int count = static_cast<int>(beam.frequencies.size());
    const Eigen::VectorXd ours = solve({.tip_mass = beam.tip_mass}, count);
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

FrequencySolver finite_elements(fem::Options options) {
  return [options = std::move(options)](const hybrid::Oscillator &oscillator, int count) {
    return fem::lowest_modes(oscillator, count, options).free.frequencies;
  };
}

Measurement measure_published_modal(Study &) {
  return compare_with_published(
      published_uniform_beams(), [](const hybrid::Oscillator &oscillator, int count) {
        return modal::normal_modes(oscillator, Support::free, {.modes = count}).frequencies;
      });
}

Measurement measure_published_fem(Study &study) {
  return compare_with_published(published_uniform_beams(),
                                finite_elements({.degree = study.setup().degree}));
}

Measurement measure_published_tapered(Study &study) {
  const fem::Property taper{"1 - x/2"};
  return compare_with_published(
      {{"EI = ρA = 1 − x/2", 0.0, 6, {4.31517, 23.5193, 63.1992}}},
      finite_elements({.degree = study.setup().degree,
                       .beam = {.bending_stiffness = taper, .mass_per_length = taper}}));
}

Measurement measure_orthonormality(Study &study, Solver solver) {
  const hybrid::Model &model = study.model(solver);
  // A mesh's highest modes are no modes of the beam, and vary too fast for the rule.
  const Eigen::Index count =
      std::min<Eigen::Index>(model.size(), solver == Solver::modal ? 300 : 25);
  Measurement result{.value = 0.0, .detail = fmt::format("{} modes of each support.", count)};
  for (const Support support : {Support::free, Support::sprung}) {
    const hybrid::Basis &basis = model.basis(support);
    result.value =
        worse(result.value, distance_from_identity(mass_products(basis, basis, count, study.beam(),
                                                                 study.oscillator().tip_mass)));
  }
  return result;
}

Check published_check(std::string id, std::string solver, std::string citation,
                      Measurement (*measure)(Study &)) {
  return {.id = std::move(id),
          .what = "The lowest free frequencies against a table, in units of its last digit.",
          .why = "It would reveal a wrong equation that both of our solvers share.",
          .sources = {std::move(solver), std::move(citation)},
          .tolerance = 1.0,
          .tolerance_reason =
              "A printed value may have been rounded or cut, so it is good to one unit.",
          .hint = "The beam is fixed and the mesh is fine, so the fault is in the solver.",
          .measure = measure};
}

Check orthonormality_check(Solver solver, double tolerance, std::string reason) {
  return {.id = "frequencies.orthonormality_" + name(solver),
          .what = "The largest entry of ∫ρA φᵢφⱼ + m φᵢ(L)φⱼ(L) − δᵢⱼ.",
          .why = "It would reveal shapes that have lost their digits, or a tip mass left out of "
                 "the inner product.",
          .sources = {"the shapes of the " + title(solver), "Gauss quadrature"},
          .tolerance = tolerance,
          .tolerance_reason = std::move(reason),
          .hint = "If the beam's properties vary fast, use more elements.",
          .measure = [solver](Study &study) { return measure_orthonormality(study, solver); }};
}

} // namespace

Family frequencies_family() {
  Family family{.name = "frequencies",
                .title = "Frequencies",
                .introduction =
                    "The natural frequencies and modes of the beam with its tip mass, without the "
                    "spring (free) and with it (sprung). Every later result is built on them.",
                .general_introduction =
                    "The natural frequencies and modes of the structure with its masses and "
                    "springs. Every later result is built on them."};
  family.checks.push_back(
      {.id = "frequencies.modal_roots",
       .what = "The relative correction that Newton's method, in extended precision, makes to each "
               "modal frequency.",
       .why = "It would reveal a root that is wrong or has not converged.",
       .sources = {"the modal solver", "the textbook characteristic equation"},
       .tolerance = 1e-12,
       .tolerance_reason = "Roots are found to round-off; this leaves room for the change of units "
                           "and for close pairs.",
       .hint =
           "Check that the units of the tip mass and the spring are consistent with the beam's.",
       .measure = measure_modal_roots});
  family.checks.push_back(
      {.id = "frequencies.fem_against_modal",
       .what = "The largest relative difference in the four lowest frequencies of both supports.",
       .why = "The two solvers share no code, so it would reveal a fault in either, a missed root, "
              "or a mesh that is too coarse.",
       .sources = {"the finite element model",
                   "the characteristic equation (the Ritz model, if the beam is not uniform)"},
       .tolerance = 1e-6,
       .tolerance_reason = "These modes carry nearly all of the motion, whose results are given to "
                           "six digits or more.",
       .hint = "Refine the mesh: raise --elements, or use --degree 5.",
       .measure = measure_fem_against_modal});
  family.checks.push_back(
      {.id = "frequencies.refinement",
       .what = "The largest relative change in the four lowest frequencies when each element is "
               "halved.",
       .why = "It would reveal a mesh that is too coarse, on any beam.",
       .sources = {"the mesh under test", "a mesh twice as fine"},
       .tolerance = 1e-6,
       .tolerance_reason = "Halving removes 15/16 of the error or more, so this is the error "
                           "itself, and six digits are wanted.",
       .hint = "Refine the mesh: raise --elements, or use --degree 5.",
       .measure = measure_refinement});
  const std::string tables =
      "doi:10.1186/s40712-015-0040-0 and Math. Probl. Eng. 2017, 1568019, Table 1 of each";
  family.checks.push_back(published_check("frequencies.published_modal", "the modal solver", tables,
                                          measure_published_modal));
  family.checks.push_back(published_check("frequencies.published_fem", "finite elements", tables,
                                          measure_published_fem));
  family.checks.push_back(published_check(
      "frequencies.published_tapered", "finite elements",
      "the tapered beam of AeroBeams.jl, after Hodges and Pierce", measure_published_tapered));
  family.checks.push_back(orthonormality_check(
      Solver::modal, 1e-11,
      "The shapes are exact but for round-off, which grows with the wavenumber."));
  family.checks.push_back(orthonormality_check(
      Solver::fem, 1e-8,
      "The assembly integrates a varying ρA with fewer points than this check does."));
  return family;
}

} // namespace kickbeam::verification
