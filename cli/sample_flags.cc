#include "sample_flags.h"

#include "context.h"

#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/io/snapshot_files.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <sstream>

namespace kickbeam::cli {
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

std::vector<Option> SampleFlags::options() {
  return {
      text_option("--displacement", "FILE",
                  "Sampled displacement, as text, FILE.npy or FILE.mat:NAME", displacement_),
      text_option("--velocity", "FILE", "Sampled velocity; default: derived from the displacement",
                  velocity_),
      text_option("--force", "FILE", "The kick; default: rebuilt from the tip's motion", force_),
      text_option("--positions", "X|FILE",
                  "Those of the samples: FROM:TO:COUNT, a list with commas, or a file", positions_),
      text_option("--times", "T|FILE", "The same for their times, or the time step", times_),
      text_option("--rows", "times|positions",
                  "What runs down the rows, where a file leaves that open", rows_)};
}

bool SampleFlags::are_given() const {
  if (!displacement_ && (velocity_ || force_ || positions_ || times_ || rows_))
    throw InputError("sampled data need --displacement FILE");
  if (rows_ && rows_ != "times" && rows_ != "positions")
    throw InputError(
        fmt::format("--rows must be times or positions, but is {}", io::quote(*rows_)));
  return displacement_.has_value();
}

std::string SampleFlags::names() const {
  return displacement_.value_or("") + (velocity_ ? " and " + *velocity_ : "");
}

rom::Snapshots SampleFlags::read(Context &context, double length) const {
  io::SampleLayout layout{.length = length};
  if (const std::optional<Matrices> &matrices = context.problem().matrices)
    layout.usual_positions = hybrid::all_points(*matrices);
  if (positions_)
    layout.positions = axis_from(*positions_, "--positions");
  if (times_ && io::parse_number(*times_))
    layout.time_step = io::finite_number(*times_, "the step of --times");
  else if (times_)
    layout.times = axis_from(*times_, "--times");
  if (rows_)
    layout.has_times_down = rows_ == "times";

  io::SampledData data =
      io::read_snapshots(source_of(displacement_), source_of(velocity_), source_of(force_), layout);
  for (const std::string &text : data.layouts)
    context.print("read", text);
  std::vector<std::string> units;
  for (const auto &[quantity, unit] : data.units)
    units.push_back(fmt::format("{} in {}", quantity, unit));
  if (!units.empty())
    context.print("units", fmt::format("{}; taken to be the case's, and not converted",
                                       fmt::join(units, ", ")));
  if (!velocity_)
    context.print("velocity", "derived from the displacement, which adds to the uncertainty");
  context.warn(data.warnings);
  context.json()["samples"] = {{"positions", data.snapshots.positions.size()},
                               {"times", data.snapshots.times.size()},
                               {"layouts", data.layouts},
                               {"units", data.units},
                               {"derived_velocity", !velocity_}};
  return std::move(data.snapshots);
}

} // namespace kickbeam::cli
