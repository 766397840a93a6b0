#include "drift.h"

#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/panel.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::dynamics {
namespace {

/// A row for each time law: its mean, and at an @p angle of the forcing the first two integrals of
/// the rest that have no mean. For a waveform those are its means with Bernoulli's polynomials.
Eigen::MatrixX3d periodic_integrals(const hybrid::Loading &loading, double angle) {
  const double period = 2 * std::numbers::pi / loading.frequency;
  const hybrid::PanelRule &rule = hybrid::PanelRule::with(8);
  Eigen::MatrixX3d integrals = Eigen::MatrixX3d::Zero(std::ssize(loading.laws), 3);
  for (Eigen::Index k = 0; k < integrals.rows(); ++k) {
    const auto &[order, phase, waveform] = loading.laws[k];
    if (!waveform) {
      const double rate = order * loading.frequency;
      integrals.row(k) << 0.0, -std::cos(order * angle + phase) / rate,
          -std::sin(order * angle + phase) / (rate * rate);
      continue;
    }
    const double first =
        (std::ceil(waveform->onset / period) + 1) * period + angle / loading.frequency;
    for (double from = first; from < first + period;) {
      const hybrid::Piece piece = waveform->piece_after(from);
      const double to = std::min(piece.end(), first + period);
      for (int i = 0; i < rule.count(); ++i) {
        const double time = std::lerp(from, to, rule.points[i]);
        const double ago = 1 - (time - first) / period;
        integrals.row(k) +=
            rule.weights[i] * (to - from) * piece.value(time) *
            Eigen::RowVector3d(1 / period, 0.5 - ago, -period * (ago * ago - ago + 1.0 / 6) / 2);
      }
      from = to;
    }
  }
  return integrals;
}

} // namespace

Drift::Drift(const hybrid::Model &model, const Eigen::MatrixXd &drifts) {
  if (drifts.cols() == 0 || !model.layout().is_forced())
    return;
  const hybrid::Equations &equations = model.system().equations();
  // Shares of the forces and of the frequency that the errors of the shapes can make.
  constexpr double shape_error = 1e-7;
  constexpr double least_damping = 1e-9;
  // A force with a mean along one leaves no orbit to pick.
  const hybrid::Loading &loading = equations.loading;
  const Eigen::VectorXd means = periodic_integrals(loading, 0.0).col(0);
  const Eigen::MatrixXd shapes = drifts.transpose() * loading.shapes;
  const Eigen::VectorXd constant = equations.constant_load(model.layout());
  const double size =
      (drifts.transpose() * equations.ports).norm() * model.layout().constants.norm() +
      shapes.norm();
  if ((drifts.transpose() * constant + shapes * means).norm() > shape_error * size)
    return;
  const auto [dampings, turn] = dense::symmetric_eigenpairs(
      drifts.transpose() * Eigen::MatrixXd(equations.other_damping * drifts));
  motions_ = drifts * turn;
  dampings_ = dampings;
  // Where negative damping drives one, that is held still like one without damping.
  undamped_ = (dampings.array() < least_damping * loading.frequency).count();
  momenta_ = equations.mass * motions_;
  damping_forces_ = equations.other_damping * motions_;
  loading_ = loading.projected(motions_);
}

void Drift::remove(Eigen::Ref<Eigen::MatrixXd> columns, std::optional<double> angle) const {
  auto positions = columns.topRows(motions_.rows());
  auto velocities = columns.middleRows(motions_.rows(), motions_.rows());
  Eigen::MatrixX3d integrals = Eigen::MatrixX3d::Zero(motions_.cols(), 3);
  if (angle && motions_.cols() > 0)
    integrals = loading_.shapes * periodic_integrals(loading_, *angle);
  for (Eigen::Index i = 0; i < motions_.cols(); ++i) {
    const double impulse = integrals(i, 1);
    const Eigen::RowVectorXd mean =
        (momenta_.col(i).transpose() * velocities + damping_forces_.col(i).transpose() * positions)
            .array() -
        impulse;
    if (i >= undamped_) {
      positions -= motions_.col(i) * mean / dampings_[i];
      continue;
    }
    const double swing = integrals(i, 2);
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
  const Eigen::MatrixXd &ports = model.system().equations().ports;
  first_slider_ = 2 * model.size();
  shifts_.setZero(first_slider_ + std::ssize(laws), slides.cols());
  shifts_.topRows(model.size()) = slides;
  places_ = Eigen::MatrixXd::Identity(shifts_.rows(), shifts_.rows()).bottomRows(std::ssize(laws));
  for (Eigen::Index i = 0; i < std::ssize(laws); ++i)
    shifts_.row(first_slider_ + i) =
        ports.col(model.layout().laws[laws[i]].port).transpose() * slides;
  for (const hybrid::PlacedLaw &placed : model.layout().laws)
    if (placed.law.states[0].hold == hybrid::Hold::speed) {
      places_.conservativeResizeLike(Eigen::MatrixXd::Zero(places_.rows() + 1, shifts_.rows()));
      places_.bottomLeftCorner(1, model.size()) = ports.col(placed.port).transpose();
    }
}

Eigen::MatrixXd Slide::offset(const Eigen::MatrixXd &first, const Eigen::MatrixXd &later,
                              const std::vector<Eigen::Index> &idle_rows) const {
  // The others still decide a motion that no idle slider feels.
  constexpr double weight_of_others = 1e-6;
  Eigen::VectorXd weights = Eigen::VectorXd::Constant(places_.rows(), weight_of_others);
  for (const Eigen::Index row : idle_rows)
    weights[row - first_slider_] = 1.0;
  const Eigen::MatrixXd places = weights.asDiagonal() * places_;
  return shifts_ * dense::least_squares(dense::product(places, shifts_),
                                        dense::product(places, first + later) / 2);
}

} // namespace kickbeam::dynamics
