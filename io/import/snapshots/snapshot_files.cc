#include "import/snapshots/arrangement.h"
#include "import/snapshots/stated_units.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/result_tables.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kickbeam::io {
namespace {

/// The place of an axis's value in its file.
using PlaceOf = std::function<std::string(Eigen::Index)>;

void require_finite(double value, const std::function<std::string()> &place) {
  if (!std::isfinite(value))
    throw InputError(fmt::format("{}: '{}' is not a finite number", place(), value));
}

void require_ascent(const Eigen::VectorXd &values, std::string_view noun, const PlaceOf &place) {
  for (Eigen::Index i = 1; i < values.size(); ++i)
    if (!(values[i] > values[i - 1]))
      throw InputError(fmt::format(
          "{}: the {}s must ascend, but {} follows {}{}", place(i), noun, values[i], values[i - 1],
          values[i] == values[i - 1] ? ". Remove one of the two, or save more digits" : ""));
}

/// Reads one file after the other. Later ones must repeat the axes of the first.
class SampleReader {
public:
  explicit SampleReader(const SampleLayout &layout) : layout_(layout) {}

  Eigen::MatrixXd read_field(const Array &array, const std::string &quantity) {
    const Arrangement arrangement = arrangement_of(array, layout_);
    units.read(array, arrangement, quantity);
    data.layouts.push_back(fmt::format("{}: {}", array.source, describe(arrangement)));
    const bool is_down = arrangement.has_times_down;
    const auto place = [&](Eigen::Index position, Eigen::Index time) {
      return array.place(arrangement.first_row + (is_down ? time : position),
                         arrangement.first_column + (is_down ? position : time));
    };
    const Eigen::VectorXd &positions = arrangement.positions().values;
    if (positions.size() > rom::max_snapshot_positions)
      throw InputError(
          fmt::format("{}: the limit is {} positions. If these are times, say so with --rows",
                      place(rom::max_snapshot_positions, 0), rom::max_snapshot_positions));
    const PlaceOf position_place =
        places_of(array, arrangement, arrangement.positions(), "--positions");
    const PlaceOf time_place = places_of(array, arrangement, arrangement.times(), "--times");
    take(arrangement.times().values, "time", time_place, data.snapshots.times);

    const auto field = [&](Eigen::Index position, Eigen::Index time) {
      return is_down ? array(arrangement.first_row + time, arrangement.first_column + position)
                     : array(arrangement.first_row + position, arrangement.first_column + time);
    };
    const Eigen::Index count = data.snapshots.times.size();
    const std::vector<Eigen::Index> order =
        ascending_order(positions, position_place, [&](Eigen::Index one, Eigen::Index other) {
          for (Eigen::Index time = 0; time < count; ++time)
            if (field(one, time) != field(other, time))
              return false;
          return true;
        });
    take(
        positions(order), "position", [&](Eigen::Index i) { return position_place(order[i]); },
        data.snapshots.positions);
    Eigen::MatrixXd values(std::ssize(order), count);
    for (Eigen::Index time = 0; time < count; ++time)
      for (Eigen::Index i = 0; i < values.rows(); ++i)
        if (values(i, time) = field(order[i], time); !std::isfinite(values(i, time)))
          require_finite(values(i, time), [&] { return place(order[i], time); });
    if (values.isZero(0.0))
      throw InputError(fmt::format("{}: every value up to here, the end of the file, is zero",
                                   place(positions.size() - 1, count - 1)));
    if (first_file_.empty())
      first_file_ = array.source;
    return values;
  }

  /// One list, or the times and that list, either way round.
  Eigen::VectorXd read_force(const Array &array) {
    const bool is_down = array.rows() >= array.columns();
    const Eigen::Index count = is_down ? array.rows() : array.columns();
    const Eigen::Index last = std::min(array.rows(), array.columns()) - 1;
    if (last < 0 || last > 1)
      throw InputError(fmt::format(
          "{}: it has {} rows of {} numbers, but needs the time and the force, or the force alone",
          array.source, array.rows(), array.columns()));
    const auto list = [&](Eigen::Index which) -> Eigen::VectorXd {
      return Eigen::VectorXd::NullaryExpr(
          count, [&](Eigen::Index i) { return is_down ? array(i, which) : array(which, i); });
    };
    const auto place = [&](Eigen::Index i, Eigen::Index which) {
      return is_down ? array.place(i, which) : array.place(which, i);
    };
    const bool has_times = last == 1 && !layout_.times && !layout_.time_step;
    if (has_times)
      take(
          list(0), "time", [&](Eigen::Index i) { return place(i, 0); }, data.snapshots.times);
    else if (count != data.snapshots.times.size())
      throw InputError(fmt::format("{}: it has {} values, but {} has {} times", array.source, count,
                                   first_file_, data.snapshots.times.size()));
    if (is_down)
      units.read(array,
                 {.first_column = last,
                  .down = {has_times ? SampleAxis::Origin::column : SampleAxis::Origin::option}},
                 "force");
    Eigen::VectorXd force = list(last);
    for (Eigen::Index i = 0; i < count; ++i)
      require_finite(force[i], [&] { return place(i, last); });
    return force;
  }

