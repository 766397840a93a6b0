#include <kickbeam/general/quantile.h>
#include <kickbeam/io/matrix_entries.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::io {
namespace {

/// The round-off of entries with seven digits, as a share of √(aᵢᵢ aⱼⱼ).
constexpr double entry_round_off = 2e-7;

/// That of an assembly, as a share of a typical entry and of the largest.
constexpr double typical_round_off = 1e-13;
constexpr double largest_round_off = 1e-14;

/// A greater entry holds its row, and says nothing of the size of the others.
constexpr double greatest_stiffness = 1e25;

class EntryJudge {
public:
  EntryJudge(const MatrixEntries &given, const SparseMatrix &summed,
             const std::vector<bool> &is_held)
      : given_(given), summed_(summed), is_held_(is_held), diagonal_(summed.diagonal()) {}

  /// Reduced integration leaves round-off of either sign in rows that should be empty. These are
  /// all rows that are so small, if any of them would be refused.
  std::vector<bool> rows_of_round_off() const {
    const std::optional<double> median = positive_quantile(diagonal_, 0.5, greatest_stiffness);
    if (!median)
      return {};
    const double noise = typical_round_off * *median;
    std::vector<bool> is_small(diagonal_.size());
    bool is_any_faulty = false;
    for (int i = 0; i < diagonal_.size(); ++i) {
      is_small[i] = std::abs(diagonal_[i]) <= noise;
      is_any_faulty = is_any_faulty || (is_small[i] && diagonal_[i] < 0.0);
    }
    for_each_coupling([&](int row, int column, double value) {
      if (std::abs(value) > noise)
        is_small[row] = is_small[column] = false;
      else if (is_small[row] || is_small[column])
        is_any_faulty = is_any_faulty || exceeds_bound(row, column, value);
    });
    return is_any_faulty ? is_small : std::vector<bool>{};
  }

  void require_positive_diagonal() const {
    const double noise = largest_round_off * diagonal_.cwiseMin(greatest_stiffness).maxCoeff();
    for (int i = 0; i < diagonal_.size(); ++i)
      if ((diagonal_[i] < -noise && !is_held(i)) || !std::isfinite(diagonal_[i]))
        refuse(i, i,
               fmt::format("the matrix is indefinite: it has {} on its diagonal, at {}",
                           diagonal_[i], place(i, i)));
  }

  /// An entry without a mirror image stands for both, unless @p needs_both.
  void require_symmetry(bool needs_both) const {
    for_each_coupling([&](int row, int column, double value) {
      const double image = summed_.coeff(column, row);
      if ((needs_both || image != 0.0) &&
          std::abs(value - image) > entry_round_off * std::max(bound(row, column), std::abs(value)))
        refuse(row, column,
               fmt::format("the matrix is not symmetric: it has {} at {}, but {} at {}{}", value,
                           place(row, column), image, place(column, row),
                           image == 0.0 ? ". If a support has cleared one of these rows, list it "
                                          "in matrices.fixed"
                                        : ""));
    });
  }

  bool has_mirror_images() const {
    bool has_any = false;
    for_each_coupling([&](int row, int column, double) {
      has_any = has_any || summed_.coeff(column, row) != 0.0;
    });
    return has_any;
  }

  void require_semidefinite_pairs() const {
    for_each_coupling([&](int row, int column, double value) {
      const double noise = typical_round_off * std::max(diagonal_[row], diagonal_[column]);
      if (exceeds_bound(row, column, std::abs(value) - noise) && std::abs(value) > noise)
        refuse(row, column,
               fmt::format("the matrix is indefinite{}: it has {} at {}, but only {} and {} on the "
                           "diagonal",
                           bound(row, column) == 0.0 ? ", or the file is truncated" : "", value,
                           place(row, column), diagonal_[row], diagonal_[column]));
    });
  }

private:
  bool is_held(int row) const { return !is_held_.empty() && is_held_[row]; }

  bool exceeds_bound(int row, int column, double value) const {
    return std::abs(value) > (1 + 10 * entry_round_off) * bound(row, column);
  }

  /// Between rows that are not held.
  template <typename Visit>
  void for_each_coupling(const Visit &visit) const {
    for (int row = 0; row < summed_.rows(); ++row)
      for (SparseMatrix::InnerIterator entry(summed_, row); entry; ++entry)
        if (entry.index() != row && !is_held(row) && !is_held(entry.index()))
          visit(row, entry.index(), entry.value());
  }

  double bound(int row, int column) const {
    return std::sqrt(std::abs(diagonal_[row] * diagonal_[column]));
  }

  std::string place(int row, int column) const {
    return given_.names.empty()
               ? fmt::format("({}, {})", row + 1, column + 1)
               : fmt::format("({}, {})", given_.names[row].text(), given_.names[column].text());
  }

  [[noreturn]] void refuse(int row, int column, std::string_view cause) const {
    const auto entry = std::ranges::find_if(given_.entries, [&](const auto &each) {
      return each.row() == row && each.col() == column;
    });
    given_.refuse(given_.lines.at(entry - given_.entries.begin()), cause);
  }

  const MatrixEntries &given_;
  const SparseMatrix &summed_;
  const std::vector<bool> &is_held_;
  Eigen::VectorXd diagonal_;
};

} // namespace

SparseMatrix symmetric_matrix(const MatrixEntries &given, std::vector<std::string> &warnings,
                              const std::vector<bool> &is_held) {
  using Storage = MatrixEntries::Storage;
  SparseMatrix summed(given.size, given.size);
  summed.setFromTriplets(given.entries.begin(), given.entries.end());
  if (const Eigen::Index repeats = std::ssize(given.entries) - summed.nonZeros(); repeats > 0)
    warnings.push_back(
        fmt::format("{}: repeated entries are summed, {} in all", given.source, repeats));

  if (const std::vector<bool> is_noise = EntryJudge(given, summed, is_held).rows_of_round_off();
      !is_noise.empty())
    summed.prune(
        [&](auto row, auto column, double) { return !is_noise[row] && !is_noise[column]; });
  const EntryJudge judge(given, summed, is_held);
  judge.require_positive_diagonal();
  const auto has_side = [&given](int side) {
    return std::ranges::any_of(
        given.entries, [side](const auto &each) { return side * (each.row() - each.col()) > 0; });
  };
  const bool has_lower = has_side(1);
  const bool has_upper = has_side(-1);
  if (has_lower && has_upper)
    judge.require_symmetry(given.storage == Storage::general ||
                           (given.storage == Storage::unknown && judge.has_mirror_images()));
  else if ((has_lower || has_upper) && given.storage == Storage::general)
    warnings.push_back(
        fmt::format("{} is stored as a general matrix, but has only its {} triangle. "
                    "It is taken to be symmetric",
                    given.source, has_lower ? "lower" : "upper"));
  judge.require_semidefinite_pairs();
  if (!has_upper)
    return summed.selfadjointView<Eigen::Lower>();
  if (!has_lower)
    return summed.selfadjointView<Eigen::Upper>();
  return summed.binaryExpr(SparseMatrix(summed.transpose()), [](double value, double image) {
    return value == 0.0 || image == 0.0 ? value + image : value / 2 + image / 2;
  });
}

} // namespace kickbeam::io
