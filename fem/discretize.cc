#include "mesh_quality.h"
#include "modal_projection.h"
#include "strain_coordinates.h"

#include <kickbeam/fem/discretize.h>
#include <kickbeam/hybrid/galerkin.h>
#include <kickbeam/sparse/implicit_system.h>

#include <cmath>
#include <numbers>

namespace kickbeam::fem {
namespace {

/// For the paper's oscillator alone, by Rayleigh's quotient: its implicit flow needs no
/// eigenvectors.
sparse::StaticsSolver tip_statics(const std::shared_ptr<const Assembly> &assembly) {
  StrainCoordinates coordinates(*assembly);
  const Eigen::VectorXd shape = coordinates.field(coordinates.strain_under(assembly->tip));
  return [assembly, shape](const hybrid::Layout &layout) {
    const double mass = shape.dot(assembly->total_mass(layout.masses[0]) * shape);
    return hybrid::Statics{shape,
                           2 * std::numbers::pi * std::sqrt(mass / assembly->tip.dot(shape))};
  };
}

sparse::StaticsSolver projected_statics(ModalProjection projection) {
  const auto structure = std::make_shared<const hybrid::Structure>(std::move(projection.structure));
  return [structure, fields = std::move(projection.fields)](const hybrid::Layout &layout) {
    const hybrid::Equations equations(structure, layout);
    hybrid::Statics statics = hybrid::statics_of(equations, equations.modes(), layout);
    statics.deflections = fields * statics.deflections;
    return statics;
  };
}

hybrid::ModalFormBuilder both_supports(const hybrid::Structure &structure, double length) {
  const Eigen::MatrixXd root = structure.stiffness_root;
  const hybrid::BeamMatrices matrices{
      structure.mass, structure.overlaps, root.transpose() * root,
      structure.basis->shapes(Eigen::VectorXd::Constant(1, length)).transpose()};
  return [build = hybrid::galerkin_builder(matrices, structure.basis),
          warnings = structure.warnings](const hybrid::Oscillator &parameters) {
    hybrid::ModalForm form = build(parameters);
    form.warnings = warnings;
    return form;
  };
}

std::shared_ptr<const hybrid::System>
system_on(const MeshedBeam &meshed, const hybrid::Layout &layout, const Options &options) {
  const auto assembly = std::make_shared<Assembly>(assemble(meshed));
  assembly->warnings = mesh_warnings(meshed, *assembly);
  const hybrid::Integration &integration = options.integration;
  if (integration.integrator == hybrid::Integrator::implicit)
    return sparse::make_implicit_system(
        assembly, layout, integration,
        layout.is_paper
            ? tip_statics(assembly)
            : projected_statics(project_on_modes(*assembly, layout.points(),
                                                 capacity_of(integration.integrator, 32))));

  hybrid::Structure structure = project_on_modes(*assembly, layout.points(),
                                                 capacity_of(integration.integrator, options.modes))
                                    .structure;
  if (layout.is_paper)
    return hybrid::make_modal_system(*layout.description.oscillator,
                                     both_supports(structure, meshed.beam.length()), integration);
  return hybrid::make_system(std::make_shared<hybrid::Structure>(std::move(structure)), layout,
                             integration);
}

} // namespace

hybrid::Model discretize(const hybrid::Oscillator &oscillator, const Options &options) {
  hybrid::validate(oscillator);
  return discretize_case({.beam = options.beam, .oscillator = oscillator}, options);
}

hybrid::Model discretize_case(const Case &description, const Options &options) {
  if (description.matrices)
    throw InputError("the finite element solver takes a beam, but the case is given by matrices");
  Options own = options;
  own.beam = description.beam;
  const hybrid::Layout layout(description);
  const MeshedBeam meshed = mesh_beam(own, 0, layout.points());
  return {layout, meshed.beam, system_on(meshed, layout, own),
          [own](const Case &other) { return discretize_case(other, own); }};
}

} // namespace kickbeam::fem
