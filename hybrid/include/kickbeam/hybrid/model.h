#pragma once

#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/beam.h>
#include <kickbeam/hybrid/oscillator.h>
#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

#include <memory>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

class System;

/// An oscillator on a beam, discretised in space and ready to be integrated. All its inputs and
/// results are in the user's units. Copies are cheap, and threads may share one.
class Model {
public:
  /// Users get a model from modal::discretize(), fem::discretize() or rom::reduce().
  Model(const Oscillator &oscillator, Beam beam, std::shared_ptr<const System> system);

  const Oscillator &oscillator() const { return oscillator_; }
  const Beam &beam() const { return *beam_; }
  const System &system() const { return *system_; }
  const Basis &basis(Support support) const;

  /// The number of degrees of freedom.
  Eigen::Index size() const;

  /// The same beam and discretisation with other parameters. A change of the kick, the zone or the
  /// critical speed costs nothing; any other rebuilds the system.
  Model with(const Oscillator &oscillator) const;
  Model with(const Parameter &parameter, double value) const;

  /// Both fields take the shape of the static deflection under a tip load, scaled to @p tip.
  State start(const Tip &tip) const;

  Tip tip(const Motion &motion) const;

  /// Kinetic and bending energy, and the spring's if the motion's support has it.
  double energy(const Motion &motion) const;

  /// The displacement w, or its first or second @p derivative along the beam, at @p points.
  Eigen::VectorXd displacement(const Motion &motion, const Eigen::VectorXd &points,
                               int derivative = 0) const;

  /// The same for the velocity ẇ.
  Eigen::VectorXd velocity(const Motion &motion, const Eigen::VectorXd &points,
                           int derivative = 0) const;

  /// The period of the lowest mode without the spring by Rayleigh's quotient: a scale for times.
  double slow_period() const;

  /// What the user should know before trusting results, each with what to do about it.
  std::vector<std::string> warnings() const;

private:
  Oscillator oscillator_;
  std::shared_ptr<const Beam> beam_;
  std::shared_ptr<const System> system_;
};

} // namespace kickbeam::hybrid
