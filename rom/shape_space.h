#pragma once

#include <kickbeam/hybrid/model.h>
#include <kickbeam/hybrid/structure.h>
#include <kickbeam/rom/closure.h>

#include <vector>

namespace kickbeam::rom {

/// The fields among which shapes are sought, as a model of the case.
class ShapeSpace {
public:
  /// All the motions of a @p model. Throws InputError if it is too large to reduce.
  explicit ShapeSpace(hybrid::Model model);

  /// The span of some functions on a @p beam.
  ShapeSpace(const PiecewisePolynomials &spanning, const Case &description,
             const hybrid::Beam &beam);

  const hybrid::Model &model() const { return model_; }
  const hybrid::Equations &equations() const;

  /// R, such that |R q|² is the product of a field with itself.
  const Eigen::MatrixXd &root() const { return root_; }

  /// The coordinates of orthonormal @p modes, each turned to be positive at the output point.
  Eigen::MatrixXd shapes_of(const Eigen::MatrixXd &modes) const;

  /// Gives a @p closure the shapes that have these @p coordinates.
  void store_shapes(Closure &closure, const Eigen::MatrixXd &coordinates) const;

private:
  hybrid::Model model_;
  Eigen::MatrixXd root_;
};

/// A space that holds the motions of a model.
struct Embedding {
  ShapeSpace space;
  /// For each of the model's bases, from its coordinates to R q.
  std::vector<Eigen::MatrixXd> maps;
};

/// That is the model's own space, but for the paper's oscillator. Its models may have two bases, or
/// any size, and their fields are smooth enough for polynomials.
Embedding embedding_of(const hybrid::Model &model);

} // namespace kickbeam::rom
