#include "eigenmodes.h"

#include "strain_coordinates.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/sparse/lanczos.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace kickbeam::fem {
namespace {

/// The Krylov vectors and the modes then take about 600 MB.
constexpr Eigen::Index max_mode_entries = 12'000'000;

/// In strain coordinates K = I + k g gᵀ, where g is the strain under a unit tip force. With
/// S = K^(−1/2), the modes are S times the eigenvectors of the symmetric matrix S M S.
class Flexibility {
public:
  Flexibility(const Assembly &assembly, double tip_mass, double tip_stiffness)
      : coordinates_(assembly), mass_(assembly.total_mass(tip_mass)),
        direction_(coordinates_.strain_under(assembly.tip)),
        shrinkage_(1 - 1 / std::sqrt(1 + tip_stiffness * direction_.squaredNorm())) {
    direction_.normalize();
  }

  Eigen::MatrixXd eigenvectors(Eigen::Index count) {
    return sparse::has_room_for_lanczos(coordinates_.dimension(), count)
               ? sparse_eigenvectors(count)
               : dense_eigenvectors(count);
  }

  /// Rayleigh's quotient has the square of a vector's error, and is as accurate for high modes as
  /// for low ones.
  Eigenmodes modes(const Eigen::MatrixXd &vectors) {
    Eigenmodes modes{Eigen::VectorXd(vectors.cols()), vectors,
                     Eigen::MatrixXd(mass_.rows(), vectors.cols())};
    for (Eigen::Index i = 0; i < vectors.cols(); ++i) {
      modes.strains.col(i) = softened(coordinates_.allowed(vectors.col(i)).normalized());
      const Eigen::VectorXd field = coordinates_.field(modes.strains.col(i));
      modes.fields.col(i) = field;
      modes.frequencies[i] = 1 / std::sqrt(field.dot(mass_ * field));
    }
    return modes;
  }

private:
  /// S z
  Eigen::VectorXd softened(const Eigen::VectorXd &strain) const {
    return strain - shrinkage_ * direction_.dot(strain) * direction_;
  }

  Eigen::VectorXd image(const Eigen::VectorXd &vector) {
    return softened(coordinates_.strain_under(mass_ * coordinates_.field(softened(vector))));
  }

  Eigen::MatrixXd sparse_eigenvectors(Eigen::Index count) {
    const auto apply = [this](Eigen::Ref<Eigen::MatrixXd> columns) {
      for (auto column : columns.colwise())
        column = image(column);
    };
    return sparse::dominant_eigenpairs(apply, coordinates_.size(), count).vectors;
  }

  /// From the square root of S M S, which has half the spread.
  Eigen::MatrixXd dense_eigenvectors(Eigen::Index count) {
    Eigen::MatrixXd fields(mass_.rows(), coordinates_.size());
    for (Eigen::Index i = 0; i < fields.cols(); ++i)
      fields.col(i) = coordinates_.field(softened(Eigen::VectorXd::Unit(fields.cols(), i)));
    const Eigen::MatrixXd mass_root = dense::cholesky_factor(mass_.toDense(), "mass").transpose();
    return dense::singular_value_decomposition(mass_root * fields).right.leftCols(count);
  }

  StrainCoordinates coordinates_;
  SparseMatrix mass_;
  Eigen::VectorXd direction_;
  double shrinkage_;
};

Eigenmodes sorted_by_frequency(const Eigenmodes &modes) {
  std::vector<Eigen::Index> order(modes.frequencies.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&modes](Eigen::Index left, Eigen::Index right) {
    return modes.frequencies[left] < modes.frequencies[right];
  });
  return {modes.frequencies(order), modes.strains(Eigen::all, order),
          modes.fields(Eigen::all, order)};
}

} // namespace

Eigenmodes eigenmodes(const Assembly &assembly, double tip_mass, double tip_stiffness,
                      Eigen::Index count) {
  const Eigen::Index size = assembly.basis->size();
  if (size * count > max_mode_entries) {
    const int per_element = assembly.basis->resolution().degree - 1;
    throw InputError(fmt::format("{} modes of {} elements would take too much memory. Use at most "
                                 "{} elements",
                                 count, size / per_element,
                                 max_mode_entries / count / per_element));
  }
  Flexibility flexibility(assembly, tip_mass, tip_stiffness);
  const Eigenmodes modes = flexibility.modes(flexibility.eigenvectors(count));
  return sorted_by_frequency(modes);
}

} // namespace kickbeam::fem
