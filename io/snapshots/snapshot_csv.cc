#include "number_table.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/csv_writer.h>
#include <kickbeam/io/snapshot_csv.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::io {
namespace {

constexpr std::size_t max_snapshot_file_bytes = 4096 * mebibyte;

/// The positions or the times of a file. Those of the first file must ascend, and those of later
/// files must repeat them.
class SampleAxis {
public:
  explicit SampleAxis(std::string_view noun) : noun_(noun) {}

  void take(NumberTable &table, std::size_t column) {
    const double value = table.number(column);
    if (!first_file_.empty())
      require_match(table, column, value);
    else if (!values_.empty() && !(value > values_.back()))
      throw InputError(fmt::format(
          "{}: the {}s must ascend, but {} follows {}{}", table.place(column), noun_, value,
          values_.back(),
          value == values_.back() ? ". Remove one of the two, or save more digits" : ""));
    else
      values_.push_back(value);
    ++taken_;
  }

  /// After the last value of a file. The next would have been in this @p column.
  void finish(const NumberTable &table, std::size_t column) {
    if (taken_ < values_.size())
      throw InputError(fmt::format("{}: the {}s end here, after {} of the {} that {} has",
                                   table.place(column), noun_, taken_, values_.size(),
                                   first_file_));
    if (first_file_.empty())
      first_file_ = table.name();
    taken_ = 0;
  }

  Eigen::Index size() const { return std::ssize(values_); }
  Eigen::VectorXd values() const { return Eigen::VectorXd::Map(values_.data(), size()); }

private:
  /// The files may have been rounded differently.
  void require_match(const NumberTable &table, std::size_t column, double value) const {
    if (taken_ == values_.size())
      throw InputError(fmt::format("{}: there are more {}s than the {} that {} has",
                                   table.place(column), noun_, values_.size(), first_file_));
    const double expected = values_[taken_];
    const double neighbour =
        values_[taken_ > 0 ? taken_ - 1 : std::min<std::size_t>(1, size() - 1)];
    if (std::abs(value - expected) > 0.05 * std::abs(neighbour - expected))
      throw InputError(fmt::format("{}: the {} is {}, but {} has {} there", table.place(column),
                                   noun_, value, first_file_, expected));
  }

  std::string_view noun_;
  std::vector<double> values_;
  std::string first_file_;
  std::size_t taken_ = 0;
};

/// The rest of the table: a time and @p count values in each row, which become a column.
Eigen::MatrixXd read_samples(NumberTable &table, Eigen::Index count, SampleAxis &times) {
  Eigen::MatrixXd values(count, std::max<Eigen::Index>(times.size(), 64));
  Eigen::Index rows = 0;
  for (const auto width = static_cast<std::size_t>(count) + 1; table.next_row(); ++rows) {
    if (table.width() != width)
      throw InputError(fmt::format("{}: the row has {} cells, but needs {}",
                                   table.place(std::min(table.width(), width)), table.width(),
                                   width));
    if ((rows + 1) * count > rom::max_snapshot_values)
      throw InputError(fmt::format("{}: the limit of {} values is reached. Use a shorter record",
                                   table.place(0), rom::max_snapshot_values));
    times.take(table, 0);
    if (rows == values.cols())
      values.conservativeResize(Eigen::NoChange, rows + rows / 2);
    for (Eigen::Index i = 0; i < count; ++i)
      values(i, rows) = table.number(i + 1);
  }
  if (rows == 0)
    throw InputError(fmt::format("{}: no row of numbers follows the header", table.place(0)));
  times.finish(table, 0);
  values.conservativeResize(Eigen::NoChange, rows);
  return values;
}

Eigen::MatrixXd read_field(LineReader lines, SampleAxis &positions, SampleAxis &times) {
  NumberTable table(std::move(lines));
  table.next_row();
  if (table.width() > static_cast<std::size_t>(rom::max_snapshot_positions) + 1)
    throw InputError(fmt::format("{}: the limit is {} positions. Is each row one time?",
                                 table.place(rom::max_snapshot_positions + 1),
                                 rom::max_snapshot_positions));
  try {
    for (std::size_t column = 1; column < table.width(); ++column)
      positions.take(table, column);
  } catch (const InputError &error) {
    throw InputError(fmt::format("{}. The header must give the positions, as in t,0,0.01,0.02,...",
                                 error.what()));
  }
  positions.finish(table, table.width());

  Eigen::MatrixXd field = read_samples(table, positions.size(), times);
  if (field.isZero(0.0))
    throw InputError(fmt::format("{}: every value up to here, the end of the file, is zero",
                                 table.place(field.rows())));
  return field;
}

Eigen::VectorXd read_force(LineReader lines, SampleAxis &times) {
  NumberTable table(std::move(lines));
  if (table.has_header())
    table.next_row();
  return read_samples(table, 1, times).transpose();
}

void write_samples(OutputFolder &folder, const std::string &name,
                   const std::vector<std::string> &header, const Eigen::VectorXd &times,
                   const Eigen::MatrixXd &values) {
  folder.write(name, [&](std::ostream &stream) {
    CsvWriter csv(stream, header);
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

rom::Snapshots read_snapshots(LineReader displacement, LineReader velocity,
                              std::optional<LineReader> force) {
  SampleAxis positions("position");
  SampleAxis times("time");
  rom::Snapshots snapshots;
  snapshots.displacement = read_field(std::move(displacement), positions, times);
  snapshots.velocity = read_field(std::move(velocity), positions, times);
  if (force)
    snapshots.force = read_force(std::move(*force), times);
  snapshots.positions = positions.values();
  snapshots.times = times.values();
  return snapshots;
}

rom::Snapshots read_snapshots(const std::filesystem::path &displacement,
                              const std::filesystem::path &velocity,
                              const std::optional<std::filesystem::path> &force) {
  const auto open = [](const std::filesystem::path &file) {
    return LineReader(file, max_snapshot_file_bytes);
  };
  LineReader displacement_lines = open(displacement);
  LineReader velocity_lines = open(velocity);
  return read_snapshots(std::move(displacement_lines), std::move(velocity_lines),
                        force ? std::optional(open(*force)) : std::nullopt);
}

} // namespace kickbeam::io
