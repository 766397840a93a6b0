#pragma once

#include <kickbeam/hybrid/model.h>

#include <map>
#include <utility>

namespace kickbeam::hybrid {

/// A model's fields at the same points, again and again. Shapes cost far more to evaluate than to
/// combine, so they are tabulated when first asked for. One sampler serves one thread.
class FieldSampler {
public:
  FieldSampler(Model model, Eigen::VectorXd points)
      : model_(std::move(model)), points_(std::move(points)) {}

  const Eigen::VectorXd &points() const { return points_; }

  Eigen::VectorXd displacement(const Motion &motion, int derivative = 0) const {
    return field(model_.basis_of(motion), motion.position, derivative);
  }

  Eigen::VectorXd velocity(const Motion &motion, int derivative = 0) const {
    return field(model_.basis_of(motion), motion.velocity, derivative);
  }

private:
  Eigen::VectorXd field(const Basis &basis, const Eigen::VectorXd &coordinates,
                        int derivative) const;

  Model model_;
  Eigen::VectorXd points_;
  /// By basis and derivative.
  mutable std::map<std::pair<const Basis *, int>, Eigen::MatrixXd> tables_;
};

/// The motion of the second plane of a beam, in the place of the first's, which is the one that a
/// sampler reads.
inline Motion second_plane_of(const Motion &motion) {
  Motion turned = motion;
  for (Eigen::VectorXd *field : {&turned.position, &turned.velocity})
    field->head(field->size() / 2).swap(field->tail(field->size() / 2));
  return turned;
}

} // namespace kickbeam::hybrid
