#include "import/snapshots/arrangement.h"

#include "import/snapshots/label.h"
#include "import/snapshots/preamble.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>

namespace kickbeam::io {
namespace {

using Eigen::Index;
using Eigen::VectorXd;

/// What the labels settle.
struct HeaderReading {
  std::optional<bool> has_times_down{};
  /// Above bare numbers, the corner may name either axis, though it mostly names its column.
  bool is_certain = true;
  /// The columns before the field, and the one of them that is an axis.
  std::optional<Index> first_column{};
  Index axis_column = 0;
  /// Those of the field's columns, if all have one.
  std::optional<VectorXd> numbers{};
};

VectorXd column_of(const Array &array, Index column, Index first_row) {
  return VectorXd::NullaryExpr(array.rows() - first_row,
                               [&](Index i) { return array(first_row + i, column); });
}

VectorXd row_of(const Array &array, Index row, Index first_column) {
  return VectorXd::NullaryExpr(array.columns() - first_column,
                               [&](Index i) { return array(row, first_column + i); });
}

/// Up to three columns may come first: an index and the time, or x, y and z.
HeaderReading read_header(const Array &array) {
  HeaderReading header;
  if (!array.row_label.empty())
    header = {.has_times_down = Label(array.row_label).quantity == Quantity::time,
              .first_column = 1};
  const Index most = std::min<Index>(3, std::ssize(array.labels) - 1);
  double widest = -1.0;
  Index lead = 0;
  for (; lead < most && array.row_label.empty(); ++lead) {
    const Label label(array.labels[lead]);
    if (label.number)
      break;
    if (label.quantity == Quantity::unknown || header.has_times_down == true)
      continue;
    const VectorXd values = column_of(array, lead, 0);
    // Of several coordinates, the beam runs along the one that varies most.
    const double spread =
        label.name.starts_with("node") ? 0.0 : values.maxCoeff() - values.minCoeff();
    if (label.quantity == Quantity::time || spread > widest)
      header.axis_column = lead;
    widest = std::max(widest, spread);
    header.has_times_down = label.quantity == Quantity::time;
    header.first_column = lead + 1;
  }
  if (!array.row_label.empty())
    lead = 1;
  if (array.labels.empty() || !are_numbered(array.labels, lead))
    return header;

  header.first_column = lead;
  header.numbers = VectorXd::NullaryExpr(array.columns() - lead, [&](Index i) {
    return Label(array.labels[lead + i]).number.value();
  });
  const Quantity across = Label(array.labels.back()).quantity;
  if (across != Quantity::unknown)
    header.has_times_down = across == Quantity::position;
  header.is_certain = across != Quantity::unknown || !array.row_label.empty() || lead > 1;
  return header;
}

/// An axis runs one way, but for a fault or two, and is unlike the samples @p beside it.
bool looks_like_axis(const VectorXd &values, const VectorXd &beside) {
  // Neighbouring samples of a smooth field differ by less than the second share.
  constexpr Index steady_tenths = 9;
  constexpr double least_difference = 0.3;
  const Index steps = values.size() - 1;
  if (steps < 1)
    return false;
  const Eigen::ArrayXd changes = values.tail(steps) - values.head(steps);
  return 10 * std::max((changes > 0.0).count(), (changes < 0.0).count()) >= steady_tenths * steps &&
         !((values - beside).norm() < least_difference * values.norm());
}

bool covers(const VectorXd &positions, double length) {
  // The fit needs a position in the last tenth, and the length may have been typed to five digits.
  constexpr double least_reach = 0.9, most_reach = 1.0001;
  return length == 0.0 ||
         (positions.minCoeff() >= 0.0 && positions.maxCoeff() >= least_reach * length &&
          positions.maxCoeff() <= most_reach * length);
}

class LayoutSearch {
public:
  LayoutSearch(const Array &array, const SampleLayout &layout)
      : array_(array), layout_(layout), header_(read_header(array)) {}

  std::vector<Arrangement> all() const {
    std::vector<Arrangement> found;
    const std::optional<bool> stated = layout_.has_times_down ? layout_.has_times_down
                                       : header_.is_certain   ? header_.has_times_down
                                                              : std::nullopt;
    for (const bool has_times_down : {true, false})
      for (const Index first_row : {0, 1})
        for (const Index first_column : {0, 1})
          if (stated.value_or(has_times_down) == has_times_down &&
              !(first_row == 1 && header_.numbers) && !(first_column == 1 && header_.first_column))
            if (Arrangement trial{has_times_down, first_row,
                                  header_.first_column.value_or(first_column)};
                complete(trial))
              found.push_back(std::move(trial));
    return found;
  }

  /// Unless the corner suggests the opposite.
  bool is_likely(const Arrangement &arrangement) const {
    return header_.has_times_down.value_or(arrangement.has_times_down) ==
           arrangement.has_times_down;
  }

