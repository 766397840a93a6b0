#include "checks/convergence.h"
#include "checks/measures.h"
#include "checks/plain_structure.h"

#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/verification/natural_modes.h>
#include <kickbeam/verification/study.h>

#include <fmt/format.h>

#include <numbers>

namespace kickbeam::verification {
namespace {

/// A jump below this is round-off.
constexpr double least_jump = 1e-12;
/// How much more than the series of the omitted modes predicts may be lost.
constexpr double loss_per_prediction = 3.0;
constexpr double map_tolerance = 1e-8;

hybrid::ModalForm form_with(Study &study, int modes) {
  return modal::modal_form(study.oscillator(),
                           {.modes = modes, .beam = study.modal_options().beam});
}

Exhibit transition_figure(const Eigen::MatrixXd &map) {
  constexpr double least_shown = 1e-10;
  const auto size = static_cast<double>(map.rows());
  io::HeatMap cells{1.0, size, 1.0, size, static_cast<std::size_t>(map.cols())};
  for (Eigen::Index row = 0; row < map.rows(); ++row)
    for (Eigen::Index column = 0; column < map.cols(); ++column)
      cells.values.push_back(std::max(std::abs(map(row, column)), least_shown));
  cells.scale = {"|G|", true, least_shown, 1.0};
  return {"transition_matrix.png",
          "The size of each entry of G. The spring mixes the low modes, and hardly touches the "
          "high ones.",
          {.panels = {{.x = {"free mode"}, .y = {"sprung mode"}, .heat_map = cells}},
           .panel_width = 560}};
}

Measurement measure_map_against_fem(Study &study) {
  const Eigen::MatrixXd map = form_with(study, study.modal_options().modes).transition;
  const Eigen::Index count = std::min<Eigen::Index>(map.rows(), 10);
  const hybrid::Beam &beam = study.beam();
  const fem::BeamDescription uniform{.length = beam.length(),
                                     .bending_stiffness = {beam.bending_stiffness(0.0)},
                                     .mass_per_length = {beam.mass_per_length(0.0)}};
  const NaturalModes modes =
      natural_modes({fem::Options{.elements = 96}},
                    {.beam = uniform, .oscillator = study.oscillator()}, static_cast<int>(count));
  const hybrid::Basis &free = *modes.sets[0].shapes;
  const hybrid::Basis &sprung = *modes.sets[1].shapes;
  const Eigen::VectorXd tip = Eigen::VectorXd::Constant(1, beam.length());
  const Eigen::MatrixXd reference =
      beam.mass_per_length(0.0) * plain_products(sprung, free) +
      study.oscillator().tip_mass * sprung.shapes(tip).transpose() * free.shapes(tip);
  const Eigen::MatrixXd ours = map.topLeftCorner(count, count);
  const double transposed = largest_magnitude(ours.transpose() - reference);
  return {
      .value = largest_magnitude(ours - reference),
      .detail = fmt::format("The first {} rows and columns; G₁₁ = {:.10f}.", count, map(0, 0)),
      .quantities = {{"G₁₁", map(0, 0), map_tolerance}},
      .figures = {transition_figure(map)},
      .findings = {{Claim::transition_indices, fmt::format("as printed, off by {:.2f}", transposed),
                    confirmed_if(transposed < map_tolerance, Standing::misprint),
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
  const hybrid::NormalModes modes = form_with(study, last).sprung;
  return {modes.frequencies.tail(count), modes.tip.tail(count)};
}

/// Their share of a free mode, k ξᵢ(L) γ(L) / (Ωᵢ² − ω²), which needs no integral.
Eigen::VectorXd share_in(const Tail &tail, const Study &study, const hybrid::NormalModes &free,
                         Eigen::Index mode) {
  return study.oscillator().tip_stiffness * free.tip[mode] * tail.tip.array() /
         (tail.frequencies.array().square() - std::pow(free.frequencies[mode], 2));
}

Measurement measure_orthogonality(Study &study) {
  const hybrid::ModalForm form = form_with(study, study.modal_options().modes);
  const Eigen::MatrixXd columns =
      form.transition.leftCols(std::min(4, study.modal_options().modes));
  const Tail tail = default_tail(study);
  double lost = 0.0;
  for (Eigen::Index mode = 0; mode < columns.cols(); ++mode)
    lost = worse(lost, share_in(tail, study, form.free, mode).squaredNorm());
  return {.value = distance_from_identity(columns.transpose() * columns),
          .tolerance = least_jump + loss_per_prediction * lost,
          .detail = fmt::format("With 25 modes, theory gives {:.2g}.", lost)};
}

Measurement measure_jump(Study &study) {
  const hybrid::ModalForm form = form_with(study, study.modal_options().modes);
  const Jumps jumps = observed_jumps(study, form);
  const Tail tail = default_tail(study);
  const Eigen::VectorXd share = share_in(tail, study, form.free, 0);
  const double tip = form.free.tip[0];
  const double beam_share =
      plain_products(*form.free.basis, *form.free.basis)(0, 0) * study.beam().mass_per_length(0.0);
  const Jumps expected{
      std::abs(tail.tip.dot(share) / tip), share.norm() / std::sqrt(beam_share),
      tail.frequencies.cwiseProduct(share).squaredNorm() /
          (std::pow(form.free.frequencies[0], 2) + study.oscillator().tip_stiffness * tip * tip)};
  return {.value = jumps.largest(),
          .tolerance = least_jump + loss_per_prediction * expected.largest(),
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
  if (constexpr double most_to_begin_with = 60; first > most_to_begin_with)
    throw Skip("The spring is so stiff that hundreds of modes would be needed to see the order.");

  std::vector<Convergence> series{{"tip"}, {"field"}, {"energy"}};
  for (int modes = static_cast<int>(first); modes <= 8 * first; modes *= 2) {
    const Jumps jumps = observed_jumps(study, form_with(study, modes));
    const std::array values{jumps.tip, jumps.field, jumps.energy};
    if (*std::ranges::min_element(values) < least_jump)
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

} // namespace

std::vector<Check> transition_checks() {
  return {
      {.id = "transition.map_against_fem",
       .what = "The largest difference in an entry of G.",
       .why = "It would reveal a transposed G, a wrong sign, or a tip mass left out of the inner "
              "product.",
       .sources = {"the modal solver's closed form",
                   "quadrature over the modes of 96 quintic elements"},
       .tolerance = map_tolerance,
       .tolerance_reason = "That mesh has the ten lowest modes to about 1e-11, and modes of close "
                           "frequency magnify its error.",
       .hint = "The reference mesh is fine, so the fault is in the modal solver.",
       .measure = measure_map_against_fem},
      {.id = "transition.orthogonality",
       .what = "The largest entry of GᵀG − I in its first four rows and columns.",
       .why = "It would reveal a transfer there and back that does not restore the low modes.",
       .sources = {"G", "the identity"},
       .tolerance = least_jump,
       .tolerance_reason = "Round-off, and three times the share of those modes that lies beyond "
                           "25 sprung modes, by its series.",
       .hint = "Raise --modes.",
       .measure = measure_orthogonality},
      {.id = "transition.jump",
       .what = "The largest relative change that a transfer makes in the first free mode: at the "
               "tip, in the field, or in the energy.",
       .why = "The beam must be the same on both sides of an event.",
       .sources = {"the free modes before the transfer", "the sprung modes after it"},
       .tolerance = least_jump,
       .tolerance_reason =
           "Round-off, and three times what the modes beyond 25 account for, by their series.",
       .hint = "Raise --modes.",
       .measure = measure_jump},
      {.id = "transition.jump_order",
       .what = "The least order at which those jumps fall with the number of modes.",
       .why = "It would reveal a loss that more modes do not cure.",
       .sources = {"the observed jumps", "the series of the omitted modes"},
       .tolerance = 2.5,
       .bound = Bound::at_least,
       .tolerance_reason = "The series gives order 3 without a tip mass and 4.5 to 5 with one; few "
                           "modes show a little less.",
       .hint = "The numbers of modes are fixed, so the fault is in the modal solver.",
       .measure = measure_jump_order}};
}

} // namespace kickbeam::verification
