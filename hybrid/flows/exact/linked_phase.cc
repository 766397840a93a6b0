#include "linked_phase.h"

#include <kickbeam/general/dense.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace kickbeam::hybrid::exact {
namespace {

using dense::product;

/// One phase in the coordinates of its undamped modes, with no port held.
struct ModalPhase {
  ModalPhase(const Equations &equations, const ActiveLaws &active, const UndampedModes &modes)
      : frequencies(modes.frequencies), factor(equations.stiffness_proportional),
        ports(modes.shapes.transpose() * equations.ports) {
    // The bare stiffness is Ω² less the springs. Projecting it would leave the round-off of the
    // fastest mode in the slowest, and hide that the damping is diagonal but for the ports.
    Eigen::VectorXd at_ports = -factor * equations.springs;
    for (Eigen::Index j = 0; j < at_ports.size(); ++j)
      at_ports[j] = (active.ports[j].damping + at_ports[j]) - factor * active.ports[j].stiffness;
    other_damping = product(modes.shapes.transpose(),
                            product(equations.other_damping.toDense(), modes.shapes)) +
                    ports * at_ports.asDiagonal() * ports.transpose();
  }

  /// With the @p others in the coordinates of modes that have these @p own frequencies.
  Eigen::MatrixXd damping(Eigen::MatrixXd others, const Eigen::VectorXd &own) const {
    others.diagonal() += factor * own.cwiseAbs2();
    return others;
  }

  Eigen::VectorXd frequencies;
  /// The damping is this factor times Ω², and the other damping.
  double factor;
  Eigen::MatrixXd other_damping;
  Eigen::MatrixXd ports;
};

/// Splits the modal coordinates as Z η + Ψ y, where y are the deflections of the held ports.
struct HeldModes {
  HeldModes(const ModalPhase &phase, const std::vector<Eigen::Index> &held, double slow_rate) {
    const Eigen::Index size = phase.ports.rows();
    const Eigen::Index count = std::ssize(held);
    const auto strain = phase.frequencies.asDiagonal();
    free = {phase.frequencies, Eigen::MatrixXd::Identity(size, size)};
    statics.setZero(size, phase.ports.cols());
    if (count == 0)
      return;
    Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(size, size);
    columns.leftCols(count) = phase.ports(Eigen::all, held);
    const auto [basis, triangle] = dense::qr_decomposition(columns);
    normals = basis.leftCols(count);
    statics(Eigen::all, held) =
        dense::solve(triangle.topLeftCorner(count, count), normals.transpose()).transpose();
    free = {{}, basis.rightCols(size - count)};
    if (count == size)
      return;
    const UndampedModes within =
        undamped_modes(Eigen::MatrixXd::Identity(size - count, size - count), strain * free.shapes);
    free = {within.frequencies, product(free.shapes, within.shapes)};
    // As static shapes they are smooth, so that the free modes need not cancel a spike.
    const Eigen::ArrayXd squares = free.frequencies.cwiseAbs2();
    const Eigen::VectorXd compliances =
        (free.frequencies.array() >= 2 * slow_rate).select(1 / squares, 0.0);
    statics -= product(free.shapes * compliances.asDiagonal(),
                       product((strain * free.shapes).transpose(), strain * statics));
  }

