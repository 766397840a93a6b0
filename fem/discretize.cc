#include "mesh_quality.h"
#include "modal_projection.h"

#include <kickbeam/fem/discretize.h>
#include <kickbeam/sparse/implicit_system.h>

namespace kickbeam::fem {
namespace {

sparse::StaticsSolver projected_statics(ModalProjection projection) {
  const auto structure = std::make_shared<const hybrid::Structure>(std::move(projection.structure));
  return [structure, fields = std::move(projection.fields)](const hybrid::Layout &layout) {
    const hybrid::Equations equations(structure, layout);
    hybrid::Statics statics = hybrid::statics_of(equations, equations.modes(), layout);
    // The coordinates of a second plane follow those of the first.
    const Eigen::Index ports = statics.deflections.cols();
    const Eigen::MatrixXd nodal =
        fields * Eigen::MatrixXd::Map(statics.deflections.data(), fields.cols(),
                                      statics.deflections.size() / fields.cols());
    statics.deflections = nodal.reshaped(nodal.size() / ports, ports);
    return statics;
  };
}

std::shared_ptr<const hybrid::System>
system_on(const MeshedBeam &meshed, const hybrid::Layout &layout, const Options &options) {
  const auto assembly = std::make_shared<Assembly>(assemble(meshed));
  assembly->warnings = mesh_warnings(meshed, *assembly);
  const hybrid::Integration &integration = options.integration;
  const auto projection = [&](std::optional<int> modes) {
    return project_on_modes(*assembly, layout.points(), capacity_of(integration.integrator, modes),
                            layout.spreads());
  };
  // The implicit flow needs only the slowest mode, beside the static deflections. With springs at
  // the points, that has a share of about one bare mode for each of them.
  const auto modes_for_statics = std::min(32, 2 + 2 * static_cast<int>(layout.points().size()));
  if (integration.integrator == hybrid::Integrator::implicit)
    return sparse::make_implicit_system(assembly, layout, integration,
                                        projected_statics(projection(modes_for_statics)));
  return hybrid::make_system(
      std::make_shared<hybrid::Structure>(projection(options.modes).structure), layout,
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
