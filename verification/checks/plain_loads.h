#pragma once

// The time laws of a case's loads once more, as formulas in their keys. They use no polynomial
// pieces, and nothing of how a layout collects them.

#include <kickbeam/hybrid/case.h>

#include <functional>
#include <vector>

namespace kickbeam::verification {

/// The part of a load that varies, with its amplitude and the scale of its signal.
struct PlainLaw {
  /// Where ωt is the angle, at this time on the clock of the signals.
  std::function<double(double angle, double time)> value{};
  /// Until when it is smooth from a time on, and turns by half a radian at most.
  std::function<double(double time)> smooth_until{};
  /// It is zero before the first time. From the second on it does nothing new.
  double onset = 0.0;
  double end = 0.0;
};

/// Whether a @p load is anything but a force at a point, with a constant and sin ωt.
bool is_general_load(const Attachment &load);

/// The attachments of a valid case, with forcing.base_acceleration as one more base.
std::vector<Attachment> attachments_with_base(const Case &description);

/// That of a base, as in Forcing::base_direction.
int direction_of(const Attachment &base);

/// That of a force, a base or an unbalance of a valid case.
PlainLaw plain_law(const Case &description, const Attachment &load);

/// The first time after this one at which any of the @p laws needs a new panel.
double next_break(const std::vector<PlainLaw> &laws, double time);

} // namespace kickbeam::verification
