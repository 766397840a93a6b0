#include "boundedness.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::dynamics {

bool may_grow_for_ever(const hybrid::Model &model, bool goes_on_switching) {
  constexpr Eigen::Index most_rows_for_modes = 600;
  // A beat of two frequencies that are further apart ends within the returns of any effort.
  constexpr double resonance_width = 1e-3;
  const hybrid::Layout &layout = model.layout();
  const hybrid::System &system = model.system();
  if (!layout.is_damped() || !layout.drive.empty())
    return true;
  const hybrid::Equations &equations = system.equations();
  if (equations.structure->plain_stiffness || model.size() > most_rows_for_modes)
    return false;

  const hybrid::UndampedModes modes = equations.modes();
  const Eigen::MatrixXd damping = modes.shapes.transpose() * equations.damping() * modes.shapes;
  const double rate = 2 * std::numbers::pi / model.slow_period();
  // Less damping takes 10¹¹ periods to show, or is the round-off of the greatest.
  const double negligible = 1e-12 * rate + 1e-15 * damping.diagonal().maxCoeff();
  const auto has_undamped_mode = [&](double frequency) {
    std::vector<Eigen::Index> near;
    for (Eigen::Index i = 0; i < modes.frequencies.size(); ++i)
      if (std::abs(modes.frequencies[i] - frequency) <= resonance_width * frequency)
        near.push_back(i);
    return !near.empty() && dense::symmetric_eigenpairs(damping(near, near)).values[0] < negligible;
  };
  const auto resonates = [&](const hybrid::TimeLaw &law) {
    return has_undamped_mode(law.order * rate);
  };
  if (has_undamped_mode(rate) || std::ranges::any_of(layout.time_laws, resonates))
    return true;
  const bool is_free =
      modes.frequencies[0] == 0.0 &&
      (!goes_on_switching || system.statics().drifts.size() + system.statics().slides.size() > 0);
  return is_free && (has_undamped_mode(0.0) || layout.has_constant_load() ||
                     layout.has_waveforms() || goes_on_switching);
}

} // namespace kickbeam::dynamics
