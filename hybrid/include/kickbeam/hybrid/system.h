#pragma once

#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/flow.h>
#include <kickbeam/hybrid/oscillator.h>
#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

#include <memory>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

struct ModalForm;

/// M q̈ + C q̇ + K q = f e for both supports, with a way to integrate it: what a discretisation
/// hands to Model. Implementations are immutable and safe to share between threads.
class System : public std::enable_shared_from_this<System> {
public:
  virtual ~System() = default;

  virtual const Basis &basis(Support support) const = 0;

  /// e, with y = eᵀq.
  virtual const Eigen::VectorXd &tip(Support support) const = 0;

  /// K⁻¹e, the deflection under a unit tip force.
  virtual const Eigen::VectorXd &static_deflection(Support support) const = 0;

  /// (q̇ᵀM q̇ + qᵀK q)/2, with the tip mass, and with the spring if the support has it.
  virtual double energy(const Motion &motion) const = 0;

  /// The same fields in the basis of another support, as nearly as that basis allows.
  virtual Motion transfer(const Motion &motion, Support to) const = 0;

  virtual std::unique_ptr<Flow> make_flow() const = 0;

  /// The relative scatter that the flow alone puts on successive returns of a periodic orbit.
  virtual double noise() const = 0;

  /// The same discretisation for another tip mass, spring or damping. Coordinates of the free
  /// support keep their meaning under small changes.
  virtual std::shared_ptr<const System> rebuild(const Oscillator &oscillator) const = 0;

  /// Null if the coordinates are not those of normal modes.
  virtual const ModalForm *modal_form() const { return nullptr; }

  /// What the user should know before trusting results, each with what to do about it.
  virtual std::vector<std::string> warnings() const { return {}; }
};

} // namespace kickbeam::hybrid
