#include "flows/modal_equations.h"

#include <algorithm>
#include <cmath>

namespace kickbeam::hybrid {

ModalEquations::ModalEquations(const NormalModes &modes)
    : size_(modes.frequencies.size()), half_(exact::padded(size_)) {
  lay_out(modes.frequencies, 0.0, modes.damping, modes.tip);
}

ModalEquations::ModalEquations(const Equations &equations, const UndampedModes &modes,
                               double least_weight)
    : size_(modes.frequencies.size()), half_(exact::padded(size_)), shapes_(modes.shapes),
      momenta_(equations.mass * modes.shapes) {
  Damping damping{.dense = shapes_.transpose() * Eigen::MatrixXd(equations.damping() * shapes_)};
  damping.diagonal = damping.dense.diagonal();
  damping.dense.diagonal().setZero();
  // Proportional damping leaves only round-off beside the diagonal.
  constexpr double round_off = 1e-13;
  const Eigen::VectorXd roots = damping.diagonal.cwiseAbs().cwiseSqrt();
  if ((damping.dense.array().abs() <= round_off * (roots * roots.transpose()).array()).all())
    damping.dense.resize(0, 0);
  lay_out(modes.frequencies, least_weight, damping, shapes_.transpose() * equations.ports);
  Eigen::MatrixXd padded = Eigen::MatrixXd::Zero(shapes_.rows(), half_);
  padded.leftCols(size_) = shapes_;
  loading_ = equations.loading.projected(padded);
  load_norms_ = loading_.shapes.colwise().norm();
}

void ModalEquations::lay_out(const Eigen::VectorXd &frequencies, double least_weight,
                             const Damping &damping, const Eigen::MatrixXd &ports) {
  const Eigen::VectorXd weights = frequencies.cwiseMax(least_weight);
  diagonals_.setZero(3 * half_);
  diagonals_.head(size_) = weights;
  diagonals_.segment(half_, size_) = frequencies.cwiseAbs2().cwiseQuotient(weights);
  diagonals_.segment(2 * half_, damping.diagonal.size()) = damping.diagonal;
  tip_coupling_ = damping.tip_coupling;
  if (damping.dense.size() > 0) {
    dense_damping_.setZero(half_, half_);
    dense_damping_.topLeftCorner(size_, size_) = damping.dense;
  }
  ports_ = position_rows_ = Eigen::MatrixXd::Zero(half_, ports.cols());
  ports_.topRows(size_) = ports;
  position_rows_.topRows(size_) = weights.cwiseInverse().asDiagonal() * ports;
  port_norms_ = ports.colwise().norm();
}

Eigen::VectorXd ModalEquations::state(const Motion &motion) const {
  const auto modal = [this](const Eigen::VectorXd &field) -> Eigen::VectorXd {
    return momenta_.size() > 0 ? momenta_.transpose() * field : field;
  };
  Eigen::VectorXd state = Eigen::VectorXd::Zero(2 * half_);
  state.head(size_) = diagonals_.head(size_).cwiseProduct(modal(motion.position));
  state.segment(half_, size_) = modal(motion.velocity);
  return state;
}

Motion ModalEquations::motion(const Eigen::VectorXd &state, TipSupport support) const {
  const auto field = [this](const Eigen::VectorXd &modal) -> Eigen::VectorXd {
    return shapes_.size() > 0 ? shapes_ * modal : modal;
  };
  return {support, field(state.head(size_).cwiseQuotient(diagonals_.head(size_))),
          field(state.segment(half_, size_))};
}

std::pair<double, double> ModalEquations::factor(Eigen::Index law, const ActiveLaws &active,
                                                 const LoadPiece &piece, double time) const {
  const Eigen::Index waveform = law - (load_norms_.size() - std::ssize(piece.pieces));
  if (waveform < 0)
    return {loading_.laws[law].value(active.angle + loading_.frequency * time, 0.0), 1.0};
  const Piece &own = piece.pieces[waveform];
  return {own.value(active.time + time),
          Eigen::VectorXd::Map(own.coefficients.data(), own.degree + 1).lpNorm<1>()};
}

double ModalEquations::rate(const ActiveLaws &active, const LoadPiece &piece, double time,
                            const Eigen::VectorXd &state, Eigen::VectorXd &result,
                            Eigen::VectorXd &work) const {
  kernels_.oscillate(diagonals_.data(), state.data(), half_, result.data());
  double *acceleration = &result[half_];
  double push = 0.0;
  for (std::size_t port = 0; port < active.ports.size(); ++port) {
    const PortLaw &at = active.ports[port];
    double force = at.force;
    if (at.stiffness != 0.0 && shapes_.size() > 0)
      force -= at.stiffness * position(port, state);
    if (const double damping = at.damping - tip_coupling_; damping != 0.0)
      force -= damping * velocity(port, state);
    if (force != 0.0)
      kernels_.add_multiple(force, ports_.col(static_cast<Eigen::Index>(port)).data(), half_,
                            acceleration);
    push += std::abs(force) * port_norm(port);
  }
  for (Eigen::Index law = 0; law < load_norms_.size(); ++law) {
    const auto [value, bound] = factor(law, active, piece, time);
    kernels_.add_multiple(value, loading_.shapes.col(law).data(), half_, acceleration);
    push += bound * load_norms_[law];
  }
  if (loading_.constant.size() > 0) {
    kernels_.add_multiple(1.0, loading_.constant.data(), half_, acceleration);
    push += loading_.constant.norm();
  }
  for (const auto &[port, slope] : active.links.ramps) {
    kernels_.add_multiple(slope * time, ports_.col(port).data(), half_, acceleration);
    push += std::abs(slope * time) * port_norm(port);
  }
  if (dense_damping_.size() > 0) {
    kernels_.multiply(dense_damping_.data(), half_, half_ / 2, half_ / 2, &state[half_],
                      work.data());
    kernels_.add_multiple(-1.0, work.data(), half_, acceleration);
  }
  return push;
}

void ModalEquations::feed_back(const Eigen::MatrixXd &feedback, const Eigen::VectorXd &state,
                               Eigen::VectorXd &rate) const {
  const Eigen::Index count = ports_.cols();
  Eigen::VectorXd at_ports(3 * count);
  for (Eigen::Index j = 0; j < count; ++j)
    at_ports(Eigen::seqN(j, 3, count)) << position(j, state), velocity(j, state), velocity(j, rate);
  rate.tail(half_).noalias() += ports_ * Eigen::VectorXd(feedback * at_ports);
}

long ModalEquations::operations(const ActiveLaws &active) const {
  // Each dot product or sum of vectors takes 2N, and the diagonal part as much as two of them.
  long sums = 2 + load_norms_.size() + (loading_.constant.size() > 0 ? 1 : 0) +
              (dense_damping_.size() > 0 ? size_ + 1 : 0);
  for (const PortLaw &at : active.ports) {
    const int products =
        (at.stiffness != 0.0 && shapes_.size() > 0 ? 1 : 0) + (at.damping != tip_coupling_ ? 1 : 0);
    sums += products + (products > 0 || at.force != 0.0 ? 1 : 0);
  }
  return 2 * size_ * sums;
}

Works ModalEquations::powers(const ActiveLaws &active, const LoadPiece &piece, double time,
                             const Eigen::VectorXd &state) const {
  const auto speeds = state.tail(half_);
  Works powers{diagonals_.tail(half_).dot(speeds.cwiseAbs2()) -
               tip_coupling_ * std::pow(velocity(0, state), 2)};
  if (dense_damping_.size() > 0)
    powers.damping += speeds.dot(dense_damping_ * speeds);
  for (std::size_t port = 0; port < active.ports.size(); ++port)
    if (active.ports[port].damping != 0.0)
      powers.dampers += active.ports[port].damping * std::pow(velocity(port, state), 2);
  for (Eigen::Index law = 0; law < load_norms_.size(); ++law)
    powers.forcing += factor(law, active, piece, time).first * loading_.shapes.col(law).dot(speeds);
  return powers;
}

double ModalEquations::fastest_rate() const {
  Eigen::VectorXd decays = diagonals_.tail(half_) - tip_coupling_ * ports_.col(0).cwiseAbs2();
  if (dense_damping_.size() > 0)
    decays += dense_damping_.diagonal();
  return std::max(diagonals_.head(size_).maxCoeff(), decays.maxCoeff());
}

double ModalEquations::cost() const {
  const auto size = static_cast<double>(size_);
  return 8 + size + (dense_damping_.size() > 0 ? size * size / 16 : 0);
}

} // namespace kickbeam::hybrid