  /// Z, which is orthonormal.
  UndampedModes free;
  /// Ψ, with a column for each port; and an orthonormal basis of all that is not free.
  Eigen::MatrixXd statics, normals;
};

Eigen::VectorXd per_port(const std::vector<Links::Rate> &rates, Eigen::Index ports) {
  Eigen::VectorXd values = Eigen::VectorXd::Zero(ports);
  for (const auto &[port, value] : rates)
    values[port] += value;
  return values;
}

void add_reactions(Restraint &restraint, const Equations &equations, const ActiveLaws &active,
                   const Eigen::MatrixXd &reactions) {
  const PortInertia &inertia = *equations.inertia;
  const Eigen::Index count = equations.ports.cols();
  const Eigen::MatrixXd by_acceleration = reactions.rightCols(count);
  const Eigen::MatrixXd by_force = product(by_acceleration, inertia.mobility);
  Eigen::MatrixXd by_position = reactions.leftCols(count);
  Eigen::MatrixXd by_velocity = reactions.middleCols(count, count);
  for (Eigen::Index j = 0; j < count; ++j) {
    by_position.col(j) -= active.ports[j].stiffness * by_force.col(j);
    by_velocity.col(j) -= active.ports[j].damping * by_force.col(j);
  }
  const auto rows = [&](const Eigen::MatrixXd &by_port, const Eigen::MatrixXd &bare) {
    return Eigen::MatrixXd(product(equations.ports, by_port.transpose()) -
                           product(by_acceleration, bare).transpose());
  };
  restraint.state_reactions.resize(2 * equations.ports.rows(), count);
  restraint.state_reactions << rows(by_position, inertia.by_position),
      rows(by_velocity, inertia.by_velocity);
  restraint.load_reactions = product(inertia.responses, by_acceleration.transpose());
  restraint.reaction_rates = by_force * per_port(active.links.ramps, count);
}

/// Where all is held, the tables still need a term.
Diagonalization without_motion(const Equations &equations, double slow_rate) {
  const auto zeros = [](Eigen::Index size) { return Eigen::VectorXcd::Zero(size); };
  const Eigen::Index size = equations.ports.rows();
  return {
      {{-slow_rate, zeros(2 * size), zeros(2 * size), zeros(size), zeros(equations.ports.cols())}}};
}

/// The radius, among a few, whose circle stays furthest from the rates of the @p terms.
double clear_radius(const std::vector<Term> &terms, double slow_rate) {
  std::pair best{0.0, 0.0};
  for (const double radius : {5 * slow_rate, 7 * slow_rate, 10 * slow_rate}) {
    double clearance = std::numeric_limits<double>::infinity();
    for (const Term &term : terms)
      for (int k = 0; k < circle_points; ++k)
        clearance = std::min(clearance, std::norm(term.rate / radius - circle_point(k)));
    best = std::max(best, {std::min(clearance, 0.1), radius});
  }
  return best.second;
}

} // namespace

