#include <kickbeam/kickbeam.h>

#include <cmath>
#include <iostream>

int main() try {
  using namespace kickbeam;
  const hybrid::Oscillator oscillator{.kick = 12.95};
  const hybrid::Model full = modal::discretize(oscillator, {.modes = 25});
  const auto cycle = dynamics::settle(full);
  const auto reduction = rom::reduce(cycle.trajectory, {.closure_tolerance = 1e-4});
  const auto diagram = dynamics::sweep(reduction.model, {.from = 12.45, .to = 12.95, .step = 5e-3});
  const auto meshed = dynamics::settle(fem::discretize(oscillator));

  std::cout << cycle.cycle_time << ' ' << reduction.dimension << ' ' << diagram.values << '\n';
  const bool is_right = std::abs(meshed.cycle_time - cycle.cycle_time) < 1e-7 &&
                        reduction.dimension == 8 && diagram.values == 101;
  return is_right ? 0 : 1;
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
