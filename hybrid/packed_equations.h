#pragma once

#include <kickbeam/hybrid/modal_form.h>

#include <Eigen/Core>

#include <cstddef>
#include <vector>

namespace kickbeam::hybrid {

/// Four numbers that one instruction handles where the processor can. Everything that takes or
/// returns them by value is inlined, since the calling convention depends on the instruction set.
struct alignas(32) Pack {
  static constexpr int size = 4;
  using Lanes = double __attribute__((vector_size(size * sizeof(double))));

  Lanes lanes{};

  [[gnu::always_inline]] double sum() const {
    return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
  }
};

[[gnu::always_inline]] inline Pack operator+(const Pack &left, const Pack &right) {
  return {left.lanes + right.lanes};
}

[[gnu::always_inline]] inline Pack operator*(double factor, const Pack &pack) {
  return {factor * pack.lanes};
}

/// A vector, padded with zeros to whole packs.
using Packs = std::vector<Pack>;

/// Σ leftᵢ rightᵢ over @p count packs.
inline double dot(const Pack *left, const Pack *right, std::size_t count) {
  Pack sum;
  for (std::size_t i = 0; i < count; ++i)
    sum.lanes += left[i].lanes * right[i].lanes;
  return sum.sum();
}

/// One support's equations of motion in first-order form, on the state z = (ω q, q̇) whose square is
/// twice the energy. Both halves of the state are padded.
class PackedEquations {
public:
  explicit PackedEquations(const NormalModes &modes);

  Packs state(const Motion &motion) const;
  Motion motion(const Packs &state, Support support) const;

  /// The tip's speed is at most this times |z|.
  double tip_norm() const { return tip_norm_; }

  double tip_position(const Packs &state) const {
    return dot(tip_over_frequency_.data(), state.data(), half_);
  }

  double tip_velocity(const Packs &state) const { return dot(tip_.data(), &state[half_], half_); }

  /// ż, in O(N) unless the damping is dense.
  void rate(const Packs &state, double tip_force, Packs &result) const {
    const Pack *strain = state.data();
    const Pack *velocity = strain + half_;
    Pack *strain_rate = result.data();
    Pack *acceleration = strain_rate + half_;
    const double load = tip_force + tip_coupling_ * tip_velocity(state);
    for (std::size_t i = 0; i < half_; ++i) {
      strain_rate[i].lanes = frequencies_[i].lanes * velocity[i].lanes;
      acceleration[i].lanes = load * tip_[i].lanes - (frequencies_[i].lanes * strain[i].lanes +
                                                      damping_[i].lanes * velocity[i].lanes);
    }
    if (!dense_rows_.empty())
      subtract_dense_damping(velocity, acceleration);
  }

  /// q̇ᵀ C q̇
  double dissipation(const Packs &state) const;

private:
  void subtract_dense_damping(const Pack *velocity, Pack *acceleration) const {
    const Pack *entry = dense_rows_.data();
    for (std::size_t row = 0; row < half_; ++row) {
      Pack even;
      Pack odd;
      for (std::size_t i = 0; i < half_; ++i, entry += Pack::size) {
        const Pack::Lanes &speed = velocity[i].lanes;
        even.lanes += speed[0] * entry[0].lanes + speed[2] * entry[2].lanes;
        odd.lanes += speed[1] * entry[1].lanes + speed[3] * entry[3].lanes;
      }
      acceleration[row].lanes -= even.lanes + odd.lanes;
    }
  }

  Eigen::Index size_;
  std::size_t half_;
  Packs frequencies_;
  Packs tip_;
  Packs tip_over_frequency_;
  Packs damping_;
  /// For each pack of rows, its part of every column.
  Packs dense_rows_;
  double tip_coupling_;
  double tip_norm_;
};

} // namespace kickbeam::hybrid
