#include "report/sketch/drawing.h"
#include "report/sketch/symbols.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kickbeam::verification::drawing {
namespace {

constexpr double half_box = 11.0;

/// All rows of small matrices, and else those that something acts on.
std::vector<double> drawn_rows(const Case &description) {
  constexpr int most = 10;
  const Matrices &matrices = description.matrices.value();
  if (matrices.imported || matrices.size() > most)
    return marked_points(description);
  std::vector<double> rows(matrices.size());
  std::iota(rows.begin(), rows.end(), 1.0);
  return rows;
}

/// A line between each two rows that the stiffness couples, and to the ground from those that a
/// shift of all rows loads.
Markup couplings(const Eigen::MatrixXd &stiffness,
                 const std::function<double(Eigen::Index)> &place) {
  // Of the sum of a row that nothing holds to the ground.
  constexpr double round_off = 1e-12;
  std::string lines;
  for (Eigen::Index row = 0; row < stiffness.rows(); ++row) {
    for (Eigen::Index column = 0; column < row; ++column)
      if (stiffness(row, column) != 0.0)
        lines +=
            fmt::format("M{:.1f} 0Q{:.1f} {} {:.1f} 0", place(column),
                        (place(column) + place(row)) / 2, row - column > 1 ? 44 : 0, place(row));
    if (std::abs(stiffness.row(row).sum()) > round_off * stiffness(row, row))
      lines += fmt::format("M{:.1f} 0l-22 20m-7 0h14m-10 0l-4 4m9-4l-4 4m9-4l-4 4", place(row));
  }
  return path(lines, faint);
}

} // namespace

Body rows_body(const Case &description) {
  const Matrices &matrices = description.matrices.value();
  const std::vector<double> rows = drawn_rows(description);
  const double spacing = (right - left) / static_cast<double>(rows.size());
  const auto place = [spacing](Eigen::Index index) {
    return left + spacing * (static_cast<double>(index) + 0.5);
  };
  const bool has_all = !matrices.imported && std::ssize(rows) == matrices.size();

  Markup picture = has_all ? couplings(matrices.stiffness, place)
                           : path(fmt::format("M{} -5H{}V5H{}z", left, right, left), faint, steel);
  for (Eigen::Index i = 0; i < std::ssize(rows); ++i) {
    const std::string name = fmt::format("{:.11g}", rows[i]);
    const double wanted = std::max(half_box, 4.5 * static_cast<double>(name.size()));
    const double half = std::min(wanted, 0.45 * spacing);
    picture += path(fmt::format("M{0:.1f} {1}h{2:.1f}V{3}h{4:.1f}z", place(i) - half, -half_box,
                                2 * half, half_box, -2 * half),
                    ink, steel);
    if (half == wanted)
      picture += text(place(i), 4.5, name);
  }
  return {.picture = picture,
          .reach = half_box,
          .anchor =
              [rows, place](double at) {
                return Anchor{.x = place(std::ranges::lower_bound(rows, at) - rows.begin()),
                              .clearance = half_box,
                              .mark_offset = half_box + 1};
              },
          .caption = has_all ? "A box for each row of the matrices; grey lines are the stiffness "
                               "between them and to the ground."
                             : fmt::format("Matrices of {} rows, with a box for each that is used.",
                                           matrices.size())};
}

} // namespace kickbeam::verification::drawing
