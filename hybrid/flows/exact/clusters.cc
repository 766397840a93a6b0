#include "clusters.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace kickbeam::hybrid::exact {
namespace {

/// Eigenvalues that are further apart than this share of their size are far from a double one.
constexpr double most_half_distance = 0.02;

/// A cluster's shift stands off by this share of its decay, since at an eigenvalue it is singular.
constexpr double least_shift_offset = 0.025;

/// Other eigenvalues are this many times as far from the shift, so that so many steps of inverse
/// iteration leave 10⁻¹⁷ of them.
constexpr double cluster_separation = 1.5;
constexpr int inverse_iterations = 100;

/// The angle between them is about the inverse of the eigenvalues' condition number, which this
/// keeps below 125.
bool are_nearly_parallel(const Eigen::MatrixXcd &vectors, Eigen::Index first, Eigen::Index second) {
  constexpr double least_angle = 0.016;
  return std::abs(vectors.col(first).dot(vectors.col(second))) > std::cos(least_angle);
}

/// The eigenvalues not yet @p taken that lie within @p reach of the @p shift, and any that crowd on
/// them. Of a conjugate pair, both belong or neither.
Cluster gather(const Eigen::VectorXcd &rates, std::complex<double> shift, double reach,
               std::vector<bool> &taken) {
  const auto upper = [&](Eigen::Index j) {
    return std::complex(rates[j].real(), std::abs(rates[j].imag()));
  };
  const auto distance = [&](Eigen::Index j) { return std::abs(upper(j) - shift); };
  std::vector<Eigen::Index> order(rates.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, distance);

  Cluster cluster{.shift = shift};
  for (const Eigen::Index j : order) {
    if (!(distance(j) <= reach))
      break;
    if (taken[j])
      continue;
    reach = std::max(reach, cluster_separation * distance(j));
    taken[j] = true;
    cluster.members.push_back(j);
    cluster.centre += upper(j);
  }
  cluster.centre /= static_cast<double>(std::max<std::size_t>(cluster.members.size(), 1));
  if (shift.imag() == 0.0)
    cluster.centre.imag(0.0);
  for (const Eigen::Index j : cluster.members)
    cluster.spread = std::max(cluster.spread, std::abs(upper(j) - cluster.centre));
  return cluster;
}

} // namespace

std::vector<Cluster> find_clusters(const Eigen::VectorXcd &rates, const Eigen::MatrixXcd &vectors,
                                   double slow_rate) {
  std::vector<Cluster> clusters;
  std::vector<bool> taken(rates.size(), false);
  if (slow_rate > 0.0)
    clusters.push_back(gather(rates, slow_rate, 3 * slow_rate, taken));
  for (Eigen::Index j = 0; j < rates.size(); ++j)
    for (Eigen::Index i = 0; i < j && !taken[j]; ++i) {
      const double half_distance = std::abs(rates[i] - rates[j]) / 2;
      if (taken[i] || !(half_distance < most_half_distance * std::abs(rates[j])) ||
          !are_nearly_parallel(vectors, i, j))
        continue;
      const std::complex<double> middle = (rates[i] + rates[j]) / 2.0;
      const double offset = std::max(-least_shift_offset * middle.real(), half_distance);
      // A circle around a cluster so near the axis would hold its conjugate too.
      const double height = std::abs(middle.imag()) > offset ? std::abs(middle.imag()) : 0.0;
      clusters.push_back(
          gather(rates, {middle.real() + offset, height}, 2 * offset + half_distance, taken));
    }
  std::erase_if(clusters, [](const Cluster &cluster) { return cluster.members.empty(); });
  return clusters;
}

Eigen::MatrixXd invariant_subspace(const Eigen::MatrixXd &inverse, double origin,
                                   const Cluster &cluster) {
  // With d = shift − origin, (A − shift)⁻¹ = (I − d B)⁻¹ B.
  const Eigen::Index size = inverse.rows();
  const std::complex<double> d = cluster.shift - origin;
  Eigen::MatrixXd left = Eigen::MatrixXd::Identity(size, size) - d.real() * inverse;
  Eigen::MatrixXd right = inverse;
  if (d.imag() != 0.0) {
    right = inverse * inverse;
    left += std::norm(d) * right - d.real() * inverse;
  }
  const Eigen::MatrixXd resolvent = dense::solve(left, right);
  Eigen::MatrixXd basis = dense::generic_vectors(size, std::ssize(cluster.members));
  for (int iteration = 0; iteration < inverse_iterations; ++iteration)
    basis = dense::qr_decomposition(resolvent * basis).orthonormal;
  return basis;
}

} // namespace kickbeam::hybrid::exact
