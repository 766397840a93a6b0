// Some kinds of attachment have several laws, among which their keys choose. Each further law is a
// function that extends its kind.

#pragma once

#include <kickbeam/hybrid/kinds.h>

#include <vector>

namespace kickbeam::hybrid {

/// +1 for a wall of the @p stop above, and −1 for one below.
std::vector<double> walls_of(const Attachment &stop);

/// The forces at which friction begins to slip and against which it slides.
struct FrictionLimits {
  /// Throws KeyError if they are missing, or the wrong way round.
  explicit FrictionLimits(const Attachment &friction);

  /// The transition by which it begins to slip toward one @p side. States 1 and 2 slip upward and
  /// downward, and the guards 0 and 1 of the state that sticks lead there.
  Transition slip(double side) const;

  /// The law of these three @p states.
  Law law(std::vector<LawState> states, decltype(Law::enter) enter) const;

  double sticking, sliding;
  double speed;
  double coefficient;
};

} // namespace kickbeam::hybrid