// The couplings add the forces B (y; ẏ; a) at the ports, and a = Eᵀ(f − Ω²ξ − C ξ̇) in the modes ξ.
// Tested with Z, on which the reactions do no work, that gives η̈ + C̃ ξ̇ + K̃ ξ = L f.
PhaseModes diagonalize_phase(const Equations &equations, const ActiveLaws &active,
                             const UndampedModes &modes, double slow_rate) {
  const ModalPhase phase(equations, active, modes);
  const Eigen::MatrixXd damping = phase.damping(phase.other_damping, phase.frequencies);
  const Eigen::MatrixXd momenta = product(equations.mass.toDense(), modes.shapes);
  const Links &links = active.links;
  if (links.empty())
    return {in_coordinates(diagonalize(phase.frequencies, damping, phase.ports, slow_rate,
                                       equations.has_negative_damping),
                           modes.shapes, momenta, modes.shapes)};

  const Eigen::Index count = phase.ports.cols();
  const HeldModes held(phase, links.held_ports(), slow_rate);
  const auto &[frequencies, free] = held.free;
  const Feedback feedback(links, equations.mobility(), count);
  const Eigen::MatrixXd ports = product(free.transpose(), phase.ports);
  const auto fed_back = [&](Eigen::Index part) {
    return product(product(ports, feedback.coupled.middleCols(part * count, count)),
                   phase.ports.transpose());
  };
  const Eigen::VectorXd squares = phase.frequencies.cwiseAbs2();
  const Eigen::MatrixXd skew_tests = fed_back(2);
  const Eigen::MatrixXd skew_stiffness = skew_tests * squares.asDiagonal() - fed_back(0);
  const Eigen::MatrixXd skew_damping = product(skew_tests, damping) - fed_back(1);
  const Eigen::MatrixXd tests = free.transpose() + skew_tests;

  PhaseModes made{without_motion(equations, slow_rate)};
  const Eigen::MatrixXd free_momenta = product(momenta, free);
  if (free.cols() > 0) {
    const Eigen::MatrixXd own =
        phase.damping(product(free.transpose(), product(phase.other_damping, free)), frequencies);
    made.diagonalization = in_coordinates(
        links.couplings.empty()
            ? diagonalize(frequencies, own, ports, slow_rate, equations.has_negative_damping)
            : diagonalize_densely(frequencies, own + product(skew_damping, free), ports, slow_rate,
                                  product(skew_stiffness, free)),
        product(modes.shapes, free),
        free_momenta - product(equations.ports, product(held.statics.transpose(), free)),
        product(modes.shapes, tests.transpose()));
  }
  // Few phases outlast the slow period, even if nothing is free to move in them.
  constexpr double slow_rates_per_frequency = 64;
  double &lowest = made.diagonalization.lowest_frequency;
  lowest = std::max(lowest, slow_rates_per_frequency * slow_rate);

  // As L Z = I, the load M Φ Z g drives the free modes by g.
  Restraint &restraint = made.restraint;
  const Eigen::VectorXd speeds = per_port(links.holds, count);
  const Eigen::VectorXd ramps = per_port(links.ramps, count);
  const Eigen::VectorXd carried = held.statics * speeds;
  restraint.shapes = product(modes.shapes, held.statics);
  restraint.loads =
      -product(free_momenta,
               product(free.transpose() * squares.asDiagonal() + skew_stiffness, held.statics));
  restraint.drag =
      -free_momenta * Eigen::VectorXd(free.transpose() * Eigen::VectorXd(damping * carried) +
                                      skew_damping * carried);
  restraint.ramp_load = restraint.loads * speeds + equations.ports * ramps;
  restraint.ramp_shape = restraint.shapes * speeds;
  restraint.ramp_size = phase.frequencies.cwiseMax(slow_rate).cwiseProduct(carried).norm();
  // A ramp that moves nothing still needs its terms, since a sensor reads the time from them.
  const double reach = phase.ports.isZero(0.0) ? 1.0 : phase.ports.colwise().norm().maxCoeff();
  for (const Links::Rate &ramp : links.ramps)
    restraint.ramp_size += std::abs(ramp.value) * reach / lowest;
  restraint.slow_rate = slow_rate;
  if (!links.holds.empty()) {
    restraint.held_motions = product(modes.shapes, held.normals);
    add_reactions(restraint, equations, active, feedback.reactions);
  }
  return made;
}

// A drive d Re(a exp(st)) gives a term the amplitude d/2 · (a exp(st)/(s − λ) + its conjugate in s
// and a). The rest of that term begins with the opposite value.
void add_ramp_terms(std::vector<Term> &terms, const Restraint &restraint,
                    const Eigen::MatrixXd &ports) {
  const double radius = clear_radius(terms, restraint.slow_rate);
  const Eigen::VectorXcd load = restraint.ramp_load;
  const Eigen::Index size = load.size();
  const std::size_t driven = terms.size();
  for (int k = 0; k < circle_points / 2; ++k) {
    const std::complex<double> node = radius * circle_point(k);
    const std::complex<double> amplitude = 2.0 / circle_points / node;
    Eigen::VectorXcd shape(2 * size);
    shape << restraint.ramp_shape, node * restraint.ramp_shape;
    double square = std::pow(restraint.ramp_size, 2);
    for (Term &term : std::span(terms).first(driven)) {
      const std::complex<double> drive = load.dot(term.gain) / 2.0;
      const std::complex<double> forward = drive / (node - term.rate);
      const std::complex<double> backward = drive / (std::conj(node) - term.rate);
      shape += forward * term.shape + (backward * term.shape).conjugate();
      term.start -= forward * amplitude + backward * std::conj(amplitude);
      square += std::norm(forward) + std::norm(backward);
    }
    const double modulus = std::sqrt(square);
    shape /= modulus;
    Eigen::VectorXcd at_ports = ports.transpose() * Eigen::VectorXd(shape.head(size).real());
    at_ports.imag() = ports.transpose() * Eigen::VectorXd(shape.head(size).imag());
    terms.push_back(
        {node, shape, 0.0 * shape, 0.0 * load, at_ports, amplitude * modulus, 1 / modulus});
  }
}

} // namespace kickbeam::hybrid::exact
