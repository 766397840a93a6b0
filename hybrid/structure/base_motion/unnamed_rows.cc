// The rigid translation of rows without names. All of them move, unless the stiffness shows that
// some are rotations.

#include "balance.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

namespace kickbeam::hybrid {
namespace {

class UnnamedSearch {
public:
  UnnamedSearch(const SparseMatrix &stiffness, const DofTable &dofs, int digits)
      : stiffness_(stiffness), dofs_(dofs), digits_(digits) {}

  Balance trial(const std::function<bool(Eigen::Index)> &moves) const {
    return {stiffness_, dofs_, digits_, Eigen::VectorXd::NullaryExpr(dofs_.size(), [&](auto row) {
              return moves(row) ? 1.0 : 0.0;
            })};
  }

  template <typename Predicate>
  Eigen::Index count_free(const Predicate &holds) const {
    Eigen::Index count = 0;
    for (Eigen::Index row = 0; row < dofs_.size(); ++row)
      count += !dofs_.is_held()[row] && holds(row) ? 1 : 0;
    return count;
  }

  Eigen::Index strained_rows(const Balance &balance) const {
    return count_free([&](auto row) { return balance.is_strained(row); });
  }

  /// Whether at least half of the rows that move, or of those that do not, confirm it.
  bool is_confirmed(const Balance &balance, bool by_moving_rows) const {
    const auto is_asked = [&](auto row) {
      return (balance.motion()(row, 0) != 0.0) == by_moving_rows;
    };
    const Eigen::Index confirming =
        count_free([&](auto row) { return is_asked(row) && balance.confirms(row); });
    return confirming > 0 && 2 * confirming >= count_free(is_asked);
  }

  /// The supports may strain two nodes of a short structure, and a fifth of a long one.
  bool is_translation(const Balance &balance) const {
    const Eigen::Index strained = strained_rows(balance);
    return strained <= std::min(dofs_.free_count() / 2, std::max(12L, dofs_.free_count() / 5)) &&
           is_confirmed(balance, true);
  }

  /// If the rows are those of one node after another: which of a node's rows are translations.
  std::vector<bool> translations_of_a_node() const {
    for (const Eigen::Index period : {2, 3, 4, 6}) {
      std::vector<bool> found(period);
      for (Eigen::Index place = 0; place < period && 2 * period <= dofs_.size(); ++place)
        found[place] = is_translation(trial([=](auto row) { return row % period == place; }));
      if (std::count(found.begin(), found.end(), true) > 0)
        return found;
    }
    return {};
  }

  /// In any order of the rows, rotations and deflections differ on the diagonal by the square of a
  /// length. This is the top of the widest gap there.
  double diagonal_split(const Eigen::VectorXd &diagonal) const {
    std::vector<double> sorted;
    for (Eigen::Index row = 0; row < dofs_.size(); ++row)
      if (!dofs_.is_held()[row] && diagonal[row] > 0.0)
        sorted.push_back(diagonal[row]);
    std::ranges::sort(sorted);
    std::pair widest(1.0, 0.0);
    for (std::size_t i = 1; i < sorted.size(); ++i)
      widest = std::max(widest, {sorted[i] / sorted[i - 1], sorted[i]});
    return widest.second;
  }

private:
  const SparseMatrix &stiffness_;
  const DofTable &dofs_;
  int digits_;
};

} // namespace

Balance translation_without_names(const SparseMatrix &stiffness, const DofTable &dofs, int digits,
                                  std::string &doubt) {
  const UnnamedSearch search(stiffness, dofs, digits);
  Balance best = search.trial([](auto) { return true; });
  const auto consider = [&](const std::function<bool(Eigen::Index)> &moves) {
    // A rotation is coupled to the deflections, unlike a second structure beside the first.
    if (Balance trial = search.trial(moves);
        search.is_translation(trial) && search.is_confirmed(trial, false) &&
        search.strained_rows(trial) < search.strained_rows(best))
      best = std::move(trial);
  };
  const Eigen::VectorXd diagonal = stiffness.diagonal();
  const double split = search.diagonal_split(diagonal);
  for (const bool is_above : {true, false})
    consider([&](auto row) { return (diagonal[row] >= split) == is_above; });
  const std::vector<bool> translations = search.translations_of_a_node();
  if (!translations.empty())
    consider([&](auto row) { return translations[row % translations.size()]; });

  if (const auto directions = std::count(translations.begin(), translations.end(), true);
      directions > 1)
    doubt = fmt::format("the rows have no names, so the base moves them in all directions at once, "
                        "of which the stiffness shows {}. To choose one, name the rows with "
                        "matrices.geometry or matrices.dofs, and give forcing.base_direction",
                        directions);
  else if (const Eigen::Index rotations =
               search.count_free([&](auto row) { return best.motion()(row, 0) == 0.0; }))
    doubt = fmt::format("the rows have no names, and the stiffness shows that {} of them are "
                        "rotations, which the base does not move. If they are not, name the rows "
                        "with matrices.dofs",
                        rotations);
  return best;
}

} // namespace kickbeam::hybrid
