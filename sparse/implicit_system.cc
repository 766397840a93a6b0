#include "newmark_stepper.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/sparse/implicit_system.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace kickbeam::sparse {
namespace {

/// Default steps per period of a static shape. With all attachments open that period is long, and
/// the next modes, which every event excites, set the step.
constexpr double steps_per_open_period = 4000;
constexpr double steps_per_closed_period = 800;

/// With fewer steps per period of a contact, results are off by a per cent or more.
constexpr double fewest_steps_per_closed_period = 40;
/// A period of more steps would take minutes.
constexpr double most_steps_per_period = 1e7;

/// The scatter of successive returns, as events fall on other places within their steps.
constexpr double noise_of_steps = 1e-9;

/// Errors of the inertia by round-off: one that rivals that of the steps, and one that rivals what
/// results are warned of.
constexpr double noticeable_round_off = 1e-6;
constexpr double ruinous_round_off = 1e-3;

/// The damping of a ratio is a dense matrix.
constexpr Eigen::Index most_with_damping_ratio = 400;

class ImplicitSystem final : public hybrid::System {
public:
  ImplicitSystem(std::shared_ptr<const hybrid::Structure> structure, const hybrid::Layout &layout,
                 const hybrid::Integration &integration, StaticsSolver solve_statics)
      : integration_(integration), solve_statics_(std::move(solve_statics)),
        statics_(solve_statics_(layout)),
        period_(layout.is_forced() ? layout.forcing_period() : statics_.natural_period) {
    // The solver has them in other coordinates.
    statics_.drifts = statics_.slides = Eigen::MatrixXd();
    const double shortest = std::min(period_, statics_.natural_period);
    auto problem = std::make_shared<NodalProblem>(
        hybrid::Equations(std::move(structure), layout),
        std::min(shortest / steps_per_open_period,
                 layout.time_scale_of_signals() / steps_per_closed_period));
    problem_ = problem;
    const Eigen::MatrixXd &shapes = statics_.deflections;
    const Eigen::ArrayXd compliances = equations().ports.cwiseProduct(shapes).colwise().sum();
    const Eigen::ArrayXd masses = shapes.cwiseProduct(equations().mass * shapes).colwise().sum();
    problem->port_masses = (compliances > 0.0).select(masses / compliances.square(), 0.0);
    problem->port_stiffnesses = compliances.inverse();
    problem->steps_per_contact = steps_per_closed_period;
    if (integration.time_step != 0.0)
      fix_step(*problem, layout, shortest);
    const int parts = std::max(integration.subdivisions, 1);
    problem->longest_step /= parts;
    problem->steps_per_contact *= parts;
    if (round_off() > ruinous_round_off)
      throw InputError("round-off would spoil the implicit integrator: " + round_off_advice());
  }

  const hybrid::Equations &equations() const override { return problem_->equations; }
  const hybrid::Statics &statics() const override { return statics_; }
  double slow_period() const override { return period_; }
  double noise() const override { return noise_of_steps; }

  std::unique_ptr<hybrid::Flow> make_flow() const override {
    return hybrid::make_stepping_flow(hybrid::with_sensors(
        [problem = problem_] { return make_newmark_stepper(problem); }, equations()));
  }

  std::shared_ptr<const System> rebuild(const hybrid::Layout &layout, bool) const override {
    return make_implicit_system(equations().structure, layout, integration_, solve_statics_);
  }

  std::vector<std::string> warnings() const override {
    std::vector<std::string> all = equations().structure->warnings;
    if (integration_.time_step > advisable_step_)
      all.push_back(
          fmt::format("a time step of {} is too long for the motion on the springs, and "
                      "results may be off by a per cent or more. Use a time step below {:.1e}",
                      integration_.time_step, advisable_step_));
    if (round_off() > noticeable_round_off)
      all.push_back("round-off limits the implicit integrator: " + round_off_advice());
    return all;
  }

private:
  /// To the one that the user has chosen.
  void fix_step(NodalProblem &problem, const hybrid::Layout &layout, double period) {
    const double step = integration_.time_step;
    if (!(step >= period / most_steps_per_period && step <= period))
      throw InputError(fmt::format("a time step of {} does not suit a structure whose period is "
                                   "{:.3g}. Use a time step near {:.1e}",
                                   step, period, problem.longest_step));
    hybrid::ActiveLaws closed{.ports = std::vector<hybrid::PortLaw>(layout.ports.size())};
    for (const hybrid::PlacedLaw &placed : layout.laws)
      closed.ports[placed.port].stiffness += placed.law.greatest_stiffness();
    problem.longest_step = period / steps_per_closed_period;
    advisable_step_ =
        problem.step(closed) * steps_per_closed_period / fewest_steps_per_closed_period;
    problem.longest_step = step;
    problem.port_masses.resize(0);
  }

  /// How far rounding the step matrix changes the inertia of a smooth field, at most.
  double round_off() const {
    const Eigen::VectorXd diagonal = problem_->step_matrix({}, problem_->longest_step).diagonal();
    const Eigen::VectorXd shape = statics_.deflections.rowwise().sum();
    return std::numeric_limits<double>::epsilon() * diagonal.dot(shape.cwiseAbs2()) /
           shape.dot(equations().mass * shape);
  }

  std::string round_off_advice() const {
    return fmt::format("the elements are so short that the inertia may be off by {:.0e} of "
                       "itself. Use longer elements, a smaller time step, or the exact integrator",
                       round_off());
  }

  hybrid::Integration integration_;
  StaticsSolver solve_statics_;
  hybrid::Statics statics_;
  double period_;
  double advisable_step_ = 0.0;
  std::shared_ptr<const NodalProblem> problem_;
};

} // namespace

std::shared_ptr<const hybrid::System>
make_implicit_system(std::shared_ptr<const hybrid::Structure> structure,
                     const hybrid::Layout &layout, const hybrid::Integration &integration,
                     StaticsSolver statics) {
  const StructuralDamping &damping = layout.description.damping;
  const bool has_ratio = damping.ratio + damping.assembled_ratio > 0.0;
  if (has_ratio && structure->plain_stiffness)
    throw InputError(
        "damping.ratio needs the modes of imported matrices, which the implicit integrator "
        "does not use. Give it mass_proportional and stiffness_proportional instead");
  if (has_ratio && structure->mass.rows() > most_with_damping_ratio)
    throw InputError(
        fmt::format("with damping.ratio the implicit integrator takes at most {} degrees of "
                    "freedom, but the model has {}. Use fewer elements",
                    most_with_damping_ratio, structure->mass.rows()));
  return std::make_shared<ImplicitSystem>(std::move(structure), layout, integration,
                                          std::move(statics));
}

} // namespace kickbeam::sparse
