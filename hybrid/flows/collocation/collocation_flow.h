#pragma once

#include "flows/exact/exact_flow.h"
#include "step_ladder.h"
#include "step_watch.h"
#include "stepped_arc.h"

#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/node_solver.h>

namespace kickbeam::hybrid::exact {

/// Exponential collocation at the ports. In each step the smooth forces are polynomials through
/// their values at eight nodes, and the structure follows them in closed form. So only those values
/// are unknown, and no mode limits the step. A phase without such forces is left to the exact flow.
class CollocationFlow final : public ExactFlow {
public:
  /// If it @p takes_linear_laws, they are forces at the ports too, and need no spectra of their
  /// own.
  CollocationFlow(std::shared_ptr<const Spectra> spectra, const Integration &integration,
                  bool takes_linear_laws);

  void set_motion(const Motion &motion) override;
  PointMotion port(std::size_t index) const override;
  Halt advance(const ActiveLaws &active, std::span<const Guard> guards, double time_limit) override;
  void list_reached(const Halt &halt, std::vector<std::size_t> &guards) override;
  RightHandSides right_hand_sides() const override { return spent_; }

  void set(const Eigen::MatrixXd &columns) override;
  double position(std::size_t port, Eigen::Index column) const override;
  void meet(const Guard &guard, std::span<const double> shifts) override;

private:
  /// The deflection, the velocity and the reaction of a port, at the start and at the nodes.
  using PortSamples = Eigen::Matrix<double, StepRule::nodes + 1, 3>;

  /// The errors of a step over what is allowed: of its forces, and of its gaps.
  struct Trial {
    double forces = 0.0;
    double gaps = 0.0;
  };

  // Steps.
  void begin_phase(const ActiveLaws &active, std::span<const Guard> guards);
  void read_present();
  const StepTable &choose_step(double left);
  Trial try_step(const StepTable &table);
  void use_table(const StepTable &table);
  void spread(const StepTable &table, const Eigen::VectorXd &amplitudes);
  StepRule::Nodes free_signal(std::size_t port, int order, const Track &track) const;
  double error_of_forces(const StepTable &table, double size) const;
  void move(const StepTable &table, const StepRecord &step, double share,
            Eigen::VectorXd &amplitudes);
  void move_to(const StepTable &table, double share);
  [[noreturn]] void fail(LawFailure::Cause cause) const;

  // Guards.
  double roughness_of_gaps(const StepTable &table, double size);
  void sample_port(const StepTable &table, std::size_t index);
  std::pair<StepRule::Samples, double> sample_sensor(const StepTable &table, const Sensor &sensor,
                                                     double size);
  std::optional<Halt> find_guard(const StepTable &table, double &share);
  SmoothLaw::Inputs inputs_of(std::size_t term) const;

  // Tangents.
  void move_tangents(const StepTable &table, double share);
  PointMotion change_of(std::size_t port, const double *amplitudes, const double *forces,
                        const Eigen::RowVectorXd &inputs) const;
  const double *rates_of_change() override;

  double tolerance_, fixed_step_;
  bool takes_linear_laws_;
  NodeSolver solver_{StepRule::nodes};
  bool is_stepping_ = false;
  RightHandSides spent_;

  /// The present phase: its laws, those of its spectrum, and the ports that are sampled.
  ActiveLaws active_, linear_;
  std::span<const Guard> guards_;
  std::vector<StepWatch> watches_;
  std::vector<std::size_t> watched_;
  const StepLadder *ladder_ = nullptr;
  SteppedPhase record_;
  LoadPiece waveforms_;
  double elapsed_ = 0.0;

  /// The level of the next step, and of the first one in a phase with so many unknowns.
  int level_ = 0;
  std::vector<int> first_levels_;
  int steps_to_wait_ = 0;
  long tiny_steps_ = 0;

  /// The present step. The table is the one whose responses the solver has.
  const StepTable *table_ = nullptr;
  StepRecord step_;
  Eigen::MatrixXd node_amplitudes_;
  Eigen::VectorXd drive_;
  std::vector<PortSamples> samples_;
  std::vector<PointMotion> points_;
  struct TermSamples {
    bool is_known = false;
    std::array<SmoothLaw::Outputs, StepRule::nodes + 1> outputs{};
    Eigen::Matrix<double, SmoothLaw::output_count, 1> sizes{};
  };
  std::vector<TermSamples> term_samples_;
  bool has_piece_ = false;

  /// The inputs of a StepRecord at the present time: those of the motion, their rates, and those of
  /// each tangent.
  Eigen::RowVectorXd inputs_, input_rates_, unknowns_;
  std::vector<Eigen::RowVectorXd> input_changes_;
};

} // namespace kickbeam::hybrid::exact
