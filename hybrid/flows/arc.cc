#include <kickbeam/hybrid/flow.h>

#include <algorithm>

namespace kickbeam::hybrid {

void Flow::jump(const Motion &change) {
  const Motion before = motion();
  set_motion(
      {before.support, before.position + change.position, before.velocity + change.velocity});
}

Extremum Arc::greatest(const Guard &signal, double known) const {
  const double first = signal.gap(port(signal.port, 0.0));
  Extremum best{0.0, std::max(first, known)};
  read({.gaps = {&signal, 1}},
       [&best](const Panel &panel) { panel.raise(best, {}, panel.outline({}), 1.0); });
  return best.value > known ? best : Extremum{0.0, first};
}

} // namespace kickbeam::hybrid
