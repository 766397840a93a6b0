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

  const Case shaken{.beam = {.ends = {End::clamped, End::free}},
                    .damping = {.mass_proportional = 0.4, .stiffness_proportional = 1e-3},
                    .attachments = {Stop{.at = 0.9, .gap = 0.1, .stiffness = 500, .damping = 0.5}},
                    .forcing = {.frequency = 4, .base_acceleration = 1}};
  const auto steady = dynamics::settle(fem::discretize(shaken));
  const auto small = rom::reduce(steady.trajectory).model;
  const double peak = dynamics::extremes_of(dynamics::settle(small).trajectory).peak_forces.at(0);
  const bool is_right = std::abs(peak - 9.80) < 0.05 &&
                        std::abs(meshed.cycle_time - cycle.cycle_time) < 1e-7 &&
                        reduction.dimension == 8 && diagram.values == 101;
  return is_right ? 0 : 1;
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
