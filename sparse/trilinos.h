#pragma once

#include <kickbeam/general/dense.h>
#include <kickbeam/general/plugin.h>
#include <kickbeam/general/sparse_matrix.h>

#include <functional>
#include <optional>

namespace kickbeam::sparse {

/// What Trilinos does for us.
struct Trilinos {
  static constexpr PluginName plugin_name{"trilinos", "a model with sparse matrices"};

  /// The function that a Solver holds.
  std::function<void(Eigen::VectorXd &, bool is_transposed)> (*factorize)(const SparseMatrix &);

  /// dominant_eigenpairs() of an operator whose norm is about 1, in a space of so many @p blocks
  /// like the @p start. None if they do not converge.
  std::optional<dense::SymmetricEigenpairs> (*krylov_schur)(
      const std::function<void(Eigen::Ref<Eigen::MatrixXd>)> &apply, const Eigen::MatrixXd &start,
      Eigen::Index count, Eigen::Index blocks);
};

} // namespace kickbeam::sparse
