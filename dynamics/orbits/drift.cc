#include "drift.h"

#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <cmath>

namespace kickbeam::dynamics {

Drift::Drift(const hybrid::Model &model) {
  const Eigen::MatrixXd drifts = model.system().statics().drifts;
  if (drifts.cols() == 0 || !model.layout().is_forced())
    return;
  const hybrid::Equations &equations = model.system().equations();
  // Shares of the forces and of the frequency that the errors of the shapes can make.
  constexpr double shape_error = 1e-7;
  constexpr double least_damping = 1e-9;
  // A constant force along one leaves no orbit to pick.
  if ((drifts.transpose() * equations.ports * model.layout().constants).norm() >
      shape_error * (drifts.transpose() * equations.ports).norm() * model.layout().constants.norm())
    return;
  const auto [dampings, turn] = dense::symmetric_eigenpairs(
      drifts.transpose() * Eigen::MatrixXd(equations.other_damping * drifts));
  frequency_ = equations.frequency;
  motions_ = drifts * turn;
  dampings_ = dampings;
  undamped_ = (dampings.array() < least_damping * frequency_).count();
  momenta_ = equations.mass * motions_;
  damping_forces_ = equations.other_damping * motions_;
  loads_ = motions_.transpose() * equations.harmonic;
}

void Drift::remove(Eigen::Ref<Eigen::MatrixXd> columns, std::optional<double> angle) const {
  auto positions = columns.topRows(motions_.rows());
  auto velocities = columns.middleRows(motions_.rows(), motions_.rows());
  for (Eigen::Index i = 0; i < motions_.cols(); ++i) {
    const double impulse = angle ? -loads_[i] * std::cos(*angle) / frequency_ : 0.0;
    const Eigen::RowVectorXd mean =
        (momenta_.col(i).transpose() * velocities + damping_forces_.col(i).transpose() * positions)
            .array() -
        impulse;
    if (i >= undamped_) {
      positions -= motions_.col(i) * mean / dampings_[i];
      continue;
    }
    const double swing = angle ? -loads_[i] * std::sin(*angle) / (frequency_ * frequency_) : 0.0;
    const Eigen::RowVectorXd offset = (momenta_.col(i).transpose() * positions).array() - swing;
    velocities -= motions_.col(i) * mean;
    positions -= motions_.col(i) * offset;
  }
}

Slide::Slide(const hybrid::Model &model) {
  const Eigen::MatrixXd slides = model.system().statics().slides;
  if (slides.cols() == 0 || !model.layout().is_forced())
    return;
  const std::vector<std::size_t> laws = sliding_laws(model);
  sliders_ = std::ssize(laws);
  shifts_.setZero(2 * model.size() + sliders_, slides.cols());
  shifts_.topRows(model.size()) = slides;
  for (Eigen::Index i = 0; i < sliders_; ++i) {
    const auto port = static_cast<Eigen::Index>(model.layout().laws[laws[i]].port);
    shifts_.row(2 * model.size() + i) =
        model.system().equations().ports.col(port).transpose() * slides;
  }
}

Eigen::MatrixXd Slide::offset(const Eigen::MatrixXd &first, const Eigen::MatrixXd &later,
                              const std::vector<Eigen::Index> &idle_rows) const {
  // The others still decide a motion that no idle slider feels.
  constexpr double weight_of_others = 1e-6;
  Eigen::VectorXd weights = Eigen::VectorXd::Constant(shifts_.rows(), weight_of_others);
  weights(idle_rows).setOnes();
  const auto weigh = weights.tail(sliders_).asDiagonal();
  return shifts_ * dense::least_squares(weigh * shifts_.bottomRows(sliders_),
                                        weigh * (first + later).bottomRows(sliders_) / 2);
}

} // namespace kickbeam::dynamics
