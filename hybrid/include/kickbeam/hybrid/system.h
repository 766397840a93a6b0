#pragma once

#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/state.h>
#include <kickbeam/hybrid/structure.h>

#include <Eigen/Core>

#include <memory>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

/// M q̈ + C q̇ + K q = f(t) + Σ eⱼ Fⱼ, with a way to integrate it: what a discretisation hands
/// to Model. Implementations are immutable and safe to share between threads.
///
/// A system may change its basis with the phase, as the paper's method does. It then overrides the
/// members that take a motion or a support, and all others are about its first basis.
class System : public std::enable_shared_from_this<System> {
public:
  virtual ~System() = default;

  virtual const Equations &equations() const = 0;
  virtual const Statics &statics() const = 0;

  virtual std::unique_ptr<Flow> make_flow() const = 0;

  /// See Model::slow_period().
  virtual double slow_period() const = 0;

  /// The relative scatter that the flow alone puts on successive returns of a periodic orbit.
  virtual double noise() const = 0;

  /// The same shapes for a layout with other matrices, or else with other loads only.
  /// Coordinates keep their meaning under small changes.
  virtual std::shared_ptr<const System> rebuild(const Layout &layout,
                                                bool keeps_matrices) const = 0;

  /// What the user should know before trusting results, each with what to do about it.
  virtual std::vector<std::string> warnings() const { return equations().structure->warnings; }

  virtual const Basis &basis(TipSupport = TipSupport::free) const {
    return *equations().structure->basis;
  }
  bool has_one_basis() const { return &basis(TipSupport::free) == &basis(TipSupport::sprung); }

  /// A column e for each port, with y = eᵀq.
  virtual const Eigen::MatrixXd &ports(TipSupport = TipSupport::free) const {
    return equations().ports;
  }
  const Eigen::MatrixXd &ports_of(const Motion &motion) const { return ports(motion.support); }

  /// K⁻¹e, the deflection under a unit force at the first port. If that moves the structure as a
  /// rigid body, a multiple of that motion.
  virtual Eigen::VectorXd static_deflection(TipSupport = TipSupport::free) const {
    return statics().deflections.col(0);
  }

  /// (q̇ᵀM q̇ + qᵀK q)/2, without what any law stores.
  virtual double energy(const Motion &motion) const { return equations().energy(motion); }

  /// The same fields in another basis, as nearly as that allows.
  virtual Motion transfer(const Motion &motion, TipSupport to = TipSupport::free) const {
    return {to, motion.position, motion.velocity};
  }
};

/// For storing or sending a motion: which of a system's bases it is in, as 0 or 1.
inline int basis_number(const Motion &motion) {
  return static_cast<int>(motion.support);
}

/// The reverse. Any @p number but 0 is the second basis.
inline Motion motion_in_basis(int number, Eigen::VectorXd position, Eigen::VectorXd velocity) {
  return {number == 0 ? TipSupport::free : TipSupport::sprung, std::move(position),
          std::move(velocity)};
}

} // namespace kickbeam::hybrid
