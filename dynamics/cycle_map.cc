#include "cycle_map.h"

#include "projected_jacobian.h"
#include "return_iterator.h"

#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/simulator.h>

#include <cmath>

namespace kickbeam::dynamics {
namespace {

constexpr Eigen::Index most_arnoldi_vectors = 64;

/// A product with the Jacobian has this round-off, and no smaller multiplier can be seen in it.
constexpr double jacobian_noise = 1e-12;

/// In coordinates with the weights of the energy.
class CycleMap {
public:
  CycleMap(const hybrid::Model &model, const hybrid::State &start, int period)
      : weights(energy_weights(model)), simulator_(model, start), start_(start), period_(period) {}

  /// Where the start is after one cycle, less where it was.
  std::optional<Eigen::VectorXd> residual() {
    simulator_.restart(start_);
    if (!go_round())
      return std::nullopt;
    const hybrid::Model &model = simulator_.model();
    return weights.cwiseProduct(stacked(model, simulator_.state()) - stacked(model, start_));
  }

  /// With @p gains, the cycle of a forced model is cut into equal pieces, and the tangents are
  /// multiplied by one after each.
  std::optional<ProjectedJacobian> jacobian(const Eigen::VectorXd &first,
                                            const Eigen::VectorXd &gains = {}) {
    const auto product = [&](Eigen::MatrixXd columns) -> std::optional<Eigen::MatrixXd> {
      simulator_.restart(start_);
      if (gains.size() == 0) {
        set_tangents(columns);
        return go_round() ? std::optional(tangents()) : std::nullopt;
      }
      for (Eigen::Index piece = 0; piece < gains.size(); ++piece)
        columns = gains[piece] * after_piece(columns, piece, gains.size());
      return columns;
    };
    return project_jacobian(product, first, most_arnoldi_vectors);
  }

  /// Those that keep the length of a tangent, for pieces so short that none shrinks it to
  /// round-off. Empty if that takes too many.
  Eigen::VectorXd gains_for(const Eigen::VectorXd &first) {
    constexpr double greatest_gain = 1e5;
    constexpr Eigen::Index most_pieces = 32'768;
    for (Eigen::Index pieces = 8; pieces <= most_pieces; pieces *= 4) {
      simulator_.restart(start_);
      Eigen::MatrixXd tangent = first.normalized();
      Eigen::VectorXd gains(pieces);
      Eigen::Index piece = 0;
      for (; piece < pieces; ++piece) {
        tangent = after_piece(tangent, piece, pieces);
        gains[piece] = 1 / tangent.norm();
        if (!(gains[piece] < greatest_gain))
          break;
        tangent *= gains[piece];
      }
      if (piece == pieces)
        return gains;
    }
    return {};
  }

  Eigen::VectorXd weights;

private:
  bool go_round() {
    // A motion that only its mirror image brings back to the section is no cycle here.
    for (int count = 0; count < period_; ++count)
      if (const std::optional<Return> trip = trip_to_section(simulator_);
          !trip || std::isnan(trip->duration))
        return false;
    return true;
  }

  void set_tangents(const Eigen::MatrixXd &columns) {
    simulator_.set_tangents(weights.cwiseInverse().asDiagonal() * columns);
  }

  Eigen::MatrixXd tangents() { return weights.asDiagonal() * simulator_.tangents(); }

  Eigen::MatrixXd after_piece(const Eigen::MatrixXd &columns, Eigen::Index piece,
                              Eigen::Index pieces) {
    set_tangents(columns);
    const double share = static_cast<double>(piece + 1) / static_cast<double>(pieces);
    while (simulator_.next_event(share * period_ * simulator_.model().slow_period()))
      continue;
    return tangents();
  }

  hybrid::Simulator simulator_;
  const hybrid::State &start_;
  int period_;
};

double spectral_radius(const Eigen::MatrixXd &matrix) {
  return dense::eigenvalues(matrix).cwiseAbs().maxCoeff();
}

} // namespace

std::optional<CycleGrowth> cycle_growth(const hybrid::Model &model, const hybrid::State &state,
                                        int period) {
  CycleMap map(model, state, period);
  // A slider that never slips gets no share, for its multiplier of 1 says nothing.
  Eigen::VectorXd first = dense::generic_vectors(map.weights.size());
  first.tail(first.size() - 2 * model.size()).setZero();
  std::optional<ProjectedJacobian> jacobian = map.jacobian(first);
  // A slow forcing leaves time for a perturbation to shrink past the range of numbers.
  constexpr double least_resolved = 1e5 * jacobian_noise;
  Eigen::VectorXd gains;
  if (jacobian && model.layout().is_forced() &&
      spectral_radius(jacobian->matrix) < least_resolved) {
    gains = map.gains_for(first);
    jacobian = map.jacobian(first, gains);
  }
  if (!jacobian)
    return std::nullopt;

  const dense::Eigenpairs pairs = dense::eigenpairs(jacobian->matrix);
  Eigen::Index largest = 0;
  const double radius = pairs.values.cwiseAbs().maxCoeff(&largest);
  CycleGrowth found{
      .direction =
          (jacobian->basis * pairs.vectors.col(largest).real()).cwiseQuotient(map.weights)};
  if (radius < jacobian_noise)
    return found;
  // A double multiplier, as of a rigid motion, has the root of the round-off.
  constexpr double double_root_error = 1e-7;
  found.growth = {std::log(radius) - gains.array().log().sum(),
                  double_root_error * static_cast<double>(1 + gains.size()) +
                      jacobian_noise / radius};
  if (const Eigen::Index fewer = most_arnoldi_vectors - 16;
      pairs.values.size() == most_arnoldi_vectors && most_arnoldi_vectors < first.size())
    found.growth.error +=
        std::abs(std::log(spectral_radius(jacobian->matrix.topLeftCorner(fewer, fewer)) / radius));
  return found;
}

std::optional<CycleStep> step_to_cycle(const hybrid::Model &model, const hybrid::State &state,
                                       int period) {
  // A cycle that attracts more slowly than this cannot be told from one that does not at all.
  constexpr double neutral = 1e-9;
  CycleMap map(model, state, period);
  const std::optional<Eigen::VectorXd> residual = map.residual();
  if (residual && residual->isZero(0.0))
    return CycleStep{*residual, true};
  const std::optional<ProjectedJacobian> jacobian =
      residual ? map.jacobian(*residual) : std::nullopt;
  if (!jacobian)
    return std::nullopt;
  const Eigen::Index size = jacobian->matrix.rows();
  const auto [left, values, right] =
      dense::singular_value_decomposition(Eigen::MatrixXd::Identity(size, size) - jacobian->matrix);
  const Eigen::ArrayXd shares = left.transpose() * (jacobian->basis.transpose() * *residual);
  const Eigen::VectorXd steps = (values.array() > neutral).select(shares / values.array(), 0.0);
  return CycleStep{(jacobian->basis * (right * steps)).cwiseQuotient(map.weights),
                   spectral_radius(jacobian->matrix) < 1 - neutral};
}

} // namespace kickbeam::dynamics
