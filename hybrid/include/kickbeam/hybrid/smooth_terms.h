// The smooth laws of a phase, as a flow sees them.

#pragma once

#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/oscillator.h>
#include <kickbeam/hybrid/smooth_law.h>

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

struct SmoothTerm {
  /// The force at a port is a multiple of one of the law's outputs.
  struct Target {
    std::size_t port = 0;
    int output = SmoothLaw::force;
    double weight = 1.0;
  };

  std::shared_ptr<const SmoothLaw> law{};
  /// The index of its attachment among those that switch.
  std::size_t attachment = 0;
  /// Those that it reads. A law of one port has that twice.
  std::array<std::size_t, 2> ports{};
  std::vector<Target> targets{};

  /// Where the function @p port gives the motion of any port.
  template <typename ReadPort>
  SmoothLaw::Inputs inputs(const ReadPort &port, double time, double multiplier = 0.0) const {
    const PointMotion first = port(ports[0]);
    const PointMotion second = ports[1] == ports[0] ? first : port(ports[1]);
    return {first.position, first.velocity, second.position, second.velocity, time, multiplier};
  }
};

/// The smooth laws of a phase at one instant, for a method that evaluates rates.
class SmoothForces {
public:
  /// With all multipliers at zero. The function @p port gives the motion of so many @p ports.
  template <typename ReadPort>
  void evaluate(std::span<const SmoothTerm> terms, std::size_t ports, const ReadPort &port,
                double time) {
    terms_ = terms;
    inputs.clear();
    for (const SmoothTerm &term : terms)
      inputs.push_back(term.inputs(port, time));
    sum_forces(static_cast<Eigen::Index>(ports));
  }

  /// Finds the multipliers that keep the sliding speeds of the constrained laws as they are. The
  /// ports have these @p accelerations so far, and this @p mobility.
  void constrain(const Eigen::VectorXd &accelerations, const Eigen::MatrixXd &mobility);

  /// For each term.
  std::vector<SmoothLaw::Inputs> inputs;
  /// At each port.
  Eigen::VectorXd forces;

private:
  void sum_forces(Eigen::Index ports);

  std::span<const SmoothTerm> terms_;
};

/// Two rings may hold one motion. This share of its own mobility, added to each constraint, keeps
/// the matrix of their multipliers regular.
inline constexpr double constraint_slack = 1e-10;

bool has_constraints(std::span<const SmoothTerm> terms);

/// A flow cannot follow a smooth law. The simulator adds the time and the attachment's name.
class LawFailure : public ComputationError {
public:
  enum class Cause { not_finite, escapes, jumps, too_fast };

  LawFailure(Cause cause, const SmoothTerm &term, const SmoothLaw::Inputs &inputs, double after);

  std::size_t attachment;
  /// Since the start of the phase.
  double elapsed;
};

/// It blames the first of some @p terms whose force is not finite at its @p inputs, or else the one
/// with the largest force.
LawFailure failure_of(std::span<const SmoothTerm> terms, std::span<const SmoothLaw::Inputs> inputs,
                      LawFailure::Cause cause, double elapsed);

} // namespace kickbeam::hybrid
