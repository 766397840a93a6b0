#include "packed_equations.h"

namespace kickbeam::hybrid {
namespace {

Packs packed(const Eigen::VectorXd &vector) {
  Packs packs((vector.size() + Pack::size - 1) / Pack::size);
  for (Eigen::Index i = 0; i < vector.size(); ++i)
    packs[i / Pack::size].lanes[i % Pack::size] = vector[i];
  return packs;
}

Eigen::VectorXd unpacked(const Pack *packs, Eigen::Index size) {
  Eigen::VectorXd vector(size);
  for (Eigen::Index i = 0; i < size; ++i)
    vector[i] = packs[i / Pack::size].lanes[i % Pack::size];
  return vector;
}

} // namespace

PackedEquations::PackedEquations(const NormalModes &modes)
    : size_(modes.frequencies.size()), half_((size_ + Pack::size - 1) / Pack::size),
      frequencies_(packed(modes.frequencies)), tip_(packed(modes.tip)),
      tip_over_frequency_(packed(modes.tip.cwiseQuotient(modes.frequencies))),
      damping_(packed(modes.damping.diagonal.size() > 0 ? modes.damping.diagonal
                                                        : Eigen::VectorXd::Zero(size_))),
      tip_coupling_(modes.damping.tip_coupling), tip_norm_(modes.tip.norm()) {
  if (modes.damping.dense.size() == 0)
    return;
  const std::size_t columns = half_ * Pack::size;
  dense_rows_.resize(half_ * columns);
  for (Eigen::Index column = 0; column < size_; ++column) {
    const Packs entries = packed(modes.damping.dense.col(column));
    for (std::size_t row = 0; row < half_; ++row)
      dense_rows_[row * columns + column] = entries[row];
  }
}

Packs PackedEquations::state(const Motion &motion) const {
  Packs state = packed(unpacked(frequencies_.data(), size_).cwiseProduct(motion.position));
  const Packs velocity = packed(motion.velocity);
  state.insert(state.end(), velocity.begin(), velocity.end());
  return state;
}

Motion PackedEquations::motion(const Packs &state, Support support) const {
  return {support,
          unpacked(state.data(), size_).cwiseQuotient(unpacked(frequencies_.data(), size_)),
          unpacked(&state[half_], size_)};
}

double PackedEquations::dissipation(const Packs &state) const {
  const Pack *velocity = &state[half_];
  Packs force(half_);
  const double coupled = tip_coupling_ * tip_velocity(state);
  for (std::size_t i = 0; i < half_; ++i)
    force[i].lanes = coupled * tip_[i].lanes - damping_[i].lanes * velocity[i].lanes;
  if (!dense_rows_.empty())
    subtract_dense_damping(velocity, force.data());
  return -dot(velocity, force.data(), half_);
}

} // namespace kickbeam::hybrid
