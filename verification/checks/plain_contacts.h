#pragma once

// Rigid laws, and friction that a stop presses or a surface carries, once more from their keys.

#include "checks/plain_structure.h"

namespace kickbeam::verification {

struct PlainContact {
  PlainContact(const hybrid::Model &model, std::size_t law);

  /// Unless it is one of those laws, the formula of its kind serves instead.
  bool is_linked = false;
  bool is_friction = false;
  /// Zero if it is rigid.
  double stiffness = 0.0;
  /// Of a stop: +1 for a wall above, and −1 for one below.
  std::vector<double> walls;
  double gap = 0.0;
  double restitution = 0.0;
  /// Of friction. With a presser, the limits are coefficients.
  double sticking = 0.0;
  double sliding = 0.0;
  double speed = 0.0;
  std::optional<std::size_t> presser;

  /// That of a stop's walls which is nearest to a @p position.
  double wall_at(double position) const {
    return walls.size() == 1 ? walls[0] : std::copysign(1.0, position);
  }

  /// The normal force among the @p forces of all laws, or else 1.
  double pressure(const Eigen::VectorXd &forces) const {
    return presser ? std::abs(forces[static_cast<Eigen::Index>(*presser)]) : 1.0;
  }
};

std::vector<PlainContact> plain_contacts(const hybrid::Model &model);

/// Takes those laws through the samples of a record. No formula gives the force of a rigid law, so
/// that is the record's: momentum_residual() holds it against the equations of motion.
class ContactFollower {
public:
  explicit ContactFollower(const hybrid::Trajectory &record);

  bool follows(std::size_t law) const { return contacts_[law].is_linked; }

  /// Adds their forces, impulses and works to a @p sample that has those of all other laws.
  void complete(const PlainStructure &plain, PlainSample &sample);

private:
  double follow_slider(std::size_t law, double position, double pressure, double elapsed);

  const hybrid::Trajectory &record_;
  std::vector<PlainContact> contacts_;
  /// At the last sample.
  const hybrid::Segment *segment_ = nullptr;
  double time_ = 0.0;
  Eigen::VectorXd velocity_;
  std::vector<double> sliders_, energies_;
};

/// How far those laws are broken in a @p record. Each kind of breach is relative to its own scale.
double contact_residual(const PlainStructure &plain, const hybrid::Trajectory &record);

} // namespace kickbeam::verification
