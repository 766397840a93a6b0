#include <kickbeam/hybrid/dof_table.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kickbeam::hybrid {

std::optional<DofName> DofName::of_point(double point) {
  const double tenths = std::round(10 * point);
  if (!(std::abs(point) < std::numeric_limits<int>::max()) || point == std::round(point) ||
      tenths / 10 != point)
    return std::nullopt;
  const auto whole = static_cast<long>(tenths);
  return DofName{static_cast<int>(whole / 10), static_cast<int>(std::abs(whole) % 10)};
}

std::string DofName::text() const {
  return fmt::format("{}.{}", node, direction);
}

DofTable::DofTable(std::vector<DofName> names, std::vector<bool> is_held, Eigen::VectorXd masses,
                   Eigen::MatrixXd translations)
    : names_(std::move(names)), is_held_(std::move(is_held)), masses_(std::move(masses)),
      translations_(std::move(translations)),
      free_count_(std::count(is_held_.begin(), is_held_.end(), false)), by_name_(names_.size()) {
  if (translations_.size() == 0)
    translations_ = Eigen::MatrixXd::NullaryExpr(
        size(), names_.empty() ? 1 : 3, [this](Eigen::Index row, Eigen::Index axis) {
          return names_.empty() || (names_[row].direction == axis + 1 && names_[row].node > 0)
                     ? 1.0
                     : 0.0;
        });
  std::iota(by_name_.begin(), by_name_.end(), 0);
  std::ranges::stable_sort(by_name_, {}, [this](int row) { return names_[row]; });
}

std::vector<Eigen::Index> DofTable::rows_named(const DofName &name) const {
  const auto is_before = [&](int row) { return names_[row] < name; };
  std::vector<Eigen::Index> rows;
  for (auto row = std::ranges::partition_point(by_name_, is_before);
       row != by_name_.end() && names_[*row] == name; ++row)
    rows.push_back(*row);
  const auto is_other_node = [&name](const DofName &each) { return each.node != name.node; };
  if (rows.size() > 1 &&
      std::any_of(names_.begin() + rows[0], names_.begin() + rows[1], is_other_node))
    rows.resize(1);
  return rows;
}

std::vector<Eigen::Index> DofTable::rows_at(double point) const {
  if (const std::optional<DofName> name = DofName::of_point(point))
    return rows_named(*name);
  if (point == std::round(point) && point >= 1.0 && point <= static_cast<double>(size()))
    return {std::lround(point) - 1};
  return {};
}

std::string DofTable::explain_absence(double point) const {
  const std::optional<DofName> name = DofName::of_point(point);
  if (!name)
    return fmt::format("it must be the number of a row, from 1 to {}{}", size(),
                       names_.empty() ? "" : ", or NODE.DIRECTION");
  if (names_.empty())
    return fmt::format("the rows have no names, so give the number of one, from 1 to {}, or name "
                       "them with matrices.dofs",
                       size());
  std::vector<int> directions;
  for (int direction = 1; direction <= 9; ++direction)
    if (!rows_named({name->node, direction}).empty())
      directions.push_back(direction);
  return directions.empty()
             ? fmt::format("node {} is not in the matrices: it is held, or does not exist",
                           name->node)
             : fmt::format("node {} has only the directions {}: the others are held, or do not "
                           "exist",
                           name->node, fmt::join(directions, ", "));
}

double DofTable::last_free_point() const {
  const auto is_point = [this](Eigen::Index row) {
    if (names_.empty())
      return false;
    const auto [node, direction] = names_[row];
    return node > 0 && direction > 0 && direction <= 9 &&
           (direction > 3 || !translations_.row(row).isZero(0.0));
  };
  for (Eigen::Index row = size(); row-- > 0;)
    if (!is_held_[row] && is_point(row))
      return (10.0 * names_[row].node + names_[row].direction) / 10;
  return static_cast<double>(std::find(is_held_.rbegin(), is_held_.rend(), false).base() -
                             is_held_.begin());
}

std::string DofTable::label(Eigen::Index row) const {
  return names_.empty() ? fmt::format("row {}", row + 1)
                        : fmt::format("row {} ({})", row + 1, names_[row].text());
}

} // namespace kickbeam::hybrid
