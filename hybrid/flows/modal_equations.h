#pragma once

#include "flows/exact/kernels.h"

#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/structure.h>

#include <Eigen/Core>

namespace kickbeam::hybrid {

/// The equations of motion in first-order form, on the state z = (W η, η̇) of undamped modes η. With
/// their frequencies as W, its square is twice the energy. Both halves are padded for the kernels.
class ModalEquations {
public:
  /// One support of the paper's oscillator, in whose modes the motion is given.
  explicit ModalEquations(const NormalModes &modes);

  /// Any structure. The weights W are at least @p least_weight, which a rigid motion needs.
  ModalEquations(const Equations &equations, const UndampedModes &modes, double least_weight);

  Eigen::VectorXd state(const Motion &motion) const;
  Motion motion(const Eigen::VectorXd &state, TipSupport support) const;

  double position(std::size_t port, const Eigen::VectorXd &state) const {
    return kernels_.dot(position_rows_.col(static_cast<Eigen::Index>(port)).data(), state.data(),
                        half_);
  }

  double velocity(std::size_t port, const Eigen::VectorXd &state) const {
    return kernels_.dot(ports_.col(static_cast<Eigen::Index>(port)).data(), &state[half_], half_);
  }

  /// A port's speed is at most this times |z|.
  double port_norm(std::size_t port) const { return port_norms_[static_cast<Eigen::Index>(port)]; }

  double norm(const Eigen::VectorXd &state) const {
    return std::sqrt(kernels_.dot(state.data(), state.data(), 2 * half_));
  }

  /// ż when the @p active laws have held for @p time, in O(N) per port unless the damping is dense.
  /// The waveforms are those of the @p piece. Returns a bound on what the loads add to it. The
  /// @p work is of the state's size.
  double rate(const ActiveLaws &active, const LoadPiece &piece, double time,
              const Eigen::VectorXd &state, Eigen::VectorXd &result, Eigen::VectorXd &work) const;

  /// Adds the forces of a Feedback, given as a matrix, to the @p rate of a @p state.
  void feed_back(const Eigen::MatrixXd &feedback, const Eigen::VectorXd &state,
                 Eigen::VectorXd &rate) const;

  /// Adds some @p forces at the ports to a @p rate. Returns a bound on what that adds.
  double add_forces(const Eigen::VectorXd &forces, Eigen::VectorXd &rate) const {
    rate.tail(half_).noalias() += ports_ * forces;
    return port_norms_.dot(forces.cwiseAbs());
  }

  /// Those of the ports in a @p rate, and under a unit force at each.
  Eigen::VectorXd accelerations(const Eigen::VectorXd &rate) const {
    return ports_.transpose() * rate.tail(half_);
  }
  Eigen::MatrixXd mobility() const { return ports_.transpose().lazyProduct(ports_); }

  /// The additions and multiplications of one rate(), without the padding.
  long operations(const ActiveLaws &active) const;

  /// The rates of the Works.
  Works powers(const ActiveLaws &active, const LoadPiece &piece, double time,
               const Eigen::VectorXd &state) const;

  /// No eigenvalue of the structure is much larger.
  double fastest_rate() const;

  /// In proportion to the operations of a step.
  double cost() const;

  const Loading &loading() const { return loading_; }

private:
  /// The value of one of the time laws, and a bound on it.
  std::pair<double, double> factor(Eigen::Index law, const ActiveLaws &active,
                                   const LoadPiece &piece, double time) const;

  void lay_out(const Eigen::VectorXd &frequencies, double least_weight, const Damping &damping,
               const Eigen::MatrixXd &ports);

  exact::Kernels kernels_ = exact::best_kernels();
  Eigen::Index size_;
  Eigen::Index half_;
  /// The diagonals W, Ω²W⁻¹ and that of the damping, one after the other.
  Eigen::VectorXd diagonals_;
  /// The rest of the damping, and what it lacks along the first port.
  Eigen::MatrixXd dense_damping_;
  double tip_coupling_ = 0.0;
  Eigen::MatrixXd ports_;
  Eigen::MatrixXd position_rows_;
  Eigen::VectorXd port_norms_;
  /// On the modes, padded, and the norm of each of its shapes.
  Loading loading_;
  Eigen::VectorXd load_norms_;
  /// Φ and M Φ. They are empty for the paper's modes, which have the tip's spring built in.
  Eigen::MatrixXd shapes_;
  Eigen::MatrixXd momenta_;
};

} // namespace kickbeam::hybrid