  [[noreturn]] void refuse() const {
    std::string seen = fmt::format("{}: it has {} rows of {} numbers", array_.source, array_.rows(),
                                   array_.columns());
    if (array_.labels.empty())
      seen += ", and no header";
    else if (!header_.numbers)
      seen += fmt::format(", below labels such as {} that are no positions or times",
                          quote(unnumbered_label()));
    std::vector<std::string> given;
    if (layout_.positions)
      given.push_back(fmt::format("the {} of --positions", layout_.positions->size()));
    if (layout_.times)
      given.push_back(fmt::format("the {} of --times", layout_.times->size()));
    const bool has_axis =
        header_.first_column > 0 ||
        (array_.columns() > 1 && looks_like_axis(column_of(array_, 0, 0), column_of(array_, 1, 0)));
    const bool has_times = layout_.times || layout_.time_step;
    const std::string positions = "--positions, such as 0:1:100 or a file";
    const std::string times = "--times, such as the step 0.001 or a file";
    std::string advice;
    if (has_axis && !header_.numbers && !layout_.positions && !has_times)
      advice =
          header_.has_times_down
              ? (*header_.has_times_down ? positions : times)
              : fmt::format("{}, if its first column has the times; or {}, if it has the positions",
                            positions, times);
    else if (!has_axis && !has_times)
      advice = layout_.positions || header_.numbers ? times
                                                    : fmt::format("{}, and {}", positions, times);
    else if (!layout_.positions && !header_.numbers)
      advice = positions;
    if (!given.empty())
      seen += fmt::format(". They {} {}", advice.empty() ? "do not fit" : "need more than",
                          fmt::join(given, " and "));
    throw InputError(advice.empty() ? seen : fmt::format("{}. Give {}", seen, advice));
  }

private:
  std::string unnumbered_label() const {
    const auto found = std::find_if(array_.labels.begin() + 1, array_.labels.end(),
                                    [](const std::string &text) { return !Label(text).number; });
    return found == array_.labels.end() ? array_.labels.back() : *found;
  }

  /// Puts what the options give in the place of the file's @p own, and tells whether it is whole.
  bool complete(SampleAxis &own, bool is_time, Index count) const {
    if (is_time && layout_.time_step)
      own = {.values = *layout_.time_step *
                       VectorXd::LinSpaced(count, 0.0, static_cast<double>(count - 1))};
    else if (const std::optional<VectorXd> &given = is_time ? layout_.times : layout_.positions)
      own = {.values = *given};
    else if (!is_time && own.values.size() == 0)
      own = {.values = layout_.usual_positions};
    return own.values.size() == count;
  }

  bool complete(Arrangement &trial) const {
    const Index rows = array_.rows() - trial.first_row;
    const Index columns = array_.columns() - trial.first_column;
    if (rows < 1 || columns < 1)
      return false;
    if (header_.numbers)
      trial.across = {.origin = SampleAxis::Origin::labels, .values = *header_.numbers};
    if (trial.first_row == 1) {
      trial.across = {.origin = SampleAxis::Origin::first_row,
                      .values = row_of(array_, 0, trial.first_column)};
      if (!looks_like_axis(trial.across.values, row_of(array_, 1, trial.first_column)))
        return false;
    }
    if (trial.first_column > 0) {
      trial.down = {SampleAxis::Origin::column, header_.axis_column,
                    column_of(array_, header_.axis_column, trial.first_row)};
      if (!header_.first_column &&
          !looks_like_axis(trial.down.values, column_of(array_, 1, trial.first_row)))
        return false;
    }
    return complete(trial.down, trial.has_times_down, rows) &&
           complete(trial.across, !trial.has_times_down, columns);
  }

  const Array &array_;
  const SampleLayout &layout_;
  HeaderReading header_;
};

/// Drops the arrangements that are not @p preferred, unless none is.
template <typename Predicate>
void narrow(std::vector<Arrangement> &all, const Predicate &preferred) {
  if (std::ranges::any_of(all, preferred))
    std::erase_if(all, [&](const Arrangement &each) { return !preferred(each); });
}

} // namespace

Arrangement arrangement_of(const Array &array, const SampleLayout &layout) {
  const LayoutSearch search(array, layout);
  std::vector<Arrangement> all = search.all();
  // Samples may run one way too. Where nothing names an axis, the positions must be the beam's.
  constexpr double least_reach = 0.5;
  if (array.labels.empty() && !layout.positions && !layout.has_times_down)
    std::erase_if(all, [&](const Arrangement &each) {
      return each.positions().values.maxCoeff() < least_reach * layout.length &&
             each.first_row + each.first_column < 2;
    });
  if (all.empty())
    search.refuse();
  // Times may cover the beam by chance, but hardly with fewer values than the positions have.
  narrow(all, [&](const Arrangement &each) {
    return search.is_likely(each) || each.positions().values.size() < each.times().values.size();
  });
  narrow(all,
         [&](const Arrangement &each) { return covers(each.positions().values, layout.length); });
  narrow(all, [&](const Arrangement &each) {
    return each.positions().values.size() == layout.usual_positions.size();
  });
  narrow(all, [&](const Arrangement &each) { return search.is_likely(each); });
  // What looks like an axis is one, even where an option replaces it.
  narrow(all, [](const Arrangement &each) { return each.first_row == 1; });
  narrow(all, [](const Arrangement &each) { return each.first_column > 0; });
  // A text with both axes is in our own layout unless it says otherwise.
  narrow(all, [&](const Arrangement &each) {
    return !array.lines.empty() && each.has_times_down &&
           each.down.origin != SampleAxis::Origin::option &&
           each.across.origin != SampleAxis::Origin::option;
  });
  if (all.size() > 1)
    throw InputError(fmt::format("{}: its {} rows of {} numbers can be read in two ways: {}; or "
                                 "{}. Say which with --rows times or --rows positions",
                                 array.source, array.rows(), array.columns(), describe(all.front()),
                                 describe(all.back())));
  return all.front();
}

std::string describe(const Arrangement &arrangement) {
  const auto words = [](const SampleAxis &axis, std::string_view noun, std::string_view way) {
    const std::array<std::string, 4> origins{"as given", "from the header", "from the first row",
                                             fmt::format("from column {}", axis.column + 1)};
    return fmt::format("{} {} {}, {}", axis.values.size(), noun, way,
                       origins.at(static_cast<std::size_t>(axis.origin)));
  };
  return fmt::format(
      "{}, and {}",
      words(arrangement.down, arrangement.has_times_down ? "times" : "positions", "down"),
      words(arrangement.across, arrangement.has_times_down ? "positions" : "times", "across"));
}

} // namespace kickbeam::io
