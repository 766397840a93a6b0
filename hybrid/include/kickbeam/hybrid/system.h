#pragma once

#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/modal_form.h>
#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

#include <memory>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

class Equations;
struct Layout;

/// M q̈ + C q̇ + K q = f₁ sin ωt + Σ eⱼ Fⱼ, with a way to integrate it: what a discretisation hands
/// to Model. Implementations are immutable and safe to share between threads.
class System : public std::enable_shared_from_this<System> {
public:
  virtual ~System() = default;

  virtual const Basis &basis(Support support) const = 0;

  /// A column e for each port, with y = eᵀq.
  virtual const Eigen::MatrixXd &ports(Support support = Support::free) const = 0;
  const Eigen::MatrixXd &ports_of(const Motion &motion) const { return ports(motion.support); }

  /// K⁻¹e, the deflection under a unit force at the first port. If that moves the structure as a
  /// rigid body, a multiple of that motion.
  virtual Eigen::VectorXd static_deflection(Support support) const = 0;

  /// (q̇ᵀM q̇ + qᵀK q)/2, with the tip's spring if the support has it.
  virtual double energy(const Motion &motion) const = 0;

  /// The same fields in the basis of another support, as nearly as that basis allows.
  virtual Motion transfer(const Motion &motion, Support to) const {
    return {to, motion.position, motion.velocity};
  }

  virtual std::unique_ptr<Flow> make_flow() const = 0;

  /// See Model::slow_period().
  virtual double slow_period() const = 0;

  /// The relative scatter that the flow alone puts on successive returns of a periodic orbit.
  virtual double noise() const = 0;

  /// The same shapes for a layout with other matrices, or else with another harmonic load only.
  /// Coordinates of the free support keep their meaning under small changes.
  virtual std::shared_ptr<const System> rebuild(const Layout &layout,
                                                bool keeps_matrices) const = 0;

  /// The rigid motions that no spring resists and no law feels, orthonormal in M. Only a system
  /// with the exact or the rk45 flow knows them.
  virtual Eigen::MatrixXd drifts() const { return {}; }

  /// The same for those that only friction feels. Its sliders can be shifted along with them.
  virtual Eigen::MatrixXd slides() const { return {}; }

  /// Null unless the coordinates are those of the paper's normal modes.
  virtual const ModalForm *modal_form() const { return nullptr; }

  /// Null if they are.
  virtual const Equations *equations() const { return nullptr; }

  /// What the user should know before trusting results, each with what to do about it.
  virtual std::vector<std::string> warnings() const { return {}; }
};

/// For storing or sending a motion: which of a system's bases it is in, as 0 or 1.
inline int basis_number(const Motion &motion) {
  return static_cast<int>(motion.support);
}

/// The reverse. Any @p number but 0 is the second basis.
inline Motion motion_in_basis(int number, Eigen::VectorXd position, Eigen::VectorXd velocity) {
  return {number == 0 ? Support::free : Support::sprung, std::move(position), std::move(velocity)};
}

/// Throws InputError for the implicit integrator, which needs a system of its own.
void require_modal_integrator(const Integration &integration);

/// That of the paper's oscillator alone, with the exact or the rk45 flow.
std::shared_ptr<const System> make_modal_system(const Oscillator &oscillator,
                                                ModalFormBuilder builder,
                                                const Integration &integration);

} // namespace kickbeam::hybrid
