#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/kinds.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/rom/reduced_model.h>
#include <kickbeam/rom/trial_space.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>

namespace kickbeam::rom {
namespace {

Eigen::MatrixXd gram_matrix(const Eigen::MatrixXd &columns) {
  const Eigen::MatrixXd product = columns.transpose() * columns;
  return (product + product.transpose()) / 2;
}

[[noreturn]] void refuse_other(std::string_view what, const std::string &difference) {
  throw InputError(fmt::format("the reduced model was trained on {}: {}. Give the case "
                               "that it was trained on, or reduce this one",
                               what, difference));
}

/// A structure is known by what its properties give for the shapes' integrals.
void require_same_property(const Eigen::MatrixXd &trained, const Eigen::MatrixXd &given,
                           std::string_view what, std::string_view property) {
  // A rigid shape has no stiffness to compare with, but for the round-off of the others'.
  constexpr double round_off = 1e-16;
  // Two rules of integration, or two exports of one mesh, agree this well.
  constexpr double allowed = 1e-7;
  const Eigen::VectorXd sizes = given.diagonal().cwiseMax(trained.diagonal());
  const Eigen::VectorXd scale =
      sizes.cwiseMax(1 / hybrid::largest_number + round_off * sizes.maxCoeff())
          .cwiseSqrt()
          .cwiseInverse();
  const Eigen::MatrixXd scaled = scale.asDiagonal() * (trained - given) * scale.asDiagonal();
  if (const double difference = scaled.cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
      !(difference < allowed))
    refuse_other(what, fmt::format("its {} differs from the case's by about {:.3g} %", property,
                                   100 * difference));
}

hybrid::Structure checked_against(const ReducedModel &reduced, hybrid::Structure given,
                                  std::string_view what, std::string_view stiffness,
                                  std::string_view mass) {
  require_same_property(reduced.matrices.bending, gram_matrix(given.stiffness_root), what,
                        stiffness);
  require_same_property(reduced.matrices.mass, given.mass, what, mass);
  return given;
}

hybrid::Structure reduced_beam(const ReducedModel &reduced, const Case &description,
                               const hybrid::Beam &beam) {
  constexpr std::string_view what = "another beam";
  const PiecewisePolynomials &shapes = reduced.shapes;
  if (constexpr double round_off = 1e-9;
      !(std::abs(shapes.length() / beam.length() - 1) < round_off))
    refuse_other(what, fmt::format("its length is {}, and the case's is {}", shapes.length(),
                                   beam.length()));
  if (description.beam.ends != (reduced.training ? reduced.training->ends : cantilever_ends))
    refuse_other(what, "its ends are held differently");
  return checked_against(reduced, beam_structure(shapes, beam), what, "bending stiffness",
                         "mass per length");
}

hybrid::Structure reduced_matrices(const ReducedModel &reduced, const Case &description) {
  const Matrices &matrices = description.matrices.value();
  constexpr std::string_view what = "other matrices";
  const Training &training = reduced.training.value();
  const Eigen::MatrixXd &shapes = training.dof_shapes;
  if (shapes.rows() != matrices.size())
    refuse_other(what, fmt::format("they have {} degrees of freedom, and the case's have {}",
                                   shapes.rows(), matrices.size()));
  // As it was trained, a rigid motion has no stiffness at all, and every port has some mass.
  if (matrices.imported && matrices.imported->summary().digest == training.digest) {
    const auto kept = std::make_shared<const Eigen::MatrixXd>(shapes);
    const auto inertia_along = [kept, imported = matrices.imported, known = training.inertia,
                                trained =
                                    training.base_direction](int direction) -> Eigen::VectorXd {
      if (direction == trained)
        return known;
      return kept->transpose() * imported->whole().inertias.col(hybrid::inertia_column(direction));
    };
    return {.mass = reduced.matrices.mass.sparseView(),
            .stiffness_root = hybrid::square_root_of(reduced.matrices.bending),
            .overlaps = reduced.matrices.mass.sparseView(),
            .damping = training.damping.sparseView(),
            .inertia = inertia_along(description.forcing.base_direction),
            .basis = hybrid::dof_basis(matrices, kept),
            .inertia_along = inertia_along};
  }
  return checked_against(reduced, hybrid::structure_of(description, shapes), what, "stiffness",
                         "mass");
}

std::shared_ptr<const hybrid::System> reduced_system(const ReducedModel &reduced,
                                                     const hybrid::Layout &layout,
                                                     const std::optional<hybrid::Beam> &beam,
                                                     const hybrid::Integration &integration) {
  const Case &description = layout.description;
  if (const bool has_dofs = reduced.shapes.size() == 0;
      has_dofs != description.matrices.has_value())
    refuse_other(has_dofs ? "matrices" : "a beam",
                 has_dofs ? "the case is a beam" : "the case has matrices");
  auto structure = std::make_shared<hybrid::Structure>(
      description.matrices ? reduced_matrices(reduced, description)
                           : reduced_beam(reduced, description, beam.value()));
  if (reduced.training)
    structure->critical_damping = reduced.training->critical_damping;
  return hybrid::make_system(structure, layout, integration);
}

} // namespace

ReducedModel project(const PiecewisePolynomials &shapes, const hybrid::Beam &beam,
                     const hybrid::Oscillator &trained_on) {
  const hybrid::Structure structure = beam_structure(shapes, beam);
  return {shapes,
          {.mass = structure.mass,
           .viscous = structure.overlaps,
           .bending = gram_matrix(structure.stiffness_root),
           .tip = shapes.shapes(Eigen::VectorXd::Constant(1, shapes.length())).transpose()},
          trained_on};
}

hybrid::Model discretize(const ReducedModel &reduced, const hybrid::Oscillator &oscillator,
                         const hybrid::Beam &beam, const hybrid::Integration &integration) {
  return discretize_case(reduced, {.beam = {.length = beam.length()}, .oscillator = oscillator},
                         beam, integration);
}

hybrid::Model discretize_case(const ReducedModel &reduced, const Case &description,
                              const std::optional<hybrid::Beam> &beam,
                              const hybrid::Integration &integration) {
  const hybrid::Layout layout(description);
  const auto again = [reduced, beam, integration,
                      own = layout.description.beam](const Case &other) {
    if (!other.matrices && other.beam != own)
      refuse_other("one beam", "its numbers cannot vary");
    return discretize_case(reduced, other, beam, integration);
  };
  return {layout, beam, reduced_system(reduced, layout, beam, integration), again};
}

std::vector<std::string> case_extrapolation_warnings(const ReducedModel &reduced,
                                                     const Case &description) {
  constexpr double far = 1.25;
  std::map<std::string, double> trained;
  if (reduced.training)
    trained = reduced.training->numbers;
  else
    for (const CaseNumber &number : numbers_of({.oscillator = reduced.trained_on}))
      trained.emplace(number.name, number.value);
  if (reduced.training && !reduced.training->frequencies.empty()) {
    const auto [least, most] = std::ranges::minmax(reduced.training->frequencies);
    trained["forcing.frequency"] = std::clamp(description.forcing.frequency, least, most);
  }

  std::vector<std::string> warnings;
  for (const CaseNumber &number : numbers_of(description)) {
    if (number.name.starts_with("beam.") || number.name == "output.at" ||
        number.name == "forcing.frequency_hz")
      continue;
    // A sine may give way to another kind of load.
    if (number.name.starts_with("forcing.") && number.value == 0.0)
      continue;
    // Another signal is what a model is made for, and its numbers say little of its size.
    const auto names_signal = [&](const Entry &signal) {
      return number.name.starts_with(
          hybrid::label_of(description.signals, &signal - description.signals.data()) + '.');
    };
    if (std::ranges::any_of(description.signals, names_signal) &&
        !(number.name.ends_with(".scale") && trained.contains(number.name)))
      continue;
    const double then = trained.contains(number.name) ? trained.at(number.name) : 0.0;
    const auto [least, most] = std::minmax({std::abs(then), std::abs(number.value)});
    if (most > far * least || then * number.value < 0.0)
      warnings.push_back(fmt::format(
          "{} = {:g} is far from the value {:g} that the reduced model was trained on. Compare it "
          "with a full model there, or reduce again.",
          number.name, number.value, then));
  }
  return warnings;
}

std::vector<std::string> extrapolation_warnings(const ReducedModel &reduced,
                                                const hybrid::Oscillator &oscillator) {
  return case_extrapolation_warnings(reduced, {.oscillator = oscillator});
}

} // namespace kickbeam::rom
