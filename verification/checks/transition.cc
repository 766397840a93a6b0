#include "checks/convergence.h"
#include "checks/cross_check.h"
#include "checks/integrals.h"
#include "checks/measures.h"
#include "checks/probes.h"

#include <kickbeam/fem/modes.h>
#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/modal/discretize.h>

#include <fmt/format.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

using hybrid::Support;

hybrid::ModalForm form_with(Study &study, int modes) {
  return modal::modal_form(study.oscillator(),
                           {.modes = modes, .beam = study.modal_options().beam});
}

Exhibit transition_figure(const Eigen::MatrixXd &map) {
  const auto size = static_cast<double>(map.rows());
  io::HeatMap cells{1.0, size, 1.0, size, static_cast<std::size_t>(map.cols())};
  for (Eigen::Index row = 0; row < map.rows(); ++row)
    for (Eigen::Index column = 0; column < map.cols(); ++column)
      cells.values.push_back(std::max(std::abs(map(row, column)), 1e-10));
  cells.scale = {"|G|", true, 1e-10, 1.0};
  return {"transition_matrix.png",
          "The size of each entry of G. The spring mixes the low modes, and hardly touches the "
          "high ones.",
          {.panels = {{.x = {"free mode"}, .y = {"sprung mode"}, .heat_map = cells}},
           .panel_width = 560}};
}

Measurement measure_map_against_fem(Study &study) {
  const Eigen::MatrixXd map = form_with(study, study.setup().modes).transition;
  const Eigen::Index count = std::min<Eigen::Index>(map.rows(), 10);
  const hybrid::Beam &beam = study.beam();
  const fem::BeamDescription uniform{.length = beam.length(),
                                     .bending_stiffness = {beam.bending_stiffness(0.0)},
                                     .mass_per_length = {beam.mass_per_length(0.0)}};
  const fem::SupportModes modes = fem::lowest_modes(study.oscillator(), static_cast<int>(count),
                                                    {.elements = 96, .beam = uniform});
  const Eigen::MatrixXd reference = mass_products(*modes.sprung.shapes, *modes.free.shapes, count,
                                                  beam, study.oscillator().tip_mass);
  const Eigen::MatrixXd ours = map.topLeftCorner(count, count);
  const double transposed = largest_magnitude(ours.transpose() - reference);
  return {
      .value = largest_magnitude(ours - reference),
      .detail = fmt::format("The first {} rows and columns; G₁₁ = {:.10f}.", count, map(0, 0)),
      .quantities = {{"G₁₁", map(0, 0), 1e-8}},
      .figures = {transition_figure(map)},
      .findings = {{Claim::transition_indices, fmt::format("as printed, off by {:.2f}", transposed),
                    confirmed_if(transposed < 1e-8, Standing::misprint),
                    "The printed matrix is the transpose of the one that takes free "
                    "coordinates to sprung ones."}}};
}

/// What a transfer of the first free mode changes, relative to that mode.
struct Jumps {
  double tip = 0.0;
  double field = 0.0;
  double energy = 0.0;

  double largest() const { return worse(tip, worse(field, energy)); }
};

/// From the shapes themselves, on both sides of the transfer.
Jumps observed_jumps(const Study &study, const hybrid::ModalForm &form) {
  const Eigen::VectorXd before = Eigen::VectorXd::Unit(form.transition.cols(), 0);
  const Eigen::VectorXd after = form.transition.col(0);
  const Quadrature rule = hybrid::product_rule(form.sprung.basis->resolution());
  const Eigen::VectorXd field = form.free.basis->evaluate(rule.points, 0, before);
  const Eigen::VectorXd change = form.sprung.basis->evaluate(rule.points, 0, after) - field;
  const double energy = std::pow(form.free.frequencies[0], 2) +
                        study.oscillator().tip_stiffness * std::pow(form.free.tip[0], 2);
  return {relative_difference(form.sprung.tip.dot(after), form.free.tip[0]),
          std::sqrt(rule.weights.dot(change.cwiseAbs2()) / rule.weights.dot(field.cwiseAbs2())),
          relative_difference(form.sprung.frequencies.cwiseProduct(after).squaredNorm(), energy)};
}

