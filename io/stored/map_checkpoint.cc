#include <kickbeam/io/map_checkpoint.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <array>
#include <sstream>

namespace kickbeam::io {
namespace {

/// In the place of the regime.
constexpr std::string_view failed_cell = "failed";

std::string fields_of(const dynamics::MapCell &cell) {
  return fmt::format("{} {} {} {} {} {}", cell.index,
                     cell.has_failed ? failed_cell : name(cell.regime), cell.period,
                     format_number(cell.lyapunov.value), format_number(cell.lyapunov.error),
                     format_number(cell.velocity));
}

std::string lines_of(const std::vector<dynamics::MapCell> &cells) {
  std::string lines;
  for (const dynamics::MapCell &cell : cells)
    lines += Checkpoint::line(fields_of(cell));
  return lines;
}

/// None unless writing the cell gives the @p text again.
std::optional<dynamics::MapCell> cell_of(const std::string &text) {
  std::array<std::string, 6> fields;
  std::istringstream stream(text);
  for (std::string &field : fields)
    stream >> field;
  dynamics::MapCell cell{
      .index = static_cast<std::size_t>(parse_integer(fields[0]).value_or(0)),
      .period = static_cast<int>(parse_integer(fields[2]).value_or(0)),
      .lyapunov = {parse_number(fields[3]).value_or(0.0), parse_number(fields[4]).value_or(0.0)},
      .velocity = parse_number(fields[5]).value_or(0.0),
      .has_failed = fields[1] == failed_cell};
  using dynamics::Regime;
  for (const Regime regime :
       {Regime::periodic, Regime::chaotic, Regime::quasiperiodic, Regime::rest})
    if (fields[1] == name(regime))
      cell.regime = regime;
  return fields_of(cell) == text ? std::optional(cell) : std::nullopt;
}

} // namespace

MapCheckpoint::MapCheckpoint(std::filesystem::path file, MapSettings settings, std::size_t cells)
    : file_(std::move(file),
            {"map", 1, "cell", "index regime period lyapunov lyapunov_error velocity checksum"},
            std::move(settings)),
      cells_(cells) {}

std::vector<dynamics::MapCell> MapCheckpoint::resume() {
  std::vector<dynamics::MapCell> cells;
  std::vector<bool> is_known(cells_);
  file_.resume();
  while (const std::optional<std::string> fields = file_.next()) {
    const std::optional<dynamics::MapCell> cell = cell_of(*fields);
    if (!cell || cell->index >= cells_ || is_known[cell->index])
      file_.refuse_item();
    is_known[cell->index] = true;
    cells.push_back(*cell);
  }
  return cells;
}

void MapCheckpoint::append(const std::vector<dynamics::MapCell> &cells) {
  file_.append(lines_of(cells));
}

void MapCheckpoint::write_complete(std::ostream &stream,
                                   const std::vector<dynamics::MapCell> &cells) const {
  stream << file_.header() << lines_of(cells) << Checkpoint::ending();
}

} // namespace kickbeam::io
