#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/links.h>
#include <kickbeam/hybrid/structure.h>

#include <Eigen/SparseCholesky>

#include <algorithm>

namespace kickbeam::hybrid {

std::vector<Eigen::Index> Links::held_ports() const {
  std::vector<Eigen::Index> ports(holds.size());
  std::ranges::transform(holds, ports.begin(), &Rate::port);
  return ports;
}

// With the mobility W, the reactions leave a + W (R + coupled) = 0 at the ports that are held.
Feedback::Feedback(const Links &links, const Eigen::MatrixXd &mobility,
                   const Eigen::MatrixXd &states)
    : reactions(Eigen::MatrixXd::Zero(states.rows() / 3, states.cols())), coupled(reactions) {
  const Eigen::Index ports = reactions.rows();
  for (const auto &[port, source] : links.couplings)
    coupled.row(port) += source.position * states.row(source.port) +
                         source.velocity * states.row(ports + source.port);
  if (links.holds.empty())
    return;
  const std::vector<Eigen::Index> held = links.held_ports();
  const Eigen::MatrixXd rows = mobility(held, Eigen::all);
  Eigen::MatrixXd effects = rows;
  for (const auto &[port, source] : links.couplings)
    effects.col(source.port) += source.reaction * rows.col(port);
  reactions(held, Eigen::all) =
      -dense::solve(effects(Eigen::all, held),
                    states.bottomRows(ports)(held, Eigen::all) + rows.lazyProduct(coupled));
  for (const auto &[port, source] : links.couplings)
    coupled.row(port) += source.reaction * reactions.row(source.port);
}

PortInertia::PortInertia(const Equations &equations) {
  // Rows without mass are coupled to no others by it, and no rigid law may act on them.
  Eigen::SparseMatrix<double> mass = equations.mass;
  const Eigen::VectorXd is_massless = (mass.diagonal().array() == 0.0).cast<double>();
  mass += Eigen::SparseMatrix<double>(is_massless.asDiagonal());
  const Eigen::SimplicialLLT<Eigen::SparseMatrix<double>> factor(mass);
  if (factor.info() != Eigen::Success)
    throw InputError("rigid laws need a mass matrix that can be inverted, and this one is "
                     "singular. Use the exact integrator, or give the laws a stiffness");
  responses = factor.solve(equations.ports);
  mobility = dense::product(equations.ports.transpose(), responses);
  Eigen::MatrixXd elastic = responses;
  for (auto column : elastic.colwise())
    column = equations.structure->elastic_force(column);
  by_velocity = (equations.other_damping * responses + equations.stiffness_proportional * elastic)
                    .transpose();
  by_position = elastic.transpose() + dense::product(mobility * equations.springs.asDiagonal(),
                                                     equations.ports.transpose());
}

Eigen::VectorXd Equations::bare_state(const Motion &motion, const Eigen::VectorXd &factors) const {
  const Eigen::Index count = ports.cols();
  Eigen::VectorXd state = Eigen::VectorXd::Zero(3 * count);
  state.head(count).noalias() = ports.transpose() * motion.position;
  state.segment(count, count).noalias() = ports.transpose() * motion.velocity;
  if (!inertia)
    return state;
  Eigen::VectorXd load = loading.shapes * factors;
  if (loading.constant.size() > 0)
    load += loading.constant;
  state.tail(count).noalias() = inertia->responses.transpose() * load;
  state.tail(count).noalias() -= inertia->by_position * motion.position;
  state.tail(count).noalias() -= inertia->by_velocity * motion.velocity;
  return state;
}

Eigen::VectorXd PortInertia::port_state(const ActiveLaws &active, double elapsed,
                                        Eigen::VectorXd bare) const {
  const Eigen::Index ports = mobility.rows();
  Eigen::VectorXd forces(ports);
  for (Eigen::Index j = 0; j < ports; ++j) {
    const PortLaw &law = active.ports[j];
    forces[j] = law.force - law.stiffness * bare[j] - law.damping * bare[ports + j];
  }
  for (const auto &[port, rate] : active.links.ramps)
    forces[port] += rate * elapsed;
  bare.tail(ports) += mobility * forces;
  return bare;
}

} // namespace kickbeam::hybrid
