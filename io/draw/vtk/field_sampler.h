#pragma once

#include <kickbeam/hybrid/model.h>

#include <array>

namespace kickbeam::io {

/// A model's fields at the same points, again and again. Analytic modes cost far more to evaluate
/// than to combine, so the shapes of a small or modal basis are tabulated when first asked for.
class FieldSampler {
public:
  FieldSampler(const hybrid::Model &model, Eigen::VectorXd points)
      : model_(model), points_(std::move(points)) {}

  const Eigen::VectorXd &points() const { return points_; }

  Eigen::VectorXd displacement(const hybrid::Motion &motion, int derivative = 0) {
    return field(motion.support, motion.position, derivative);
  }

  Eigen::VectorXd velocity(const hybrid::Motion &motion, int derivative = 0) {
    return field(motion.support, motion.velocity, derivative);
  }

private:
  Eigen::VectorXd field(hybrid::Support support, const Eigen::VectorXd &coordinates,
                        int derivative);

  const hybrid::Model &model_;
  Eigen::VectorXd points_;
  /// By support and derivative.
  std::array<std::array<Eigen::MatrixXd, 3>, 2> tables_;
};

} // namespace kickbeam::io
