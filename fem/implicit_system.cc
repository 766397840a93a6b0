#include "implicit_system.h"

#include "newmark_stepper.h"
#include "strain_coordinates.h"

#include <kickbeam/general/errors.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

namespace kickbeam::fem {
namespace {

/// Default steps per period of the static shape. Without the spring that period is long, and the
/// next modes, which every event excites, set the step.
constexpr double steps_per_free_period = 4000;
constexpr double steps_per_sprung_period = 800;

class ImplicitSystem final : public hybrid::System {
public:
  ImplicitSystem(std::shared_ptr<const Assembly> assembly, const hybrid::Oscillator &oscillator,
                 const hybrid::Integration &integration, std::vector<std::string> warnings)
      : problem_{std::move(assembly), oscillator}, integration_(integration),
        mesh_warnings_(std::move(warnings)), mass_(beam().total_mass(oscillator.tip_mass)) {
    StrainCoordinates coordinates(beam());
    free_deflection_ = coordinates.field(coordinates.strain_under(beam().tip));
    sprung_deflection_ =
        free_deflection_ / (1 + oscillator.tip_stiffness * beam().tip.dot(free_deflection_));
    choose_steps();
    for (double *step : {&problem_.free_step, &problem_.sprung_step})
      *step /= std::max(integration.subdivisions, 1);
    if (round_off() > 1e-3)
      throw InputError("round-off would spoil the implicit flow: " + round_off_advice());
  }

  const hybrid::Basis &basis(hybrid::Support) const override { return *beam().basis; }
  const Eigen::VectorXd &tip(hybrid::Support) const override { return beam().tip; }

  const Eigen::VectorXd &static_deflection(hybrid::Support support) const override {
    return support == hybrid::Support::free ? free_deflection_ : sprung_deflection_;
  }

  double energy(const hybrid::Motion &motion) const override {
    return (motion.velocity.dot(mass_ * motion.velocity) +
            problem_.strain(motion.position).squaredNorm() +
            problem_.spring(motion.support) * std::pow(beam().tip.dot(motion.position), 2)) /
           2;
  }

  hybrid::Motion transfer(const hybrid::Motion &motion, hybrid::Support to) const override {
    return {to, motion.position, motion.velocity};
  }

  std::unique_ptr<hybrid::Flow> make_flow() const override {
    return hybrid::make_stepping_flow(
        [problem = problem_] { return make_newmark_stepper(problem); });
  }

  double noise() const override { return 1e-9; }

  std::shared_ptr<const System> rebuild(const hybrid::Oscillator &oscillator) const override {
    return make_implicit_system(problem_.assembly, oscillator, integration_, mesh_warnings_);
  }

  std::vector<std::string> warnings() const override {
    std::vector<std::string> all = mesh_warnings_;
    const double longest_step = period(hybrid::Support::sprung) / 40;
    if (integration_.time_step > longest_step)
      all.push_back(fmt::format("a time step of {} is too long for the motion on the spring, and "
                                "results may be off by a per cent or more. Use a --dt below {:.1e}",
                                integration_.time_step, longest_step));
    if (round_off() > 1e-6)
      all.push_back("round-off limits the implicit flow: " + round_off_advice());
    return all;
  }

private:
  const Assembly &beam() const { return *problem_.assembly; }

  /// By Rayleigh's quotient of the static shape.
  double period(hybrid::Support support) const {
    const Eigen::VectorXd &shape = static_deflection(support);
    return 2 * std::numbers::pi * std::sqrt(shape.dot(mass_ * shape) / beam().tip.dot(shape));
  }

  void choose_steps() {
    const double free_period = period(hybrid::Support::free);
    if (integration_.time_step == 0.0) {
      problem_.free_step = free_period / steps_per_free_period;
      problem_.sprung_step =
          std::min(problem_.free_step, period(hybrid::Support::sprung) / steps_per_sprung_period);
      return;
    }
    if (!(integration_.time_step >= free_period / 1e7 && integration_.time_step <= free_period))
      throw InputError(fmt::format("a time step of {} does not suit a beam whose slowest period is "
                                   "{:.3g}. Use a --dt near {:.1e}",
                                   integration_.time_step, free_period,
                                   free_period / steps_per_free_period));
    problem_.free_step = problem_.sprung_step = integration_.time_step;
  }

  /// How far rounding the step matrix changes the inertia of a smooth field, at most.
  double round_off() const {
    const Eigen::VectorXd diagonal =
        problem_.step_matrix(hybrid::Support::free, problem_.free_step).diagonal();
    return std::numeric_limits<double>::epsilon() * diagonal.dot(free_deflection_.cwiseAbs2()) /
           free_deflection_.dot(mass_ * free_deflection_);
  }

  std::string round_off_advice() const {
    return fmt::format("the elements are so short that the beam's inertia may be off by {:.0e} of "
                       "itself. Use longer elements, a smaller --dt, or --integrator exact",
                       round_off());
  }

  NodalProblem problem_;
  hybrid::Integration integration_;
  std::vector<std::string> mesh_warnings_;
  SparseMatrix mass_;
  Eigen::VectorXd free_deflection_;
  Eigen::VectorXd sprung_deflection_;
};

} // namespace

std::shared_ptr<const hybrid::System> make_implicit_system(std::shared_ptr<const Assembly> assembly,
                                                           const hybrid::Oscillator &oscillator,
                                                           const hybrid::Integration &integration,
                                                           std::vector<std::string> warnings) {
  return std::make_shared<ImplicitSystem>(std::move(assembly), oscillator, integration,
                                          std::move(warnings));
}

} // namespace kickbeam::fem