/// The sprung modes that the default basis leaves out.
struct Tail {
  Eigen::VectorXd frequencies;
  Eigen::VectorXd tip;
};

Tail default_tail(Study &study) {
  constexpr int last = 500;
  const int count = last - modal::Options{}.modes;
  const hybrid::NormalModes modes = modal::normal_modes(
      study.oscillator(), Support::sprung, {.modes = last, .beam = study.modal_options().beam});
  return {modes.frequencies.tail(count), modes.tip.tail(count)};
}

/// Their share of a free mode, k ξᵢ(L) γ(L) / (Ωᵢ² − ω²), which needs no integral.
Eigen::VectorXd share_in(const Tail &tail, const Study &study, const hybrid::NormalModes &free,
                         Eigen::Index mode) {
  return study.oscillator().tip_stiffness * free.tip[mode] * tail.tip.array() /
         (tail.frequencies.array().square() - std::pow(free.frequencies[mode], 2));
}

Measurement measure_orthogonality(Study &study) {
  const hybrid::ModalForm form = form_with(study, study.setup().modes);
  const Eigen::MatrixXd columns = form.transition.leftCols(std::min(4, study.setup().modes));
  const Tail tail = default_tail(study);
  double lost = 0.0;
  for (Eigen::Index mode = 0; mode < columns.cols(); ++mode)
    lost = worse(lost, share_in(tail, study, form.free, mode).squaredNorm());
  return {.value = distance_from_identity(columns.transpose() * columns),
          .tolerance = 1e-12 + 3 * lost,
          .detail = fmt::format("With 25 modes, theory gives {:.2g}.", lost)};
}

Measurement measure_jump(Study &study) {
  const hybrid::ModalForm form = form_with(study, study.setup().modes);
  const Jumps jumps = observed_jumps(study, form);
  const Tail tail = default_tail(study);
  const Eigen::VectorXd share = share_in(tail, study, form.free, 0);
  const double tip = form.free.tip[0];
  const double beam_share =
      plain_products(*form.free.basis, 1)(0, 0) * study.beam().mass_per_length(0.0);
  const Jumps expected{
      std::abs(tail.tip.dot(share) / tip), share.norm() / std::sqrt(beam_share),
      tail.frequencies.cwiseProduct(share).squaredNorm() /
          (std::pow(form.free.frequencies[0], 2) + study.oscillator().tip_stiffness * tip * tip)};
  return {.value = jumps.largest(),
          .tolerance = 1e-12 + 3 * expected.largest(),
          .detail =
              fmt::format("The tip jumps by {:.2g}, the field by {:.2g} and the energy by {:.2g}.",
                          jumps.tip, jumps.field, jumps.energy)};
}

Measurement measure_jump_order(Study &study) {
  const hybrid::Oscillator &oscillator = study.oscillator();
  const hybrid::Beam beam = study.modal_options().beam;
  // Below this wavenumber the spring pins the tip of a mode, and the jumps do not yet fall.
  double pinned = beam.length() * std::cbrt(oscillator.tip_stiffness / beam.bending_stiffness(0.0));
  if (oscillator.tip_mass > 0.0)
    pinned = std::min(pinned, std::sqrt(beam.time_scale() *
                                        std::sqrt(oscillator.tip_stiffness / oscillator.tip_mass)));
  const double first = std::max(6.0, std::ceil(2 * pinned / std::numbers::pi));
  if (first > 60)
    throw Skip("The spring is so stiff that hundreds of modes would be needed to see the order.");

  std::vector<Convergence> series{{"tip"}, {"field"}, {"energy"}};
  for (int modes = static_cast<int>(first); modes <= 8 * first; modes *= 2) {
    const Jumps jumps = observed_jumps(study, form_with(study, modes));
    const std::array values{jumps.tip, jumps.field, jumps.energy};
    if (*std::ranges::min_element(values) < 1e-12)
      break;
    for (std::size_t i = 0; i < series.size(); ++i) {
      series[i].counts.push_back(modes);
      series[i].errors.push_back(values[i]);
    }
  }
  if (series.front().counts.size() < 2)
    throw Skip("The spring is so weak that the jumps are round-off.");
  return {.value = -worse(-series[0].order(), worse(-series[1].order(), -series[2].order())),
          .detail =
              fmt::format("Order {:.2f} at the tip, {:.2f} in the field and {:.2f} in the energy.",
                          series[0].order(), series[1].order(), series[2].order()),
          .figures = {{"transfer_jumps.svg",
                       "What one transfer changes in the first free mode.",
                       {.panels = {convergence_panel(series, "modes", "relative jump")}}}}};
}

