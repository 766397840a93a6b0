#include "import/snapshots/stated_units.h"

#include "import/snapshots/label.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

namespace kickbeam::io {

void StatedUnits::note(const std::string &quantity, const std::string &unit,
                       const std::string &place) {
  if (unit.empty() || unit == "-")
    return;
  const Statement &first = stated_.try_emplace(quantity, Statement{unit, place}).first->second;
  if (first.unit != unit)
    throw InputError(fmt::format("{}: the {} is in {}, but {} has it in {}. Nothing is converted: "
                                 "save both in the case's unit",
                                 place, quantity, quote(unit), first.place, quote(first.unit)));
}

void StatedUnits::read(const Array &array, const Arrangement &arrangement,
                       const std::string &quantity) {
  const std::string down = arrangement.has_times_down ? "time" : "position";
  const std::string across = arrangement.has_times_down ? "position" : "time";
  const bool reads_down = arrangement.down.origin == SampleAxis::Origin::column;
  if (arrangement.positions().origin != SampleAxis::Origin::option)
    note("position", array.length_unit, array.source);
  if (const Label label(array.row_label); reads_down) {
    note(down, label.number_unit, array.place(0, 0));
    note(quantity, label.unit, array.place(0, 0));
  }
  for (Eigen::Index column = 0;
       column < std::max(std::ssize(array.labels), std::ssize(array.units)); ++column) {
    const bool is_field = column >= arrangement.first_column;
    if (!is_field && !(reads_down && column == arrangement.down.column))
      continue;
    const std::string place = fmt::format("{}, column {}", array.source, column + 1);
    const Label label(array.labels.empty() ? "" : array.labels[column]);
    const std::array<std::string, 3> named{down, "time", "position"};
    note(is_field ? quantity : named.at(static_cast<std::size_t>(label.quantity)), label.unit,
         place);
    if (!array.units.empty())
      note(is_field ? quantity : down, array.units[column], place);
    if (is_field && arrangement.across.origin == SampleAxis::Origin::labels)
      note(across, label.number_unit, place);
  }
}

void StatedUnits::report(SampledData &data) const {
  StatedUnits all = *this;
  if (const auto velocity = stated_.find("velocity"); velocity != stated_.end()) {
    const auto &[unit, place] = velocity->second;
    const std::size_t slash = unit.find('/');
    if (slash == std::string::npos && known_unit(unit) && !unit.ends_with('V'))
      throw InputError(fmt::format(
          "{}: the velocity is in {}, which is no unit of speed. Are the files swapped?", place,
          quote(unit)));
    if (slash != std::string::npos) {
      all.note("displacement", unit.substr(0, slash), place + " (by the velocity's unit)");
      all.note("time", unit.substr(slash + 1), place + " (by the velocity's unit)");
    }
  }
  for (const auto &[quantity, statement] : stated_)
    data.units[quantity] = statement.unit;
  const auto unit_of = [&all](const std::string &quantity) {
    return all.stated_.contains(quantity) ? all.stated_.at(quantity).unit : "";
  };
  if (!unit_of("position").empty() && !unit_of("displacement").empty() &&
      unit_of("position") != unit_of("displacement"))
    data.warnings.push_back(
        fmt::format("the positions are in {} and the displacement in {}, but a case has one unit "
                    "of length, and nothing is converted. Save both in that unit",
                    quote(unit_of("position")), quote(unit_of("displacement"))));
}

} // namespace kickbeam::io