  SampledData data;
  StatedUnits units;

private:
  static PlaceOf places_of(const Array &array, const Arrangement &arrangement,
                           const SampleAxis &axis, std::string_view option) {
    return [&array, &arrangement, &axis, option](Eigen::Index i) {
      if (axis.origin == SampleAxis::Origin::option)
        return fmt::format("{}, value {}", option, i + 1);
      if (axis.origin == SampleAxis::Origin::column)
        return array.place(arrangement.first_row + i, axis.column);
      return array.place(axis.origin == SampleAxis::Origin::labels ? -1 : 0,
                         arrangement.first_column + i);
    };
  }

  /// Finite element programs list nodes in any order, and once for each element that has them.
  static std::vector<Eigen::Index>
  ascending_order(const Eigen::VectorXd &positions, const PlaceOf &place,
                  const std::function<bool(Eigen::Index, Eigen::Index)> &are_copies) {
    for (Eigen::Index i = 0; i < positions.size(); ++i)
      require_finite(positions[i], [&] { return place(i); });
    std::vector<Eigen::Index> order(positions.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](Eigen::Index i) { return positions[i]; });
    order.erase(std::unique(order.begin(), order.end(),
                            [&](Eigen::Index one, Eigen::Index other) {
                              return positions[one] == positions[other] && are_copies(one, other);
                            }),
                order.end());
    return order;
  }

  /// The files may have been rounded differently, by this share of a step.
  static constexpr double rounding = 0.05;

  void take(const Eigen::VectorXd &values, std::string_view noun, const PlaceOf &place,
            Eigen::VectorXd &known) const {
    for (Eigen::Index i = 0; i < values.size(); ++i)
      require_finite(values[i], [&] { return place(i); });
    require_ascent(values, noun, place);
    if (first_file_.empty())
      known = values;
    for (Eigen::Index i = 0; i < std::min(values.size(), known.size()); ++i)
      if (const double neighbour =
              known[i > 0 ? i - 1 : std::min<Eigen::Index>(1, known.size() - 1)];
          std::abs(values[i] - known[i]) > rounding * std::abs(neighbour - known[i]))
        throw InputError(fmt::format("{}: the {} is {}, but {} has {} there", place(i), noun,
                                     values[i], first_file_, known[i]));
    if (values.size() > known.size())
      throw InputError(fmt::format("{}: there are more {}s than the {} that {} has",
                                   place(known.size()), noun, known.size(), first_file_));
    if (values.size() < known.size())
      throw InputError(fmt::format("{}: the {}s end here, after {} of the {} that {} has",
                                   place(values.size() - 1), noun, values.size(), known.size(),
                                   first_file_));
  }

  const SampleLayout &layout_;
  std::string first_file_;
};

void write_samples(OutputFolder &folder, const std::string &name,
                   const std::vector<std::string> &header, const Eigen::VectorXd &times,
                   const Eigen::MatrixXd &values) {
  write_table(folder, name, [&](TableWriter &csv) {
    csv.begin(header);
    for (Eigen::Index row = 0; row < times.size(); ++row) {
      csv.add(times[row]);
      for (const double value : values.col(row))
        csv.add(value);
      csv.end_row();
    }
  });
}

} // namespace

void write_snapshots(OutputFolder &folder, const rom::Snapshots &snapshots) {
  std::vector<std::string> header{"t"};
  for (const double position : snapshots.positions)
    header.push_back(format_number(position));
  write_samples(folder, "displacement.csv", header, snapshots.times, snapshots.displacement);
  write_samples(folder, "velocity.csv", header, snapshots.times, snapshots.velocity);
  if (snapshots.force.size() > 0)
    write_samples(folder, "force.csv", {"t", "force"}, snapshots.times,
                  snapshots.force.transpose());
}

SampledData read_snapshots(const ArraySource &displacement, const ArraySource &velocity,
                           const ArraySource &force, const SampleLayout &layout) {
  SampleReader reader(layout);
  rom::Snapshots &snapshots = reader.data.snapshots;
  snapshots.displacement = reader.read_field(displacement(), "displacement");
  if (velocity)
    snapshots.velocity = reader.read_field(velocity(), "velocity");
  if (force)
    snapshots.force = reader.read_force(force());
  reader.units.report(reader.data);
  return std::move(reader.data);
}

Eigen::VectorXd as_list(const Array &array) {
  if (std::min(array.rows(), array.columns()) != 1)
    throw InputError(
        fmt::format("{}: it must be one row or one column, but has {} rows of {} numbers",
                    array.source, array.rows(), array.columns()));
  return array.stored.reshaped();
}

} // namespace kickbeam::io
