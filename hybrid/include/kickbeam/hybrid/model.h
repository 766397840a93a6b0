#pragma once

#include <kickbeam/hybrid/basis.h>
#include <kickbeam/hybrid/beam.h>
#include <kickbeam/hybrid/case.h>
#include <kickbeam/hybrid/errors.h>
#include <kickbeam/hybrid/oscillator.h>
#include <kickbeam/hybrid/state.h>

#include <Eigen/Core>

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace kickbeam::hybrid {

class System;
struct Layout;

/// A case, discretised in space and ready to be integrated. All its inputs and results are in the
/// user's units. Copies are cheap, and threads may share one.
class Model {
public:
  /// Makes the model of another case in the same way.
  using Discretizer = std::function<Model(const Case &)>;

  /// Users get a model from the discretize() of a solver, or from rom::reduce().
  Model(const Oscillator &oscillator, Beam beam, std::shared_ptr<const System> system);
  Model(const Layout &layout, std::optional<Beam> beam, std::shared_ptr<const System> system,
        Discretizer discretizer);

  const Case &description() const;
  const Layout &layout() const { return *layout_; }
  const System &system() const { return *system_; }

  /// The shapes of the coordinates. Only the modal model of the paper's oscillator has a second
  /// set, so ask for those of a motion wherever there is one.
  const Basis &basis(TipSupport support = TipSupport::free) const;
  const Basis &basis_of(const Motion &motion) const { return basis(motion.support); }

  /// All the sets, in the order of basis_number().
  std::vector<const Basis *> bases() const;

  /// Each throws InputError if the case has none.
  const Oscillator &oscillator() const;
  const Beam &beam() const;

  /// The number of degrees of freedom.
  Eigen::Index size() const;

  /// Those of the attachments that switch, in the order of State::attachments.
  std::vector<std::string> attachment_names() const;

  /// Another case, discretised in the same way. Only what the change touches is computed again: no
  /// gap, limit, constant force or kick costs anything, and the forcing needs no new eigenvalues.
  Model with_case(Case description) const;

  /// The same for one number of the case, by a name that number_of() knows.
  Model with(std::string_view name, double value) const;
  Model with(const Parameter &parameter, double value) const;
  Model with(const Oscillator &oscillator) const;

  /// Both fields take the shape of the static deflection under a load at the output point, scaled
  /// to @p tip there. With the paper's tip law, that point is the tip.
  State start(const PointMotion &tip) const;

  /// The state whose fields are nearest, in the mean square, to a @p state of a model of a similar
  /// structure.
  State nearest_state(const Model &other, const State &state) const;

  /// The image under w → −w and a shift by half a forcing period, in a case that has this symmetry.
  State mirror(const State &state) const;

  /// The motion of the output point, under its name and its first name.
  PointMotion output_motion(const Motion &motion) const;
  PointMotion tip(const Motion &motion) const { return output_motion(motion); }

  /// Kinetic and elastic energy, and that of the tip's spring if the motion's support has it.
  double energy(const Motion &motion) const;

  double kinetic_energy(const Motion &motion) const;

  /// Kinetic and elastic energy, and what the laws store in the states of these @p attachments.
  double total_energy(const Motion &motion, std::span<const AttachmentState> attachments) const;

  /// The displacement w, or its first or second @p derivative along the beam, at @p points. For
  /// matrices those are the numbers of degrees of freedom.
  Eigen::VectorXd displacement(const Motion &motion, const Eigen::VectorXd &points,
                               int derivative = 0) const;

  /// The same for the velocity ẇ.
  Eigen::VectorXd velocity(const Motion &motion, const Eigen::VectorXd &points,
                           int derivative = 0) const;

  /// A scale for times: the forcing period, or else about that of the lowest elastic mode with all
  /// attachments open.
  double slow_period() const;

  /// What the user should know before trusting results, each with what to do about it.
  std::vector<std::string> warnings() const;

private:
  std::shared_ptr<const Layout> layout_;
  /// Null for matrices.
  std::shared_ptr<const Beam> beam_;
  std::shared_ptr<const System> system_;
  std::shared_ptr<const Discretizer> discretizer_;
};

} // namespace kickbeam::hybrid
