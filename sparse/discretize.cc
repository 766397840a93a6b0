#include <kickbeam/hybrid/structure.h>
#include <kickbeam/sparse/discretize.h>
#include <kickbeam/sparse/implicit_system.h>

namespace kickbeam::sparse {

hybrid::Model discretize(const Case &description, const Options &options) {
  const hybrid::Layout layout(description);
  if (!description.matrices)
    throw InputError("this solver takes matrices, but the case is a beam");
  const auto structure =
      std::make_shared<const hybrid::Structure>(hybrid::structure_of(*layout.description.matrices));
  const auto statics = [structure](const hybrid::Layout &each) {
    const hybrid::Equations equations(structure, each);
    return hybrid::statics_of(equations, equations.modes(), each);
  };
  return {layout, std::nullopt,
          options.integration.integrator == hybrid::Integrator::implicit
              ? make_implicit_system(structure, layout, options.integration, statics)
              : hybrid::make_system(structure, layout, options.integration),
          [options](const Case &other) { return discretize(other, options); }};
}

} // namespace kickbeam::sparse
