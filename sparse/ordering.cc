#include "cholmod_analysis.h"

#include <algorithm>
#include <span>
#include <utility>

namespace kickbeam::sparse {
namespace {

/// The first row of each run of rows with much the same entries, as those of a node have; and the
/// end. Entries that happen to be zero hide such runs from METIS.
std::vector<int> node_starts(const SparseMatrix &matrix) {
  // A shell's node has six rows, which share their columns but for a few zeros.
  constexpr int most_rows = 6;
  constexpr Eigen::Index least_shared_percent = 80;
  std::vector<int> starts{0};
  std::vector<int> seen_in(matrix.rows(), -1);
  for (int row = 0; row < matrix.rows(); ++row) {
    Eigen::Index shared = 0;
    for (SparseMatrix::InnerIterator entry(matrix, row); entry; ++entry)
      shared += seen_in[entry.col()] >= starts.back() ? 1 : 0;
    const Eigen::Index most =
        std::max(matrix.row(row).nonZeros(), matrix.row(starts.back()).nonZeros());
    if (row > 0 && (row - starts.back() == most_rows || 100 * shared < least_shared_percent * most))
      starts.push_back(row);
    for (SparseMatrix::InnerIterator entry(matrix, row); entry; ++entry)
      seen_in[entry.col()] = row;
  }
  starts.push_back(static_cast<int>(matrix.rows()));
  return starts;
}

} // namespace

Ordering fill_reducing_ordering(const SparseMatrix &matrix) {
  const std::vector<int> starts = node_starts(matrix);
  const auto count = static_cast<int>(starts.size() - 1);
  std::vector<int> node_of(matrix.rows());
  for (int node = 0; node < count; ++node)
    std::fill(node_of.begin() + starts[node], node_of.begin() + starts[node + 1], node);
  std::vector<Eigen::Triplet<double>> links;
  std::vector<int> linked_to(count, -1);
  for (int row = 0; row < matrix.rows(); ++row)
    for (SparseMatrix::InnerIterator entry(matrix, row); entry && entry.col() <= row; ++entry)
      if (std::exchange(linked_to[node_of[entry.col()]], node_of[row]) != node_of[row])
        links.emplace_back(node_of[row], node_of[entry.col()], 1.0);
  SparseMatrix graph(count, count);
  graph.setFromTriplets(links.begin(), links.end());

  const CholmodAnalysis analysis(graph, {});
  Ordering ordering;
  for (const int node : std::span(static_cast<const int *>(analysis.factor->Perm), count))
    for (int row = starts[node]; row < starts[node + 1]; ++row)
      ordering.push_back(row);
  return ordering;
}

} // namespace kickbeam::sparse
