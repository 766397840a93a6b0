#include <kickbeam/hybrid/field_sampler.h>

namespace kickbeam::hybrid {

Eigen::VectorXd FieldSampler::field(const Basis &basis, const Eigen::VectorXd &coordinates,
                                    int derivative) const {
  // A larger basis is a nodal one, whose shapes are mostly zero and quick to evaluate.
  constexpr Eigen::Index most_shapes = 1000;
  // The shapes of matrices are a table already.
  if (basis.size() > most_shapes || model_.description().matrices)
    return basis.evaluate(points_, derivative, coordinates);
  Eigen::MatrixXd &table = tables_[{&basis, derivative}];
  if (table.size() == 0)
    table = basis.shapes(points_, derivative);
  return table * coordinates;
}

} // namespace kickbeam::hybrid
