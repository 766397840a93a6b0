#pragma once

#include <Eigen/Core>

#include <array>

namespace kickbeam::hybrid {

/// The part of a state of a law that is not linear. It is a function of the motion of the law's one
/// or two ports, and must go on smoothly a little beyond the guards of its state. Threads may share
/// one.
class SmoothLaw {
public:
  /// The multiplier is the unknown force of a state that is constrained.
  enum Input {
    position,
    velocity,
    second_position,
    second_velocity,
    time,
    multiplier,
    input_count
  };

  /// The first two act on the ports, and tables show the third. Guards may watch any.
  enum Output {
    force,
    second_force,
    shown_force,
    /// A constrained state keeps this as it is.
    sliding_speed,
    squared_radius,
    pressure,
    /// How far the multiplier is from its lower limit, and from its upper one.
    room_below,
    room_above,
    own_multiplier,
    output_count
  };

  using Inputs = std::array<double, input_count>;
  using Outputs = std::array<double, output_count>;
  using Slopes = Eigen::Matrix<double, output_count, input_count, Eigen::RowMajor>;

  struct Losses {
    /// The forces that do not come from the energy.
    std::array<double, 2> forces{};
    /// Of their power, friction takes this much, and a surface or a clock gives that much.
    double friction = 0.0;
    double input = 0.0;
    /// The normal force times the sliding speed.
    double wear = 0.0;
  };

  virtual ~SmoothLaw() = default;

  virtual Outputs values(const Inputs &inputs) const = 0;

  /// A law that takes differences scales them by these @p sizes of the inputs.
  virtual Slopes slopes(const Inputs &inputs, const Inputs &sizes) const = 0;

  virtual double energy(const Inputs &) const { return 0.0; }
  virtual Losses losses(const Inputs &) const { return {}; }

  /// The work that it takes to move the port slowly between two places, and that energy() lacks.
  virtual double unbooked_work(double /*from*/, double /*to*/) const { return 0.0; }

  /// False if it only serves guards.
  bool exerts_force = true;
  bool is_constrained = false;
  bool has_losses = false;
  /// Whether those are all given back, as the unbooked work.
  bool has_potential = false;
  /// About its stiffness, if that is known without a motion.
  double usual_stiffness = 0.0;
};

} // namespace kickbeam::hybrid
