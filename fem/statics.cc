#include "assembly.h"
#include "strain_coordinates.h"

#include <kickbeam/fem/statics.h>

namespace kickbeam::fem {

std::shared_ptr<const hybrid::Basis> static_deflection(const StaticLoad &load,
                                                       const Options &options) {
  const Assembly assembly = assemble(mesh_beam(options), load.distributed);
  StrainCoordinates coordinates(assembly);
  const Eigen::VectorXd forces =
      assembly.load + load.tip_force * assembly.tip + load.tip_moment * assembly.tip_slope;
  return hybrid::combined_basis(assembly.basis,
                                coordinates.field(coordinates.strain_under(forces)));
}

} // namespace kickbeam::fem
