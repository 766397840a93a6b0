#pragma once

// Sparse matrices from a user's own finite element model, and the few shapes that stand for them.

#include <kickbeam/general/sparse_matrix.h>
#include <kickbeam/hybrid/dof_table.h>

#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

namespace kickbeam::hybrid {

/// A symmetric matrix with both triangles.
struct SourcedMatrix {
  SparseMatrix entries{};
  /// What messages call it: its file.
  std::string source{};
  /// The significant digits that its entries were written with.
  int digits = 16;
};

/// A row that is held stays in place, so that all keep their numbers. It has no entry but a
/// stiffness on the diagonal, and no load ever acts on it.
struct SparseMatrices {
  SourcedMatrix mass{};
  SourcedMatrix stiffness{};
  /// It may be empty.
  SourcedMatrix damping{};
  /// M r for each column of DofTable::translations(). It includes what the held rows pull along.
  Eigen::MatrixXd inertias{};
  /// The entries of M in the free rows and the held columns. It is empty if none is held.
  SparseMatrix shared_mass{};
};

/// The column of SparseMatrices::inertias for Forcing::base_direction.
inline Eigen::Index inertia_column(int base_direction) {
  return base_direction > 0 ? base_direction - 1 : 0;
}

/// The lowest modes, and after them shapes that make up the static deflections under some loads,
/// and under the inertia of those deflections. M and K are diagonal in them.
struct Projection {
  Eigen::MatrixXd shapes{};
  /// 1 and ω² for a mode. A static shape has the stiffness 1, and may have no mass.
  Eigen::VectorXd masses{};
  Eigen::VectorXd stiffnesses{};
  Eigen::MatrixXd damping{};
  Eigen::MatrixXd inertias{};
  /// For each mode, |Kφ − ω²Mφ| in the norm of K⁻¹, over |φ| in that of K.
  Eigen::VectorXd residuals{};
  /// Whether the structure has no other modes.
  bool is_complete = false;
  /// The loads: a force at each of these points, and these columns of the inertias. Both ascend.
  std::vector<double> points{};
  std::vector<Eigen::Index> inertia_columns{};
  std::vector<std::string> warnings{};
  /// For each mode, by how much the rounding of K may have lowered ω². For a rigid motion it is
  /// zero, unless that may as well be a very soft elastic one.
  Eigen::VectorXd roundings{};
  /// How many motions have neither stiffness nor mass. The shapes have no part in them.
  Eigen::Index idle_motions = 0;
  /// Further loads, with a column for each load vector.
  Eigen::MatrixXd vectors{};

  Eigen::Index modes() const { return residuals.size(); }
};

/// It reads the entries only when they are needed, and keeps its last projection. Threads may share
/// one.
class ImportedMatrices {
public:
  struct Summary {
    DofTable dofs;
    bool has_damping = false;
    /// It changes with anything that the matrices were made from, but for their deck.
    std::string digest{};
    /// What was assumed in reading them.
    std::vector<std::string> warnings{};
    /// BaseMotion::doubts
    std::vector<std::string> base_doubts{};
    /// The numbers of the rows, ascending from 1, whose damping acts on a motion without mass.
    std::vector<double> dashpots{};
    /// It changes with all that the deck has said of the rows.
    std::string deck_digest{};
  };
  using Loader = std::function<std::shared_ptr<const SparseMatrices>()>;
  using ProjectionPointer = std::shared_ptr<const Projection>;

  ImportedMatrices(Summary summary, Loader load, ProjectionPointer known = nullptr);

  const Summary &summary() const { return summary_; }
  const DofTable &dofs() const { return summary_.dofs; }
  const SparseMatrices &whole() const;

  /// Null until one has been made.
  ProjectionPointer projection() const;

  /// Replaces it by what @p extend makes of it, in one thread at a time.
  ProjectionPointer update_projection(
      const std::function<ProjectionPointer(const ProjectionPointer &)> &extend) const;

private:
  Summary summary_;
  Loader load_;
  mutable std::mutex whole_mutex_, projection_mutex_;
  mutable std::shared_ptr<const SparseMatrices> whole_;
  mutable ProjectionPointer projection_;
};

} // namespace kickbeam::hybrid
