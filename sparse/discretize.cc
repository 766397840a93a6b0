#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/sparse/discretize.h>
#include <kickbeam/sparse/implicit_system.h>
#include <kickbeam/sparse/projection.h>

namespace kickbeam::sparse {
namespace {

/// That of the exact flow.
hybrid::Structure dense_structure(const hybrid::Layout &layout, const Options &options) {
  if (hybrid::imported_of(layout.description) != nullptr) {
    Truncation kept = truncate(layout, options);
    if (kept.has_idle_motions && options.integration.integrator == hybrid::Integrator::implicit)
      throw InputError(
          "the implicit integrator cannot solve matrices in which some motions have neither "
          "stiffness nor mass. Use the exact integrator, which suppresses those");
    return std::move(kept.structure);
  }
  hybrid::Structure structure = options.refinement > 1
                                    ? hybrid::structure_rounded_otherwise(layout.description)
                                    : hybrid::structure_of(layout.description);
  structure.mass *= 1 + mass_change(options);
  return structure;
}

} // namespace

hybrid::Model discretize(const Case &description, const Options &options) {
  const hybrid::Layout layout(description);
  if (!description.matrices)
    throw InputError("this solver takes matrices, but the case is a beam");
  const auto again = [options](const Case &other) { return discretize(other, options); };
  const auto dense = std::make_shared<const hybrid::Structure>(dense_structure(layout, options));
  if (options.integration.integrator != hybrid::Integrator::implicit)
    return {layout, std::nullopt, hybrid::make_system(dense, layout, options.integration), again};

  const auto statics = [dense](const hybrid::Layout &each) {
    const hybrid::Equations equations(dense, each);
    hybrid::Statics found = hybrid::statics_of(equations, equations.modes(), each);
    found.deflections = dense->basis->evaluate(hybrid::all_points(*each.description.matrices), 0,
                                               found.deflections);
    return found;
  };
  const auto whole = std::make_shared<hybrid::Structure>(hybrid::structure_of(layout.description));
  return {layout, std::nullopt, make_implicit_system(whole, layout, options.integration, statics),
          again};
}

} // namespace kickbeam::sparse
