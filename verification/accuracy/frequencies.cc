#include "accuracy/estimate.h"
#include "checks/characteristic.h"

#include <kickbeam/fem/modes.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/sparse/projection.h>
#include <kickbeam/verification/natural_modes.h>

namespace kickbeam::verification {
namespace {

/// Each shape is positive at the output point, or curves upward at the clamp as the paper's do.
NaturalModes modes_of_equations(const hybrid::Equations &equations, const hybrid::Layout &layout,
                                Eigen::Index count) {
  NaturalModes found{.warnings = equations.structure->warnings};
  const Eigen::VectorXd upward =
      hybrid::is_tip_of_oscillator(layout)
          ? Eigen::VectorXd(
                equations.structure->basis->shapes(Eigen::VectorXd::Zero(1), 2).transpose())
          : equations.ports.col(static_cast<Eigen::Index>(layout.output));
  hybrid::ActiveLaws load{.ports = std::vector<hybrid::PortLaw>(layout.ports.size())};
  const std::optional<hybrid::Oscillator> &oscillator = layout.description.oscillator;
  for (int set = 0; set < (oscillator ? 2 : 1); ++set) {
    load.ports[0].stiffness = set == 0 ? 0.0 : oscillator->tip_stiffness;
    const auto [frequencies, all] = equations.modes(load);
    Eigen::MatrixXd shapes = all.leftCols(std::min(count, all.cols()));
    // Two planes share their frequencies, so a mode may lie in any plane. It is shown in the first.
    for (auto shape : shapes.colwise())
      if (const Eigen::Index half = shape.size() / 2; equations.structure->plane) {
        const bool is_first = shape.head(half).norm() >= shape.tail(half).norm();
        const Eigen::VectorXd own = hybrid::in_plane(shape.segment(is_first ? 0 : half, half), 0);
        shape = own / std::sqrt(own.dot(equations.mass * own));
      }
    for (auto shape : shapes.colwise())
      shape *= shape.dot(upward) < 0.0 ? -1.0 : 1.0;
    found.sets.push_back({frequencies.head(shapes.cols()),
                          hybrid::combined_basis(equations.structure->basis, shapes)});
  }
  return found;
}

/// Static shapes are no modes, unless a point mass has made them so.
NaturalModes modes_of_imported(const sparse::Options &options, const hybrid::Layout &layout,
                               Eigen::Index count) {
  const sparse::Truncation kept = sparse::truncate(layout, options);
  const hybrid::Equations equations(std::make_shared<hybrid::Structure>(kept.structure), layout);
  const Eigen::Index sound =
      kept.is_complete
          ? (equations.modes().frequencies.array() <= kept.greatest_frequency / 2).count()
          : kept.modes;
  return modes_of_equations(equations, layout, std::min(count, sound));
}

Eigen::VectorXd end_to_end(const NaturalModes &modes) {
  Eigen::MatrixXd all(modes.sets.at(0).frequencies.size(), modes.sets.size());
  for (Eigen::Index set = 0; set < all.cols(); ++set)
    all.col(set) = modes.sets[set].frequencies;
  return all.reshaped();
}

} // namespace

NaturalModes natural_modes(const Discretisation &discretisation, const Case &description,
                           int count) {
  const hybrid::Layout layout(description);
  if (const auto *const analytic = std::get_if<modal::Options>(&discretisation.full);
      analytic != nullptr && !discretisation.reduced && hybrid::is_tip_of_oscillator(layout)) {
    const auto form = modal::modal_form(*description.oscillator, {std::min(count, analytic->modes),
                                                                  fem::resolve(description.beam)});
    return {
        {{form.free.frequencies, form.free.basis}, {form.sprung.frequencies, form.sprung.basis}}};
  }
  if (const auto *const mesh = std::get_if<fem::Options>(&discretisation.full);
      mesh != nullptr && !discretisation.reduced)
    return modes_of_equations(
        {std::make_shared<hybrid::Structure>(fem::structure_for_modes(description, count, *mesh)),
         layout},
        layout, count);
  if (hybrid::imported_of(description) != nullptr && !discretisation.reduced)
    return modes_of_imported(std::get<sparse::Options>(discretisation.full), layout, count);
  return modes_of_equations(discretisation.build(description).system().equations(), layout, count);
}

Accuracy frequency_accuracy(const Discretisation &discretisation, const Case &description,
                            const NaturalModes &modes) {
  const auto *const mesh = std::get_if<fem::Options>(&discretisation.full);
  const Eigen::VectorXd own = end_to_end(modes);
  const int count = static_cast<int>(modes.sets[0].frequencies.size());
  Accuracy accuracy{.source = discretisation.reduced ? ErrorSource::reduction
                              : mesh != nullptr      ? ErrorSource::mesh
                              : description.matrices && !discretisation.is_truncation(description)
                                  ? ErrorSource::round_off
                                  : ErrorSource::modes};
  Eigen::VectorXd differences =
      Eigen::VectorXd::Constant(own.size(), std::numeric_limits<double>::quiet_NaN());
  const auto compare_with = [&](const Discretisation &other, std::string name) {
    if (const Eigen::VectorXd theirs = end_to_end(natural_modes(other, description, count));
        theirs.size() == own.size()) {
      differences = own - theirs;
      accuracy.against = {std::move(name)};
    }
  };

  if (hybrid::imported_of(description) != nullptr) {
    const Discretisation finer = discretisation.refined(discretisation.reduced ? 1 : 2);
    compare_with(finer, finer.size_in_words(description) + ", and the residuals");
    // A residual bounds the relative error in ω², which is twice that in ω.
    const Eigen::VectorXd residuals =
        sparse::truncate(hybrid::Layout(description),
                         std::get<sparse::Options>(discretisation.full))
            .residuals;
    // Springs and masses mix a mode with those below it.
    double residual = 0.0;
    for (Eigen::Index i = 0; i < own.size(); ++i) {
      if (i < residuals.size() && own[i] > 0.0)
        residual = std::max(residual, residuals[i]);
      differences[i] = std::abs(differences[i]) + residual / 4 * own[i];
    }
  } else if (description.matrices || accuracy.source == ErrorSource::modes) {
    for (Eigen::Index set = 0; set < std::ssize(modes.sets); ++set)
      differences.segment(set * count, count) = modes.sets[set].frequencies.cwiseProduct(
          distances_from_roots(modes.sets[set].frequencies, description, set > 0));
    accuracy.against = {"the characteristic equation in extended precision"};
    // That takes the entries for exact, which those that were rounded to doubles are not.
    if (const Eigen::VectorXd from_roots = differences;
        description.matrices && !discretisation.reduced) {
      compare_with(discretisation.refined(2), accuracy.against[0]);
      differences =
          from_roots +
          (differences.cwiseAbs() - sparse::mass_change({.refinement = 2}) * own).cwiseMax(0.0);
    }
  } else if (fem::resolve(description.beam).is_uniform()) {
    // They reach nine times the highest frequency or more, and static shapes stand in for the rest.
    const int terms = std::min(3 * count + 80, modal::max_modes);
    compare_with({modal::Options{terms}}, hybrid::is_tip_of_oscillator(hybrid::Layout(description))
                                              ? "the characteristic equation"
                                              : std::to_string(terms) + " analytic modes");
  } else {
    // A mesh too large to be halved is compared with the default one.
    for (fem::Options options : {*mesh, fem::Options{.beam = mesh->beam}})
      try {
        options.subdivisions *= 2;
        compare_with({options}, "the mesh with each element halved");
        break;
      } catch (const InputError &) {
        continue;
      }
  }
  accuracy.errors = error_per_difference * differences.cwiseAbs() +
                    4 * std::numeric_limits<double>::epsilon() * own;
  // The error of a rigid motion's zero is measured against the highest frequency.
  accuracy.estimate =
      relative_error(accuracy.errors, (own.array() > 0.0).select(own, own.maxCoeff()));
  return accuracy;
}

} // namespace kickbeam::verification
