#pragma once

#include <kickbeam/dynamics/settle.h>
#include <kickbeam/modal/discretize.h>

namespace kickbeam::tests {

inline const hybrid::Trajectory &paper_cycle() {
  static const hybrid::Trajectory cycle = dynamics::settle(modal::discretize({})).trajectory;
  return cycle;
}

} // namespace kickbeam::tests
