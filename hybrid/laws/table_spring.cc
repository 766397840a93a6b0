#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/kinds.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::hybrid {
namespace {

/// The restoring force against the deflection. Its first and last pieces go on without end.
struct ForceTable {
  explicit ForceTable(const Attachment &spring)
      : deflections(std::get<std::vector<double>>(spring.values.at("deflections"))),
        forces(std::get<std::vector<double>>(spring.values.at("forces"))) {}

  int pieces() const { return static_cast<int>(deflections.size()) - 1; }

  int piece_at(double y) const {
    return static_cast<int>(std::upper_bound(deflections.begin() + 1, deflections.end() - 1, y) -
                            deflections.begin()) -
           1;
  }

  double slope(int piece) const {
    return (forces[piece + 1] - forces[piece]) / (deflections[piece + 1] - deflections[piece]);
  }

  void validate() const {
    if (deflections.size() != forces.size() || pieces() < 1 || pieces() > 100)
      throw InputError(fmt::format(
          "deflections and forces must have the same length, from 2 to 101, but have {} and {}",
          deflections.size(), forces.size()));
    for (int i = 0; i < pieces(); ++i)
      if (deflections[i + 1] <= deflections[i] || forces[i + 1] < forces[i])
        throw InputError(fmt::format("the deflections must rise and the forces must not fall, but "
                                     "entries {} and {} are ({}, {}) and ({}, {})",
                                     i + 1, i + 2, deflections[i], forces[i], deflections[i + 1],
                                     forces[i + 1]));
  }

  std::vector<double> deflections;
  std::vector<double> forces;
};

/// A state for each piece.
Action table_spring_action(const Attachment &spring) {
  const ForceTable table(spring);
  table.validate();
  const auto is_odd = [](const std::vector<double> &values) {
    return std::equal(values.begin(), values.end(), values.rbegin(),
                      [](double a, double b) { return a == -b; });
  };
  Law law{.enter =
              [table](const PointMotion &point) {
                return Law::Entry{table.piece_at(point.position), point.position};
              },
          .is_symmetric = is_odd(table.deflections) && is_odd(table.forces)};
  for (int piece = 0; piece < table.pieces(); ++piece) {
    const double from = table.deflections[piece];
    LawState state{.name = "linear",
                   .stiffness = table.slope(piece),
                   .rest = from,
                   .force = -table.forces[piece],
                   .energy = piece > 0 ? law.states.back().energy_at(from) : 0.0,
                   .mirror = table.pieces() - 1 - piece};
    for (const int side : {-1, 1})
      if (const int next = piece + side; next >= 0 && next < table.pieces()) {
        state.transitions.push_back({state.guards.size(), EventKind::kink, next, Mark::section});
        state.guards.push_back(
            {.position = -1.0 * side, .level = -side * table.deflections[std::max(piece, next)]});
      }
    law.states.push_back(state);
  }
  const double undeflected = law.states[table.piece_at(0.0)].energy_at(0.0);
  for (LawState &state : law.states)
    state.energy -= undeflected;
  return {.law = std::move(law)};
}

/// The first piece's line, and a ramp from each inner point on.
LawResponse table_spring_response(const Attachment &spring, const PointMotion &point) {
  const ForceTable table(spring);
  double force = table.forces[0] + table.slope(0) * (point.position - table.deflections[0]);
  for (int i = 1; i < table.pieces(); ++i)
    force += (table.slope(i) - table.slope(i - 1)) *
             std::max(point.position - table.deflections[i], 0.0);
  return {-force, point.position};
}

} // namespace

Kind table_spring_kind() {
  return {"table_spring",
          true,
          {{.name = "deflections", .unit = "length", .is_structural = true, .is_list = true},
           {.name = "forces", .unit = "force", .is_structural = true, .is_list = true}},
          table_spring_action,
          table_spring_response};
}

} // namespace kickbeam::hybrid
