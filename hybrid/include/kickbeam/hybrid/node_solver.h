#pragma once

#include <kickbeam/hybrid/flow.h>

#include <memory>

namespace kickbeam::hybrid {

/// The forces of the smooth laws at the nodes of one implicit step. The structure is linear, so
/// the ports' motion there is x = free + responses · u, and only the forces u at the ports are
/// unknown: u = f(x). A constrained law adds its multiplier, and keeps its sliding speed.
class NodeSolver {
public:
  explicit NodeSolver(Eigen::Index nodes);
  NodeSolver(const NodeSolver &) = delete;
  NodeSolver &operator=(const NodeSolver &) = delete;
  ~NodeSolver();

  /// The @p active laws must outlast their use. With @p takes_linear_laws, it also has the linear
  /// law of each port that has a stiffness or a damping.
  void set_laws(const ActiveLaws &active, bool takes_linear_laws);

  /// Those that its laws read or load. The place of a port among them is its slot.
  const std::vector<std::size_t> &ports() const { return ports_; }
  Eigen::Index slots() const { return std::ssize(ports_); }

  /// The force in each slot, and then each multiplier, at each of the nodes: a column for each.
  Eigen::MatrixXd unknowns;
  /// The column of a term's multiplier, if it has one.
  std::optional<Eigen::Index> multiplier_of(std::size_t term) const { return multipliers_[term]; }

  /// For each slot, the deflections at the nodes and then the velocities.
  Eigen::VectorXd free, motions;
  Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> responses;
  /// On the clock of the signals.
  Eigen::VectorXd times;
  /// What a unit error of the force in each slot counts for.
  Eigen::VectorXd weights;

  /// Fills the forces of one row of @p values like the unknowns, whose multipliers are given, for
  /// the motion of each slot's port. The constraints are held at what they are there.
  void evaluate_at(std::span<const PointMotion> points, double time, Eigen::RowVectorXd &values);

  /// From the present unknowns, to a weighted error below the @p tolerance. Returns whether that
  /// has converged.
  bool solve(double tolerance);

  /// The term that has last given a force that is not finite, with its inputs.
  std::optional<std::pair<std::size_t, SmoothLaw::Inputs>> culprit;

  /// After solve(), prepares respond().
  void linearize();

  /// What a small @p change of the free motions does to the unknowns.
  Eigen::MatrixXd respond(const Eigen::VectorXd &change) const;

private:
  struct Factors;

  Eigen::Index slot_of(std::size_t port);
  SmoothLaw::Inputs inputs_at(std::size_t term, Eigen::Index node) const;
  void add_term(std::size_t term, const SmoothLaw::Inputs &inputs, double *values,
                Eigen::Index stride);
  bool find_residual();
  void move_ports();
  double size_of(const Eigen::MatrixXd &change) const;

  /// Calls @p visit with each equation, the index of a motion or else of an unknown, and the slope.
  template <typename Visit>
  void for_each_slope(const Visit &visit) const;

  Eigen::Index nodes_;
  const ActiveLaws *active_ = nullptr;
  std::vector<std::size_t> ports_;
  /// For each port.
  std::vector<Eigen::Index> slots_;
  /// The terms that exert a force, and the slots that have a linear law.
  std::vector<std::size_t> acting_;
  std::vector<Eigen::Index> linear_;
  std::vector<std::optional<Eigen::Index>> multipliers_;
  Eigen::RowVectorXd sliding_speeds_;
  Eigen::MatrixXd residual_, guess_;
  std::vector<SmoothLaw::Slopes> slopes_;
  std::unique_ptr<Factors> factors_;
};

} // namespace kickbeam::hybrid
