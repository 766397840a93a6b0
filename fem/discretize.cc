#include "assembly.h"
#include "implicit_system.h"
#include "mesh_quality.h"
#include "modal_projection.h"

#include <kickbeam/fem/discretize.h>
#include <kickbeam/hybrid/modal_form.h>

#include <utility>

namespace kickbeam::fem {

hybrid::Model discretize(const hybrid::Oscillator &oscillator, const Options &options) {
  hybrid::validate(oscillator);
  const MeshedBeam meshed = mesh_beam(options);
  const auto assembly = std::make_shared<const Assembly>(assemble(meshed));
  std::vector<std::string> warnings = mesh_warnings(meshed, *assembly);
  if (options.integration.integrator == hybrid::Integrator::implicit)
    return {oscillator, meshed.beam,
            make_implicit_system(assembly, oscillator, options.integration, std::move(warnings))};

  const auto projection = std::make_shared<const ModalProjection>(
      project_on_modes(*assembly, options.integration.integrator, options.modes));
  if (projection->warning)
    warnings.push_back(*projection->warning);
  const auto builder = [projection, warnings](const hybrid::Oscillator &parameters) {
    hybrid::ModalForm form =
        hybrid::galerkin_modal_form(projection->matrices, projection->basis, parameters);
    form.warnings.insert(form.warnings.end(), warnings.begin(), warnings.end());
    return form;
  };
  return hybrid::make_model(oscillator, meshed.beam, builder, options.integration);
}

} // namespace kickbeam::fem
