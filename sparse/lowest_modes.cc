// With K + σM = G Gᵀ, the modes are G⁻ᵀ times the eigenvectors of the symmetric matrix G⁻¹M G⁻ᵀ,
// whose eigenvalues are 1/(ω² + σ). Motions without mass have the eigenvalue 0, and do no harm.

#include "lowest_modes.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/sparse/lanczos.h>
#include <kickbeam/sparse/projection.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kickbeam::sparse {
namespace {

/// A mass below this share of the terms that it is summed from is their round-off.
constexpr double massless_share = 1e-12;

/// Eigenvalues below this share of the largest have lost half their digits to its round-off, and
/// are searched for again without it.
constexpr double sound_share = 1e-8;

/// A solve reads the whole factor, and takes little longer for this many columns than for one.
constexpr int lanczos_block = 4;

/// M = F Fᵀ on the @p rows with mass, and the left singular vectors of G⁻¹F are the eigenvectors.
Eigen::MatrixXd all_eigenvectors(const ShiftedStiffness &shifted, const std::vector<int> &rows) {
  const hybrid::SourcedMatrix &mass = shifted.matrices().mass;
  const auto block =
      Eigen::MatrixXd::NullaryExpr(std::ssize(rows), std::ssize(rows), [&](auto i, auto j) {
        return mass.entries.coeff(rows[i], rows[j]);
      });
  std::optional<Eigen::MatrixXd> root = dense::semidefinite_root(block, mass_precision);
  if (!root) {
    // Rows that should be empty may have round-off of any sign.
    constexpr double empty_share = 1e-14;
    const Eigen::VectorXd diagonal = block.diagonal();
    const Eigen::VectorXd kept =
        (diagonal.array() > empty_share * diagonal.maxCoeff()).cast<double>();
    root = dense::semidefinite_root(kept.asDiagonal() * block * kept.asDiagonal(), mass_precision);
  }
  if (!root)
    throw InputError(mass.source + ": the matrix is indefinite");
  Eigen::MatrixXd columns = Eigen::MatrixXd::Zero(mass.entries.rows(), root->rows());
  columns(rows, Eigen::all) = root->transpose();
  shifted.factor().solve_factor(columns);
  return dense::singular_value_decomposition(columns).left;
}

class EigenvectorSearch {
public:
  explicit EigenvectorSearch(const ShiftedStiffness &shifted)
      : shifted_(shifted), found_{{}, Eigen::MatrixXd(shifted.matrices().mass.entries.rows(), 0)} {}

  /// Fewer than @p count only if there are no more.
  Eigen::MatrixXd run(Eigen::Index count) {
    // Each round finds one more copy, at least, of every repeated frequency.
    for (Eigen::Index missing = count, round = 0; missing > 0; missing = missed(), ++round) {
      if (round > count)
        throw ComputationError("the Lanczos method keeps skipping modes");
      add(std::min(missing, count));
      keep_largest(std::min(count, found_.values.size()));
    }
    return std::move(found_.vectors);
  }

private:
  /// Whether all other motions are without mass, as where M has a low rank.
  bool is_exhausted() const {
    Eigen::MatrixXd field = dense::generic_vectors(found_.vectors.rows());
    deflate(field);
    shifted_.factor().solve_transposed_factor(field);
    const SparseMatrix &mass = shifted_.matrices().mass.entries;
    return accurate_projection(mass, field).value() <
           massless_share * field.col(0).cwiseAbs2().dot(mass.diagonal());
  }

  void deflate(Eigen::Ref<Eigen::MatrixXd> columns) const {
    if (found_.vectors.cols() > 0)
      columns -= found_.vectors * (found_.vectors.transpose() * columns);
  }

  void add(Eigen::Index count) {
    const auto apply = [this](Eigen::Ref<Eigen::MatrixXd> columns) {
      deflate(columns);
      shifted_.factor().solve_transposed_factor(columns);
      columns = block_product(shifted_.matrices().mass.entries, columns);
      shifted_.factor().solve_factor(columns);
      deflate(columns);
    };
    while (count > 0 && (found_.values.size() == 0 || !is_exhausted())) {
      const dense::SymmetricEigenpairs more =
          dominant_eigenpairs(apply, found_.vectors.rows(), count, lanczos_block, searches_++);
      const Eigen::Index sound = (more.values.array() >= sound_share * more.values[0]).count();
      if (sound == 0)
        throw ComputationError("the Lanczos method has broken down");
      found_.values.conservativeResize(found_.values.size() + sound);
      found_.values.tail(sound) = more.values.head(sound);
      found_.vectors.conservativeResize(Eigen::NoChange, found_.values.size());
      found_.vectors.rightCols(sound) = more.vectors.leftCols(sound);
      count -= sound;
    }
  }

