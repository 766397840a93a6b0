#pragma once

#include <kickbeam/dynamics/block_sweep.h>

#include <span>

namespace kickbeam::dynamics {

/// Follows a motion through some values, each started from the last state of the one before.
class Pass {
public:
  Pass(const hybrid::Model &model, const SweepOptions &options, Direction direction,
       std::span<const double> values)
      : model_(model), options_(options), direction_(direction), values_(values) {}

  /// The @p index is the next after that of the last call, or of resume().
  Station visit(std::size_t index);

  /// As if the value at @p index had ended in this @p state.
  void resume(std::size_t index, const std::optional<hybrid::State> &state);

  /// None at rest, or if the motion could not be followed.
  std::optional<hybrid::State> state() const;

private:
  /// A state with its model, since the basis may change from one value to the next.
  struct Footing {
    hybrid::Model model;
    hybrid::State state;

    hybrid::State state_for(const hybrid::Model &other) const;
  };

  /// An attractor, and where to go on from.
  struct Outcome : Attractor {
    std::optional<Footing> footing{};
  };

  Outcome attractor_at(std::size_t index, const std::optional<Footing> &start);
  Outcome creep_to(std::size_t index, Footing state);
  void find_seed(std::size_t first);
  std::optional<Footing> predicted() const;
  void move_on(const Outcome &outcome);

  const hybrid::Model &model_;
  const SweepOptions &options_;
  Direction direction_;
  std::span<const double> values_;
  std::optional<Footing> footing_;
  /// The values before this one are at rest.
  std::size_t dead_until_ = 0;
  /// The stacked states at the last values, so long as all were cycles of one return.
  std::vector<Eigen::VectorXd> cycles_;
  std::string failure_;
};

} // namespace kickbeam::dynamics
