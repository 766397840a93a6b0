#include "balance.h"

#include <kickbeam/hybrid/base_motion.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kickbeam::hybrid {
namespace {

/// Shares of a row's size: what an assembly leaves where an entry should be zero, and the least
/// terms whose cancelling means anything.
constexpr double assembly_noise = 1e-12;
constexpr double least_terms = 1e-8;

/// The rows beside the supports of any usable mesh are fewer.
constexpr double most_strained_share = 1.0 / 3;

/// By number or by mass, whichever is more, of the free rows that move. NaN if none does.
double strained_share(const Balance &balance, Eigen::Index direction) {
  Eigen::Array2d moving = Eigen::Array2d::Zero();
  Eigen::Array2d strained = moving;
  for (Eigen::Index row = 0; row < balance.dofs().size(); ++row)
    if (balance.motion()(row, direction) != 0.0 && !balance.dofs().is_held()[row]) {
      const Eigen::Array2d weights(1.0, balance.dofs().masses()[row]);
      moving += weights;
      strained += balance.is_strained(row, direction) ? weights : 0 * weights;
    }
  return std::max(strained[0] / moving[0], strained[1] / moving[1]);
}

/// Springs between masses have only negative couplings, and each mass may have one to the ground.
bool is_spring_network(const SparseMatrix &stiffness) {
  for (Eigen::Index row = 0; row < stiffness.rows(); ++row)
    for (SparseMatrix::InnerIterator entry(stiffness, row); entry; ++entry)
      if (entry.col() != row && entry.value() > 0.0)
        return false;
  return true;
}

std::string doubt_of(const Balance &balance, Eigen::Index direction) {
  const double share = strained_share(balance, direction);
  if (std::isnan(share))
    return fmt::format("no row has the direction {}, so the base loads nothing", direction + 1);
  if (share <= most_strained_share || is_spring_network(balance.stiffness()))
    return "";
  return fmt::format(
      "the base load may be wrong: the motion of the base strains {:.0f} % of the structure, which "
      "a rigid translation does only beside the supports. That is right for a bed of springs. On a "
      "coarse mesh, the load lacks the mass shared with the supports that the file leaves out. "
      "Otherwise the rows are rotations or have local axes, or are not named rightly",
      100 * share);
}

/// The forces of a rigid motion cancel to about a hundred roundings of the entries. The program
/// that wrote them had round-off of its own, and past the last share a soft support would go
/// unseen.
double tolerance_for(int digits) {
  constexpr double least = 1e-9;
  constexpr double most = 1e-4;
  return std::clamp(100 * std::pow(10.0, -digits), least, most);
}

} // namespace

Balance::Balance(const SparseMatrix &stiffness, const DofTable &dofs, int digits, Columns motion)
    : stiffness_(&stiffness), dofs_(&dofs), tolerance_(tolerance_for(digits)),
      motion_(std::move(motion)), forces_(stiffness * motion_),
      terms_(stiffness.cwiseAbs() * motion_.cwiseAbs()),
      sizes_(stiffness.cwiseAbs() * Eigen::VectorXd::Ones(stiffness.rows())),
      confirms_(stiffness.rows()), confirmations_(stiffness.rows()) {
  for (Eigen::Index row = 0; row < stiffness.rows(); ++row)
    recount(row);
}

bool Balance::is_strained(Eigen::Index row, Eigen::Index direction) const {
  return std::abs(forces_(row, direction)) >
             tolerance_ * terms_(row, direction) + assembly_noise * sizes_[row] &&
         !dofs_->is_held()[row];
}

bool Balance::is_strained(Eigen::Index row) const {
  for (Eigen::Index direction = 0; direction < motion_.cols(); ++direction)
    if (is_strained(row, direction))
      return true;
  return false;
}

void Balance::recount(Eigen::Index row) {
  if (dofs_->is_held()[row])
    return;
  Eigen::Index count = 0;
  for (Eigen::Index direction = 0; direction < motion_.cols(); ++direction)
    if (!is_strained(row, direction) && terms_(row, direction) > least_terms * sizes_[row])
      ++count;
  const bool does = count > 0 && !is_strained(row);
  confirming_rows_ += (does ? 1 : 0) - (confirms_[row] ? 1 : 0);
  confirms_[row] = does;
  all_confirmations_ += count - std::exchange(confirmations_[row], count);
}

void Balance::move(Eigen::Index row, const Eigen::Ref<const Eigen::RowVectorXd> &values) {
  for (Eigen::Index direction = 0; direction < motion_.cols(); ++direction) {
    const double change = values[direction] - motion_(row, direction);
    if (change == 0.0)
      continue;
    const double growth = std::abs(values[direction]) - std::abs(motion_(row, direction));
    motion_(row, direction) = values[direction];
    added_work_ += change * forces_(row, direction);
    for (SparseMatrix::InnerIterator entry(*stiffness_, row); entry; ++entry) {
      const Eigen::Index other = entry.col();
      forces_(other, direction) += entry.value() * change;
      terms_(other, direction) += std::abs(entry.value()) * growth;
      recount(other);
    }
    added_work_ += change * forces_(row, direction);
  }
}

BaseMotion base_motion(const SparseMatrix &stiffness, const DofTable &dofs, int digits,
                       const std::vector<int> &points) {
  if (dofs.names().empty()) {
    // Few rows are most often masses that a user has written down, and that all move.
    constexpr Eigen::Index few_rows = 12;
    std::string doubt;
    const Balance found = translation_without_names(stiffness, dofs, digits, doubt);
    return {found.motion(), {doubt.empty() && dofs.size() > few_rows ? doubt_of(found, 0) : doubt}};
  }
  const Balance found = translations_by_name(stiffness, dofs, digits, points);
  return {found.motion(), {doubt_of(found, 0), doubt_of(found, 1), doubt_of(found, 2)}};
}

BaseMotion base_motion(const Eigen::MatrixXd &stiffness, const Eigen::MatrixXd &mass) {
  return base_motion(stiffness.sparseView(),
                     DofTable({}, std::vector<bool>(mass.rows()), mass.diagonal()));
}

} // namespace kickbeam::hybrid
