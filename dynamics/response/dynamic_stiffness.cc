#include "dynamic_stiffness.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <cmath>

namespace kickbeam::dynamics {

std::vector<hybrid::AttachmentState> states_at_rest(const hybrid::Layout &layout, bool sliding) {
  std::vector<hybrid::AttachmentState> states;
  states.reserve(layout.laws.size());
  for (const hybrid::PlacedLaw &placed : layout.laws) {
    const hybrid::Law &law = placed.law;
    const bool slips = sliding && (law.has_slider() || law.friction_coefficient);
    states.push_back(
        {slips && placed.presser
             ? law.lifted
             : law.enter(slips ? hybrid::PointMotion{law.play(), 1.0} : hybrid::PointMotion{})
                   .state});
  }
  for (std::size_t i = 0; i < states.size(); ++i)
    if (const std::optional<std::size_t> &presser = layout.laws[i].presser;
        presser && layout.laws[*presser].law.states[states[*presser].state].push == 0.0)
      states[i].state = layout.laws[i].law.lifted;
  return states;
}

DynamicStiffness::DynamicStiffness(const hybrid::Model &model,
                                   const std::vector<hybrid::AttachmentState> &states,
                                   const Eigen::VectorXd &position) {
  const hybrid::Layout &layout = model.layout();
  const hybrid::Equations &equations = model.system().equations();
  Eigen::VectorXd springs = equations.springs;
  Eigen::VectorXd dampers = Eigen::VectorXd::Zero(springs.size());
  std::vector<Eigen::Index> held;
  for (std::size_t i = 0; i < layout.laws.size(); ++i) {
    const hybrid::LawState &state = layout.laws[i].law.states.at(states.at(i).state);
    if (state.hold != hybrid::Hold::none)
      held.push_back(static_cast<Eigen::Index>(layout.laws[i].port));
    // A formula may have a linear part. The roots below cannot hold a negative stiffness.
    if (state.has_smooth_force() && !layout.laws[i].second_port) {
      constexpr double small = 1e-9;
      const double place =
          position.size() > 0 ? equations.ports.col(layout.laws[i].port).dot(position) : 0.0;
      const hybrid::SmoothLaw::Slopes slopes =
          state.smooth->slopes({place}, {small + std::abs(place), small});
      double &spring = springs[static_cast<Eigen::Index>(layout.laws[i].port)];
      spring = std::max(spring - slopes(0, hybrid::SmoothLaw::position), 0.0);
      dampers[static_cast<Eigen::Index>(layout.laws[i].port)] -=
          slopes(0, hybrid::SmoothLaw::velocity);
    }
    springs[static_cast<Eigen::Index>(layout.laws[i].port)] += state.stiffness;
    dampers[static_cast<Eigen::Index>(layout.laws[i].port)] += state.damping;
  }
  const Eigen::MatrixXd bare = equations.structure->stiffness_factor();
  root_.resize(bare.rows() + springs.size(), bare.cols());
  root_ << bare, springs.cwiseSqrt().asDiagonal() * equations.ports.transpose();
  mass_ = equations.mass;
  damping_ = equations.damping() + Eigen::MatrixXd(equations.at_ports(dampers));
  if (!held.empty()) {
    const Eigen::MatrixXd &free =
        free_.emplace(dense::null_space(equations.ports(Eigen::all, held).transpose()));
    root_ = dense::product(root_, free);
    for (Eigen::MatrixXd *matrix : {&mass_, &damping_})
      *matrix = dense::product(free.transpose(), dense::product(*matrix, free));
  }
  stiffness_ = root_.transpose() * root_;
}

Eigen::VectorXcd DynamicStiffness::response(double frequency, const Eigen::VectorXcd &load) const {
  if (!free_)
    return free_response(frequency, load);
  return free_->lazyProduct(free_response(frequency, free_->transpose().lazyProduct(load)));
}

Eigen::VectorXcd DynamicStiffness::free_response(double frequency,
                                                 const Eigen::VectorXcd &load) const {
  Eigen::MatrixXcd matrix(mass_.rows(), mass_.cols());
  matrix.real() = -frequency * frequency * mass_;
  matrix.imag() = frequency * damping_;
  // K has lost the digits of its soft modes that its root keeps, so the root corrects the result.
  Eigen::VectorXcd motion = Eigen::VectorXcd::Zero(load.size());
  Eigen::VectorXcd residual = load;
  constexpr double round_off = 1e-11;
  for (int pass = 0; pass < 3 && residual.norm() > round_off * load.norm(); ++pass) {
    motion += dense::solve_complex(matrix + stiffness_, residual);
    residual = load - matrix * motion;
    residual.real() -= root_.transpose() * (root_ * Eigen::VectorXd(motion.real()));
    residual.imag() -= root_.transpose() * (root_ * Eigen::VectorXd(motion.imag()));
  }
  return motion;
}

hybrid::UndampedModes DynamicStiffness::modes() const {
  if (mass_.size() == 0)
    return {};
  hybrid::UndampedModes found = hybrid::undamped_modes(mass_, root_);
  if (free_)
    found.shapes = dense::product(*free_, found.shapes);
  return found;
}

std::vector<DynamicStiffness::Resonance> DynamicStiffness::resonances() const {
  if (mass_.size() == 0)
    return {};
  const hybrid::UndampedModes modes = hybrid::undamped_modes(mass_, root_);
  const Eigen::MatrixXd forces = dense::product(damping_, modes.shapes);
  std::vector<Resonance> all;
  for (Eigen::Index j = 0; j < modes.frequencies.size(); ++j) {
    const double frequency = modes.frequencies[j];
    const double half = modes.shapes.col(j).dot(forces.col(j)) / 2;
    // An overdamped mode creeps back at its slower root. A rigid one only loses its velocity.
    all.push_back({frequency, half <= frequency ? half
                              : frequency == 0.0
                                  ? 2 * half
                                  : frequency * frequency /
                                        (half + std::sqrt(half * half - frequency * frequency))});
  }
  return all;
}

} // namespace kickbeam::dynamics
