#include "samples.h"

#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/io/snapshot_files.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <sstream>

namespace kickbeam::analysis {
namespace {

/// A list with commas, FROM:TO:COUNT, or a file.
Eigen::VectorXd axis_from(const std::string &text, const std::string &option) {
  const char separator = text.find(',') != std::string::npos ? ',' : ':';
  std::vector<double> numbers;
  std::istringstream items(text);
  for (std::string item; std::getline(items, item, separator);) {
    if (!io::parse_number(item) && numbers.empty())
      return io::as_list(io::read_array(text));
    numbers.push_back(io::finite_number(item, "each value of " + option));
  }
  if (separator == ',' || numbers.size() == 1)
    return Eigen::VectorXd::Map(numbers.data(), std::ssize(numbers));
  if (numbers.size() != 3 || numbers[2] != std::round(numbers[2]) || numbers[2] < 2 ||
      numbers[2] > rom::max_snapshot_values)
    throw InputError(fmt::format(
        "{} must be FROM:TO:COUNT, as in 0:1:100, a list with commas or a file, but is {}", option,
        io::quote(text)));
  return Eigen::VectorXd::LinSpaced(std::lround(numbers[2]), numbers[0], numbers[1]);
}

io::ArraySource source_of(const std::optional<std::string> &file) {
  return file ? [name = *file] { return io::read_array(name); } : io::ArraySource();
}

} // namespace

rom::Snapshots read_samples(Context &context, const ReduceOptions &options, double length) {
  io::SampleLayout layout{.length = length};
  if (const std::optional<Matrices> &matrices = context.problem().matrices)
    layout.usual_positions = hybrid::all_points(*matrices);
  if (options.positions)
    layout.positions = axis_from(*options.positions, "--positions");
  if (options.times && io::parse_number(*options.times))
    layout.time_step = io::finite_number(*options.times, "the step of --times");
  else if (options.times)
    layout.times = axis_from(*options.times, "--times");
  if (options.rows)
    layout.has_times_down = options.rows == "times";

  io::SampledData data =
      io::read_snapshots(source_of(options.displacement), source_of(options.velocity),
                         source_of(options.force), layout);
  for (const std::string &text : data.layouts)
    context.print("read", text);
  std::vector<std::string> units;
  for (const auto &[quantity, unit] : data.units)
    units.push_back(fmt::format("{} in {}", quantity, unit));
  if (!units.empty())
    context.print("units", fmt::format("{}; taken to be the case's, and not converted",
                                       fmt::join(units, ", ")));
  if (!options.velocity)
    context.print("velocity", "derived from the displacement, which adds to the uncertainty");
  context.warn(data.warnings);
  context.json()["samples"] = {{"positions", data.snapshots.positions.size()},
                               {"times", data.snapshots.times.size()},
                               {"layouts", data.layouts},
                               {"units", data.units},
                               {"derived_velocity", !options.velocity}};
  return std::move(data.snapshots);
}

} // namespace kickbeam::analysis
