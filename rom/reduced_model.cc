#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/resolution.h>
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
  // A rigid shape has no stiffness to compare with.
  const Eigen::VectorXd sizes = given.diagonal().cwiseMax(trained.diagonal());
  const Eigen::VectorXd scale =
      sizes.cwiseMax(1e-30 + 1e-16 * sizes.maxCoeff()).cwiseSqrt().cwiseInverse();
  const Eigen::MatrixXd scaled = scale.asDiagonal() * (trained - given) * scale.asDiagonal();
  if (const double difference = scaled.cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
      !(difference < 1e-7))
    refuse_other(what, fmt::format("its {} differs from the case's by about {:.3g} %", property,
                                   100 * difference));
}

hybrid::Structure reduced_beam(const ReducedModel &reduced, const Case &description,
                               const hybrid::Beam &beam) {
  constexpr std::string_view what = "another beam";
  const PiecewisePolynomials &shapes = reduced.shapes;
  if (!(std::abs(shapes.length() / beam.length() - 1) < 1e-9))
    refuse_other(what, fmt::format("its length is {}, and the case's is {}", shapes.length(),
                                   beam.length()));
  if (description.beam.ends != (reduced.training ? reduced.training->ends : cantilever_ends))
    refuse_other(what, "its ends are held differently");
  const Eigen::MatrixXd curvatures =
      weighted_values(shapes, 2, beam, &hybrid::Beam::bending_stiffness);
  const Eigen::MatrixXd mass =
      gram_matrix(weighted_values(shapes, 0, beam, &hybrid::Beam::mass_per_length));
  require_same_property(reduced.matrices.bending, gram_matrix(curvatures), what,
                        "bending stiffness");
  require_same_property(reduced.matrices.mass, mass, what, "mass per length");

  Quadrature rule = hybrid::product_rule(shapes.resolution());
  for (Eigen::Index i = 0; i < rule.points.size(); ++i)
    rule.weights[i] *= beam.mass_per_length(rule.points[i]);
  return {.mass = mass.sparseView(),
          .stiffness_root = dense::qr_triangle(curvatures).sparseView(),
          .overlaps = gram_matrix(shapes.coefficients()).sparseView(),
          .inertia = shapes.shapes(rule.points).transpose() * rule.weights,
          .basis = std::make_shared<const PiecewisePolynomials>(shapes)};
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
    const int direction = description.forcing.base_direction;
    return {.mass = reduced.matrices.mass.sparseView(),
            .stiffness_root = hybrid::square_root_of(reduced.matrices.bending),
            .overlaps = reduced.matrices.mass.sparseView(),
            .damping = training.damping.sparseView(),
            .inertia =
                direction == training.base_direction
                    ? training.inertia
                    : Eigen::MatrixXd(shapes.transpose() * matrices.imported->whole().inertias.col(
                                                               hybrid::inertia_column(direction))),
            .basis = hybrid::dof_basis(matrices, std::make_shared<Eigen::MatrixXd>(shapes))};
  }
  hybrid::Structure structure = hybrid::structure_of(description, shapes);
  require_same_property(reduced.matrices.bending, gram_matrix(structure.stiffness_root), what,
                        "stiffness");
  require_same_property(reduced.matrices.mass, structure.mass, what, "mass");
  return structure;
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
  if (!layout.is_paper)
    return hybrid::make_system(structure, layout, integration);
  return hybrid::make_modal_system(
      *description.oscillator,
      hybrid::galerkin_builder(project(reduced.shapes, *beam, {}).matrices, structure->basis),
      integration);
}

} // namespace

ReducedModel project(const PiecewisePolynomials &shapes, const hybrid::Beam &beam,
                     const hybrid::Oscillator &trained_on) {
  return {
      shapes,
      {.mass = gram_matrix(weighted_values(shapes, 0, beam, &hybrid::Beam::mass_per_length)),
       .viscous = gram_matrix(shapes.coefficients()),
       .bending = gram_matrix(weighted_values(shapes, 2, beam, &hybrid::Beam::bending_stiffness)),
       .tip = tip_values(shapes)},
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
    for (const hybrid::Parameter &parameter : hybrid::parameters())
      trained.emplace(parameter.name, reduced.trained_on.*parameter.member);
  if (reduced.training && !reduced.training->frequencies.empty()) {
    const auto [least, most] = std::ranges::minmax(reduced.training->frequencies);
    trained["forcing.frequency"] = std::clamp(description.forcing.frequency, least, most);
  }

  std::vector<std::string> warnings;
  for (const CaseNumber &number : numbers_of(description)) {
    if (number.name.starts_with("beam.") || number.name == "output.at" ||
        number.name == "forcing.frequency_hz")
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