Measurement measure_return_map(Study &study) {
  Measurement result = cross_check(
      study, [&](Solver solver) { return probe_returns(study.model(solver)).both(); }, 1e-6);
  const double time = probe_returns(study.model(study.primary())).times[0] *
                      probe_time(study.oscillator(), study.beam());
  result.detail =
      fmt::format("From the release at 1.5 zone widths, the return is at t = {:.9g}.", time);
  result.quantities = {{"time of the first return", time, *result.tolerance * time}};
  return result;
}

} // namespace

Family transition_family() {
  Family family{.name = "transition",
                .title = "Transition maps",
                .introduction = "At the zone's edge the modal solver takes its fields from the "
                                "free modes γ to the sprung modes ξ by a matrix G, and back by its "
                                "transpose. With finitely many modes, a little is lost each time."};
  family.checks.push_back(
      {.id = "transition.map_against_fem",
       .what = "The largest difference in an entry of G.",
       .why = "It would reveal a transposed G, a wrong sign, or a tip mass left out of the inner "
              "product.",
       .sources = {"the modal solver's closed form",
                   "quadrature over the modes of 96 quintic elements"},
       .tolerance = 1e-8,
       .tolerance_reason = "That mesh has the ten lowest modes to about 1e-11, and modes of close "
                           "frequency magnify its error.",
       .hint = "The reference mesh is fine, so the fault is in the modal solver.",
       .measure = measure_map_against_fem});
  family.checks.push_back(
      {.id = "transition.orthogonality",
       .what = "The largest entry of GᵀG − I in its first four rows and columns.",
       .why = "It would reveal a transfer there and back that does not restore the low modes.",
       .sources = {"G", "the identity"},
       .tolerance = 1e-12,
       .tolerance_reason = "Round-off, and three times the share of those modes that lies beyond "
                           "25 sprung modes, by its series.",
       .hint = "Raise --modes.",
       .measure = measure_orthogonality});
  family.checks.push_back(
      {.id = "transition.jump",
       .what = "The largest relative change that a transfer makes in the first free mode: at the "
               "tip, in the field, or in the energy.",
       .why = "The beam must be the same on both sides of an event.",
       .sources = {"the free modes before the transfer", "the sprung modes after it"},
       .tolerance = 1e-12,
       .tolerance_reason =
           "Round-off, and three times what the modes beyond 25 account for, by their series.",
       .hint = "Raise --modes.",
       .measure = measure_jump});
  family.checks.push_back(
      {.id = "transition.jump_order",
       .what = "The least order at which those jumps fall with the number of modes.",
       .why = "It would reveal a loss that more modes do not cure.",
       .sources = {"the observed jumps", "the series of the omitted modes"},
       .tolerance = 2.5,
       .bound = Bound::at_least,
       .tolerance_reason = "The series gives order 3 without a tip mass and 4.5 to 5 with one; few "
                           "modes show a little less.",
       .hint = "The numbers of modes are fixed, so the fault is in the modal solver.",
       .measure = measure_jump_order});
  family.checks.push_back(
      {.id = "transition.return_map",
       .what = "The largest difference in the time and velocity of the return to the section, from "
               "five starts: outside the zone on both sides, on its edge, in the kick and at the "
               "centre.",
       .why =
           "It runs every transfer and phase of both solvers, whether or not the case oscillates.",
       .sources = full_models(),
       .tolerance = 1e-6,
       .tolerance_reason = cross_check_reason("Six digits are wanted of both, over the period of "
                                              "the beam and the speed of the fastest start."),
       .hint = refine_hint,
       .measure = measure_return_map});
  return family;
}

} // namespace kickbeam::verification
