#include <kickbeam/hybrid/modal_form.h>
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

[[noreturn]] void refuse_other_beam(const std::string &difference) {
  throw InputError(fmt::format("the reduced model was trained on another beam: {}. Give the case "
                               "that it was trained on, or reduce this one",
                               difference));
}

/// A beam is known by what its properties give for the shapes' integrals.
void require_same_property(const Eigen::MatrixXd &trained, const Eigen::MatrixXd &given,
                           std::string_view property) {
  const Eigen::VectorXd scale = given.diagonal().cwiseSqrt().cwiseInverse();
  const Eigen::MatrixXd scaled = scale.asDiagonal() * (trained - given) * scale.asDiagonal();
  if (const double difference = scaled.cwiseAbs().maxCoeff<Eigen::PropagateNaN>();
      !(difference < 1e-7))
    refuse_other_beam(fmt::format("its {} differs from the case's by about {:.3g} %", property,
                                  100 * difference));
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
  if (!(std::abs(reduced.shapes.length() / beam.length() - 1) < 1e-9))
    refuse_other_beam(fmt::format("its length is {}, and the case's is {}", reduced.shapes.length(),
                                  beam.length()));
  const hybrid::BeamMatrices matrices = project(reduced.shapes, beam, oscillator).matrices;
  require_same_property(reduced.matrices.bending, matrices.bending, "bending stiffness");
  require_same_property(reduced.matrices.mass, matrices.mass, "mass per length");
  const auto basis = std::make_shared<const PiecewisePolynomials>(reduced.shapes);
  const auto builder = [matrices, basis](const hybrid::Oscillator &parameters) {
    return hybrid::galerkin_modal_form(matrices, basis, parameters);
  };
  return hybrid::make_model(oscillator, beam, builder, integration);
}

std::vector<std::string> extrapolation_warnings(const ReducedModel &reduced,
                                                const hybrid::Oscillator &oscillator) {
  constexpr double far = 1.25;
  std::vector<std::string> warnings;
  for (const hybrid::Parameter &parameter : hybrid::parameters()) {
    const double trained = reduced.trained_on.*parameter.member;
    const double given = oscillator.*parameter.member;
    if (std::max(trained, given) > far * std::min(trained, given))
      warnings.push_back(fmt::format(
          "{} = {:g} is far from the value {:g} that the reduced model was trained on. Compare it "
          "with a full model there, or reduce again.",
          parameter.name, given, trained));
  }
  return warnings;
}

} // namespace kickbeam::rom
