// The rigid translations of rows that are named NODE.DIRECTION. Each change from what the names
// suggest is kept only if more rows then confirm it.

#include "balance.h"

#include <kickbeam/general/dense.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

namespace kickbeam::hybrid {
namespace {

using Rows = std::span<const int>;

/// The free rows of each node, by ascending number.
class NodeList {
public:
  explicit NodeList(const DofTable &dofs) : order_(dofs.size()) {
    const auto node_of = [&dofs](int row) { return dofs.names()[row].node; };
    std::iota(order_.begin(), order_.end(), 0);
    std::erase_if(order_, [&dofs](int row) { return dofs.is_held()[row]; });
    std::ranges::stable_sort(order_, {}, node_of);
    for (auto first = order_.begin(), last = first; first != order_.end(); first = last) {
      last = std::find_if(first, order_.end(),
                          [&](int row) { return node_of(row) != node_of(*first); });
      nodes.emplace_back(first, last);
    }
  }

  std::vector<Rows> nodes;

private:
  std::vector<int> order_;
};

/// What the names suggest, for the nodes that are @p points alone.
Balance::Columns of_points(const DofTable &dofs, const std::vector<int> &points) {
  Balance::Columns motion = dofs.translations();
  for (Eigen::Index row = 0; row < dofs.size(); ++row)
    if (!points.empty() && !std::ranges::binary_search(points, dofs.names()[row].node))
      motion.row(row).setZero();
  return motion;
}

void bring_to_rest(Balance &balance, Rows rows) {
  for (const int row : rows)
    balance.move(row, Eigen::RowVector3d::Zero());
}

/// A program numbers the nodes that it adds after the user's own. Where no row can tell the first
/// of them, as beside a support, the motion with the least strain is taken.
void stop_added_nodes(Balance &balance, const std::vector<Rows> &nodes) {
  Balance trial = balance;
  std::pair best(trial.confirming_rows(), -trial.added_work());
  std::size_t first_added = nodes.size();
  for (std::size_t node = nodes.size(); node-- > 0;) {
    bring_to_rest(trial, nodes[node]);
    if (const std::pair merit(trial.confirming_rows(), -trial.added_work());
        merit.first > balance.confirming_rows() && merit > best &&
        trial.confirmations() > balance.confirmations()) {
      best = merit;
      first_added = node;
    }
  }
  for (const Rows rows : std::span(nodes).subspan(first_added))
    bring_to_rest(balance, rows);
}

/// Lets one node go where statics takes it, if that relieves others. The node that holds a rigid
/// body's rotation then comes to rest, and one with local axes gets their direction cosines.
void release(Balance &balance, Rows rows) {
  // CalculiX gives one name to the eight nodes that it makes of a beam's.
  constexpr std::size_t most_rows = 27;
  if (rows.size() > most_rows ||
      std::ranges::none_of(rows, [&](int row) { return balance.is_strained(row); }))
    return;
  const std::vector<int> own(rows.begin(), rows.end());
  const auto confirming_others = [&] {
    std::pair counts(balance.confirming_rows(), balance.confirmations());
    for (const int row : rows) {
      counts.first -= balance.confirms(row) ? 1 : 0;
      counts.second -= balance.confirmations(row);
    }
    return counts;
  };
  const auto move_to = [&](const Balance::Columns &values) {
    for (Eigen::Index i = 0; i < values.rows(); ++i)
      balance.move(own[i], values.row(i));
  };
  const auto block =
      Eigen::MatrixXd::NullaryExpr(std::ssize(own), std::ssize(own), [&](auto i, auto j) {
        return balance.stiffness().coeff(own[i], own[j]);
      });
  const Balance::Columns before = balance.motion()(own, Eigen::all);
  // A share that is whole but for the round-off of the solve is taken as whole.
  constexpr double round_off = 1e-7;
  const Balance::Columns released =
      (before - dense::solve(block, balance.forces()(own, Eigen::all))).unaryExpr([](double value) {
        return std::abs(value - std::round(value)) < round_off ? std::round(value) : value;
      });
  // No component of a unit translation is greater, or is not a number.
  if (!(released.array().abs() <= 1.0).all())
    return;
  const auto [rows_before, confirmations_before] = confirming_others();
  move_to(released);
  if (const auto [rows_after, confirmations_after] = confirming_others();
      rows_after <= rows_before || confirmations_after < confirmations_before)
    move_to(before);
}

} // namespace

Balance translations_by_name(const SparseMatrix &stiffness, const DofTable &dofs, int digits,
                             const std::vector<int> &points) {
  Balance balance(stiffness, dofs, digits, dofs.translations());
  // The deck may be of another model.
  if (Balance::Columns listed = of_points(dofs, points); listed != balance.motion())
    if (Balance by_deck(stiffness, dofs, digits, std::move(listed));
        by_deck.confirming_rows() >= balance.confirming_rows() && !by_deck.motion().isZero(0.0))
      balance = std::move(by_deck);
  const NodeList list(dofs);
  stop_added_nodes(balance, list.nodes);
  for (const Rows rows : list.nodes)
    release(balance, rows);
  return balance;
}

} // namespace kickbeam::hybrid
