#pragma once

#include <functional>
#include <string_view>

namespace kickbeam::benchmarks {

/// A part of `kickbeam_benchmark [SECTION...]`, which prints its own table. Defining one at
/// namespace scope adds it to the program.
struct Section {
  Section(std::string_view name, std::string_view title, void (*run)()) noexcept;
};

/// Two masses and a stop, with the numbers of NLvib's example 03.
inline constexpr const char *two_masses_case = R"(
matrices = {mass = [[1, 0], [0, 1]], stiffness = [[1, -1], [-1, 2]]}
damping.stiffness_proportional = 0.03
stop = {at = 1, gap = 1, stiffness = 100}
force = {at = 2, amplitude = 0.1}
forcing.frequency = 0.635
output.at = 2
)";

/// The least processor time of @p work in seconds, summed over threads, out of @p repetitions.
double cpu_seconds(const std::function<void()> &work, int repetitions = 3);

/// The same for the time that passes, which is the measure of parallel work.
double wall_seconds(const std::function<void()> &work, int repetitions = 3);

/// The yardstick: the processor time of one period of the paper's cycle by dopri5 with 25 modes.
double dopri5_seconds_per_period();

} // namespace kickbeam::benchmarks
