#include <kickbeam/dynamics/state_space.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <cmath>
#include <numbers>

namespace kickbeam::dynamics {

std::vector<std::size_t> sliding_laws(const hybrid::Model &model) {
  const std::vector<hybrid::PlacedLaw> &laws = model.layout().laws;
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i < laws.size(); ++i)
    if (laws[i].law.has_slider())
      indices.push_back(i);
  return indices;
}

Eigen::VectorXd stacked(const hybrid::Model &model, const hybrid::State &state) {
  const std::vector<std::size_t> sliders = sliding_laws(model);
  Eigen::Index row = 2 * model.size();
  Eigen::VectorXd vector(row + std::ssize(sliders));
  vector.head(row) << state.motion.position, state.motion.velocity;
  for (const std::size_t law : sliders)
    vector[row++] = law < state.attachments.size() ? state.attachments[law].slider : 0.0;
  return vector;
}

hybrid::State with_stacked(const hybrid::Model &model, hybrid::State state,
                           const Eigen::VectorXd &vector) {
  const Eigen::Index size = model.size();
  state.motion.position = vector.head(size);
  state.motion.velocity = vector.segment(size, size);
  Eigen::Index row = 2 * size;
  for (const std::size_t law : sliding_laws(model)) {
    // The simulator finds the states that are unknown.
    state.attachments.resize(model.layout().laws.size(), {-1});
    state.attachments[law].slider = vector[row++];
  }
  return state;
}

double energy_norm(const hybrid::Model &model, const Eigen::VectorXd &vector) {
  const Eigen::Index size = model.size();
  const double rate = 2 * std::numbers::pi / model.slow_period();
  hybrid::Motion motion{.position = vector.head(size), .velocity = vector.segment(size, size)};
  double energy = model.energy(motion);
  motion.velocity = rate * motion.position;
  energy += model.kinetic_energy(motion);
  Eigen::Index row = 2 * size;
  for (const std::size_t law : sliding_laws(model))
    energy += model.layout().laws[law].law.greatest_stiffness() * std::pow(vector[row++], 2) / 2;
  return std::sqrt(energy);
}

Eigen::VectorXd energy_weights(const hybrid::Model &model) {
  const Eigen::Index size = model.size();
  const std::vector<std::size_t> sliders = sliding_laws(model);
  Eigen::VectorXd weights = Eigen::VectorXd::Ones(2 * size + std::ssize(sliders));
  const hybrid::Equations &equations = model.system().equations();
  const Eigen::VectorXd masses = equations.mass.diagonal();
  const Eigen::VectorXd stiffnesses = equations.structure->stiffness().diagonal();
  const double rate = 2 * std::numbers::pi / model.slow_period();
  weights.head(size) = (stiffnesses + rate * rate * masses).cwiseSqrt();
  weights.segment(size, size) = (masses.array() > 0.0).select(masses, masses.mean()).cwiseSqrt();
  // A slider is weighed as the softest deflection of its port is, however stiff its own spring.
  for (Eigen::Index i = 0; i < std::ssize(sliders); ++i) {
    const auto port = static_cast<Eigen::Index>(model.layout().laws[sliders[i]].port);
    const double reach = equations.ports.col(port).cwiseQuotient(weights.head(size)).norm();
    weights[2 * size + i] = reach > 0.0 ? 1 / reach : 1.0;
  }
  return weights;
}

} // namespace kickbeam::dynamics