  void keep_largest(Eigen::Index count) {
    std::vector<Eigen::Index> order(found_.values.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](auto i) { return found_.values[i]; });
    order.resize(count);
    found_ = {found_.values(order), found_.vectors(Eigen::all, order)};
  }

  /// Below the highest that was found. Any copy of that one is as good as another.
  Eigen::Index missed() const {
    const Eigen::VectorXd squares = found_.values.cwiseInverse().array() - shifted_.shift();
    const std::optional<double> bound = counting_bound(squares);
    if (!bound || *bound < shifted_.shift())
      return 0;
    const Eigen::Index missing = shifted_.count_below(*bound) - (squares.array() < *bound).count();
    if (missing < 0)
      throw ComputationError("more modes were found than an inertia count allows: the matrices are "
                             "too ill-conditioned");
    return missing;
  }

  const ShiftedStiffness &shifted_;
  dense::SymmetricEigenpairs found_;
  unsigned searches_ = 0;
};

/// Turns the shapes into the best modes within their span. K and M enter as they were given, and so
/// without the round-off of the factors.
void refine_by_ritz(const ShiftedStiffness &shifted, hybrid::Projection &modes) {
  Eigen::MatrixXd forces = accurate_product(shifted.matrices().stiffness.entries, modes.shapes);
  const Eigen::MatrixXd momenta = block_product(shifted.matrices().mass.entries, modes.shapes);
  const auto projection_of = [&modes](const Eigen::MatrixXd &images) -> Eigen::MatrixXd {
    const Eigen::MatrixXd product = modes.shapes.transpose() * images;
    return (product + product.transpose()) / 2;
  };
  const Eigen::MatrixXd stiffness = projection_of(forces);
  const Eigen::MatrixXd mass = projection_of(momenta);
  const Eigen::MatrixXd root =
      dense::cholesky_factor(stiffness + 2 * shifted.shift() * mass, "stiffness").transpose();
  const Eigen::MatrixXd rotation = hybrid::undamped_modes(mass, root).shapes;
  modes.shapes *= rotation;
  modes.stiffnesses = rotation.cwiseProduct(stiffness * rotation).colwise().sum();
  modes.masses.setOnes(rotation.cols());

  // The residuals, in the norms of K + σM and its inverse.
  forces *= rotation;
  forces.noalias() -= momenta * (rotation * modes.stiffnesses.asDiagonal());
  shifted.filter_loads(forces);
  shifted.factor().solve_factor(forces);
  modes.residuals = forces.colwise().norm().transpose().array() /
                    (modes.stiffnesses.array().max(0.0) + shifted.shift()).sqrt();
}

} // namespace

hybrid::Projection lowest_modes(const ShiftedStiffness &shifted, Eigen::Index count) {
  const Eigen::VectorXd masses = shifted.matrices().mass.entries.diagonal();
  std::vector<int> rows;
  for (int row = 0; row < masses.size(); ++row)
    if (masses[row] > 0.0)
      rows.push_back(row);
  // A search for skipped modes needs as much room again.
  hybrid::Projection modes{
      .is_complete = std::ssize(rows) <= max_matrix_size ||
                     !has_room_for_lanczos(std::ssize(rows) - count, count, lanczos_block)};
  modes.shapes =
      modes.is_complete ? all_eigenvectors(shifted, rows) : EigenvectorSearch(shifted).run(count);
  modes.is_complete = modes.is_complete || modes.shapes.cols() < count;
  shifted.factor().solve_transposed_factor(modes.shapes);
  shifted.filter_fields(modes.shapes);
  refine_by_ritz(shifted, modes);
  mark_rigid_motions(shifted.matrices().stiffness, modes);
  modes.idle_motions = shifted.idle_motions();
  if (modes.idle_motions > 0)
    modes.warnings.push_back(fmt::format(
        "{}: {} motions have neither stiffness nor mass, like the hourglass modes that reduced "
        "integration leaves in a mesh one element thick. They are suppressed",
        shifted.matrices().stiffness.source, modes.idle_motions));
  return modes;
}

} // namespace kickbeam::sparse
