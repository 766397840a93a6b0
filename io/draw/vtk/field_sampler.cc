#include "draw/vtk/field_sampler.h"

#include <kickbeam/hybrid/system.h>

namespace kickbeam::io {

Eigen::VectorXd FieldSampler::field(hybrid::Support support, const Eigen::VectorXd &coordinates,
                                    int derivative) {
  const hybrid::Basis &basis = model_.basis(support);
  if (model_.description().matrices ||
      (basis.size() > 256 && model_.system().modal_form() == nullptr))
    return basis.evaluate(points_, derivative, coordinates);
  Eigen::MatrixXd &table = tables_.at(static_cast<std::size_t>(support)).at(derivative);
  if (table.size() == 0)
    table = basis.shapes(points_, derivative);
  return table * coordinates;
}

} // namespace kickbeam::io
