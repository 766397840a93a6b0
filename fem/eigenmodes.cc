// In strain coordinates K is the identity, so the modes are the eigenvectors of the mass.

#include "eigenmodes.h"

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

Eigen::MatrixXd eigenvectors(const SparseMatrix &mass, StrainCoordinates &coordinates,
                             Eigen::Index count) {
  const Eigen::Index size = coordinates.size();
  const auto apply = [&](Eigen::Ref<Eigen::MatrixXd> columns) {
    for (auto column : columns.colwise())
      column = coordinates.strain_under(mass * coordinates.field(column));
  };
  if (sparse::has_room_for_lanczos(coordinates.dimension(), count))
    return sparse::dominant_eigenpairs(apply, size, count).vectors;
  // The square root of the mass has half its spread.
  const Eigen::MatrixXd fields = coordinates.fields(Eigen::MatrixXd::Identity(size, size));
  const Eigen::MatrixXd root = dense::cholesky_factor(mass.toDense(), "mass").transpose();
  return dense::singular_value_decomposition(root * fields).right.leftCols(count);
}

} // namespace

Eigenmodes eigenmodes(const Assembly &assembly, StrainCoordinates &coordinates,
                      Eigen::Index count) {
  const Eigen::Index size = assembly.basis->size();
  if (size * count > max_mode_entries) {
    const int per_element = assembly.basis->resolution().degree - 1;
    throw InputError(fmt::format("{} modes of {} elements would take too much memory. Use at most "
                                 "{} elements",
                                 count, size / per_element,
                                 max_mode_entries / count / per_element));
  }
  // Rayleigh's quotient has the square of a vector's error, and is as accurate for high modes as
  // for low ones.
  Eigen::MatrixXd strains = eigenvectors(assembly.mass, coordinates, count);
  Eigen::VectorXd frequencies(strains.cols());
  for (Eigen::Index i = 0; i < strains.cols(); ++i) {
    strains.col(i) = coordinates.allowed(strains.col(i)).normalized();
    const Eigen::VectorXd field = coordinates.field(strains.col(i));
    frequencies[i] = 1 / std::sqrt(field.dot(assembly.mass * field));
  }
  std::vector<Eigen::Index> order(frequencies.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Eigen::Index i) { return frequencies[i]; });
  return {frequencies(order), strains(Eigen::all, order)};
}

} // namespace kickbeam::fem
