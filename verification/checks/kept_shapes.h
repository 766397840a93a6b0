#pragma once

#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/sparse/projection.h>
#include <kickbeam/verification/study.h>

namespace kickbeam::verification {

inline const hybrid::ImportedMatrices &imported_matrices(const Study &study) {
  return *hybrid::imported_of(study.description());
}

/// The model under test, with its shapes in the user's degrees of freedom.
struct KeptShapes {
  sparse::Truncation truncation;
  Eigen::VectorXd squares;
  Eigen::MatrixXd shapes;

  Eigen::Index rigid() const { return (squares.array() == 0.0).count(); }
};

inline const KeptShapes &kept_shapes(Study &study) {
  return study.cached("kept shapes", [&] {
    const sparse::Truncation kept =
        sparse::truncate(hybrid::Layout(study.description()), study.sparse_options());
    return KeptShapes{
        kept, Eigen::VectorXd(kept.structure.stiffness_root.diagonal()).cwiseAbs2(),
        kept.structure.basis->shapes(hybrid::all_points(*study.description().matrices))};
  });
}

} // namespace kickbeam::verification
