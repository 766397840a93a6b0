#pragma once

#include "impact_problem.h"

#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/phase.h>
#include <kickbeam/hybrid/structure.h>

#include <optional>
#include <vector>

namespace kickbeam::hybrid {

/// Where laws are rigid or press each other, one switch may force others at once. This finds the
/// impulses of such an instant, and states in which all the laws agree with the motion.
class Instant {
public:
  /// It changes the @p states. The forcing is at this @p angle, and the signals at this @p time. A
  /// deflection is known no better than to the @p round_off.
  Instant(const Model &model, const Motion &motion, std::vector<AttachmentState> &states,
          double angle, double time, double round_off = 0.0);

  /// Moves the motion out of the walls that it lies in.
  void leave_walls();
  const Motion &motion() const { return motion_; }

  /// Finds those states of the rigid laws that do not fit a start.
  void adopt();

  /// Takes the transition of a guard that has been reached. At a wall, that is an impact.
  void reach(std::size_t law, std::size_t guard);

  /// Switches all but the @p waiting laws as they need. Throws ComputationError if no states fit.
  void settle(std::span<const std::size_t> waiting = {});

  /// In the place of that: the states stand as they are.
  void keep_states() {
    find_pinned_ports();
    sum_laws(layout_, states_, active_);
    tie_holds();
  }

  /// What all that adds to the motion, if it adds anything.
  std::optional<Motion> change() const;

  /// What it adds to some @p tangents, whose positions are above their velocities.
  Eigen::MatrixXd changes(const Eigen::MatrixXd &tangents) const;

  struct Outcome {
    /// The last that the law has taken.
    const Transition *transition = nullptr;
    /// Whether it has struck a wall from a flight that was high enough to be seen.
    bool has_struck = false;
    /// Whether its port moves with its surface.
    bool is_still = false;
    /// If it has come to rest, how long the impacts that were left out would have lasted.
    double tail = 0.0;
  };

  std::vector<Outcome> outcomes;
  std::vector<Impulse> impulses;
  /// For each port, whether those that are held leave it no freedom.
  std::vector<bool> is_pinned;

  /// Whether a pinned @p port stands still.
  bool is_fixed(std::size_t port) const {
    return is_pinned[port] && std::abs(bare_[ports_ + port]) <= tolerances_[ports_ + port];
  }

private:
  const PlacedLaw &placed(std::size_t law) const { return layout_.laws[law]; }
  const LawState &state_of(std::size_t law) const {
    return placed(law).law.states[states_[law].state];
  }
  auto speeds() { return bare_.segment(ports_, ports_); }

  void measure();
  PointMotion stretch_of(std::size_t law) const;
  bool is_still(std::size_t law) const;
  std::vector<ImpactProblem::Contact> walls(bool of_deflections) const;
  void strike(std::size_t law);
  void apply(ImpactProblem problem);
  void go(std::size_t law, int next, const Transition *transition = nullptr);
  bool follow_pressers();
  void find_pinned_ports();
  void find_forces();
  void find_accelerations();
  PointMotion port_motion(std::size_t port) const { return {bare_[port], bare_[ports_ + port]}; }
  std::pair<double, double> read(const Sensor &sensor) const;
  bool comes_to_rest(std::size_t law, const Transition &wall);
  bool is_broken(std::size_t law, const Guard &guard, const Transition &transition);
  bool switch_if_broken(std::size_t law);
  bool set_free();
  void find_states(std::span<const std::size_t> waiting);
  std::vector<ImpactProblem::Contact> holds(const Eigen::VectorXd &errors) const;
  void tie_holds();

  const Model &model_;
  const Layout &layout_;
  const Equations &equations_;
  Motion motion_, change_;
  std::vector<AttachmentState> &states_;
  Eigen::VectorXd factors_;
  double time_;
  double round_off_;
  Eigen::Index ports_;

  /// The port state without any law, and the round-off of each entry.
  Eigen::VectorXd bare_, tolerances_;
  /// In the present states.
  ActiveLaws active_;
  SmoothForces smooth_;
  Eigen::VectorXd reactions_, accelerations_;

  /// The law whose guard was reached, and the state that it may not go back to.
  std::optional<std::pair<std::size_t, int>> lock_;
  std::size_t latest_ = 0;
  bool has_jumped_ = false;
  std::vector<ImpactProblem> problems_;
};

} // namespace kickbeam::hybrid
