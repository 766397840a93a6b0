#include "checks/characteristic.h"

#include <kickbeam/fem/beam_description.h>
#include <kickbeam/general/dense.h>
#include <kickbeam/general/sparse_matrix.h>
#include <kickbeam/hybrid/layout.h>

#include <Eigen/LU>

#include <algorithm>
#include <array>
#include <cmath>

namespace kickbeam::verification {
namespace {

using LongMatrix = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;

/// A mass or a spring, whose force is (mass ω² − stiffness) times its deflection.
struct Lump {
  /// Each with its sign in that deflection.
  std::vector<std::pair<double, double>> points;
  double mass = 0.0;
  double stiffness = 0.0;
};

std::vector<Lump> lumps_of(const Case &description, bool is_sprung, int plane = 1) {
  std::vector<Lump> lumps;
  if (const std::optional<hybrid::Oscillator> &tip = description.oscillator)
    lumps.push_back({{{hybrid::far_end(description), 1.0}},
                     tip->tip_mass,
                     is_sprung ? tip->tip_stiffness : 0.0});
  for (const Attachment &given : validated(description).attachments) {
    if (given.kind != "mass" && (given.kind != "spring" ||
                                 (given.has("direction") ? given.number("direction") : 1) != plane))
      continue;
    Lump lump{{{given.number("at"), 1.0}},
              given.kind == "mass" ? given.number("mass") : 0.0,
              given.kind == "spring" ? given.number("stiffness") : 0.0};
    if (given.values.contains("against"))
      lump.points.emplace_back(given.number("against"), -1.0);
    if (lump.mass + lump.stiffness > 0.0)
      lumps.push_back(lump);
  }
  return lumps;
}

/// A derivative over that power of β: of cos βx, sin βx, exp(−βx) and exp(−β(1 − x)).
std::array<long double, 4> free_waves(long double beta, long double x, int order) {
  const long double turned = beta * x + order * std::acos(0.0L);
  return {std::cos(turned), std::sin(turned), (order % 2 == 0 ? 1 : -1) * std::exp(-beta * x),
          std::exp(-beta * (1 - x))};
}

/// On the dimensionless beam, a mode is those waves plus, for each lump, the response
/// −(exp(−βr) + sin βr)/4β³ of an endless beam to its force. The unknowns must meet the four
/// conditions at the ends and the lumps' laws.
long double beam_determinant(long double beta, const Ends &ends, const std::vector<Lump> &lumps) {
  const Eigen::Index size = 4 + std::ssize(lumps);
  const auto field = [&](double x, int order) {
    LongMatrix row = LongMatrix::Zero(1, size);
    std::ranges::copy(free_waves(beta, x, order), row.data());
    for (Eigen::Index j = 4; j < size; ++j)
      for (const auto &[point, sign] : lumps[j - 4].points) {
        const std::array waves = free_waves(beta, std::abs(1.0L * x - point), order);
        row(j) -= sign * (x == 0.0 && order % 2 == 1 ? -1 : 1) * (waves[1] + waves[2]) / 4;
      }
    return row;
  };
  LongMatrix conditions = LongMatrix::Identity(size, size);
  for (const Eigen::Index end : {0, 1}) {
    conditions.row(2 * end) = field(static_cast<double>(end), holds_deflection(ends[end]) ? 0 : 3);
    conditions.row(2 * end + 1) = field(static_cast<double>(end), holds_slope(ends[end]) ? 1 : 2);
  }
  for (Eigen::Index j = 4; j < size; ++j)
    for (const auto &[point, sign] : lumps[j - 4].points)
      conditions.row(j) -= sign *
                           (lumps[j - 4].mass * beta - lumps[j - 4].stiffness / std::pow(beta, 3)) *
                           field(point, 0);
  return conditions.partialPivLu().determinant();
}

/// By the nearer root of the parabola through three values, which also serves a double root.
Eigen::VectorXd beam_distances(const Eigen::VectorXd &frequencies, const Case &description,
                               std::vector<Lump> lumps) {
  const hybrid::Beam beam = fem::resolve(description.beam);
  for (Lump &lump : lumps) {
    for (auto &point : lump.points)
      point.first = std::min(point.first / beam.length(), 1.0);
    lump.mass /= beam.mass_per_length(0.0) * beam.length();
    lump.stiffness *= std::pow(beam.length(), 3) / beam.bending_stiffness(0.0);
  }
  return frequencies.unaryExpr([&](double frequency) {
    if (frequency == 0.0)
      return 0.0;
    // The distances that matter are smaller, and the parabola's own error is its square.
    constexpr long double step = 1e-6L;
    const auto at = [&](long double share) {
      return beam_determinant(std::sqrt((1 + share) * frequency * beam.time_scale()),
                              description.beam.ends, lumps);
    };
    const std::array values{at(-step), at(0.0L), at(step)};
    const long double slope = std::abs(values[2] - values[0]) / 2;
    const long double product = values[1] * (values[0] - 2 * values[1] + values[2]);
    return static_cast<double>(step * 2 * std::abs(values[1]) /
                               (slope + std::sqrt(std::abs(slope * slope - 2 * product))));
  });
}

/// By Sylvester's law, K − ω²M has as many negative pivots as there are frequencies below ω.
Eigen::Index roots_below(long double frequency, const LongMatrix &stiffness,
                         const LongMatrix &mass) {
  // A pivot that vanishes is moved by the round-off of the arithmetic.
  constexpr long double round_off = 1e-19L;
  LongMatrix rest = stiffness - frequency * frequency * mass;
  Eigen::Index count = 0;
  for (Eigen::Index k = rest.rows() - 1; k >= 0; --k) {
    const long double pivot =
        rest(k, k) == 0 ? round_off * frequency * frequency * mass(k, k) : rest(k, k);
    count += pivot < 0 ? 1 : 0;
    for (Eigen::Index j = 0; j < k; ++j)
      if (rest(j, k) != 0)
        rest.col(j).head(j + 1) -= rest(j, k) / pivot * rest.col(k).head(j + 1);
  }
  return count;
}

/// K and M with the lumps, in the coordinates of some @p shapes.
std::pair<LongMatrix, LongMatrix> lumped_matrices(const Matrices &matrices,
                                                  const std::vector<Lump> &lumps,
                                                  const Eigen::MatrixXd &shapes) {
  LongMatrix stiffness =
      accurate_projection(matrices.stiffness.sparseView(), shapes).cast<long double>();
  LongMatrix mass = accurate_projection(matrices.mass.sparseView(), shapes).cast<long double>();
  for (const Lump &lump : lumps) {
    LongMatrix row = LongMatrix::Zero(1, shapes.cols());
    for (const auto &[point, sign] : lump.points)
      row += sign * shapes.row(std::lround(point) - 1).cast<long double>();
    mass += row.transpose().lazyProduct(row) * lump.mass;
    stiffness += row.transpose().lazyProduct(row) * lump.stiffness;
  }
  return {stiffness, mass};
}

/// By the narrowest bracket that holds the root of the same rank.
Eigen::VectorXd matrix_distances(const Eigen::VectorXd &frequencies, const Matrices &matrices,
                                 const std::vector<Lump> &lumps) {
  LongMatrix stiffness, mass;
  std::tie(stiffness, mass) =
      lumped_matrices(matrices, lumps, Eigen::MatrixXd::Identity(matrices.size(), matrices.size()));
  const long double highest =
      std::sqrt(stiffness.diagonal().cwiseQuotient(mass.diagonal()).maxCoeff());
  // Below this the round-off of the entries themselves decides.
  const long double as_zero = 1e-30L + 1e-6L * highest;
  // The pivots of a stiff matrix lose the soft modes. Any other coordinates have the same counts,
  // and in those of its eigenvectors no digits cancel.
  constexpr double soft_share = 1e-3;
  if ((frequencies.array() > 0.0 && frequencies.array() < soft_share * static_cast<double>(highest))
          .any()) {
    const Eigen::VectorXd scales = mass.diagonal().cast<double>().cwiseSqrt().cwiseInverse();
    std::tie(stiffness, mass) =
        lumped_matrices(matrices, lumps,
                        scales.asDiagonal() * dense::symmetric_eigenpairs(scales.asDiagonal() *
                                                                          stiffness.cast<double>() *
                                                                          scales.asDiagonal())
                                                  .vectors);
  }
  // From the round-off of a double to a frequency without a digit.
  constexpr double narrowest = 1e-15;
  constexpr double widest = 0.3;
  Eigen::VectorXd distances(frequencies.size());
  for (Eigen::Index i = 0; i < frequencies.size(); ++i) {
    const auto holds = [&](long double share) {
      return frequencies[i] == 0.0
                 ? roots_below(as_zero, stiffness, mass) > i
                 : roots_below(frequencies[i] * (1 - share), stiffness, mass) <= i &&
                       roots_below(frequencies[i] * (1 + share), stiffness, mass) > i;
    };
    for (distances[i] = narrowest; distances[i] < widest && !holds(distances[i]);)
      distances[i] *= 3;
  }
  return distances;
}

} // namespace

Eigen::VectorXd distances_from_roots(const Eigen::VectorXd &frequencies, const Case &description,
                                     bool is_sprung) {
  if (description.matrices)
    return matrix_distances(frequencies, *description.matrices, lumps_of(description, is_sprung));
  Eigen::VectorXd nearest =
      beam_distances(frequencies, description, lumps_of(description, is_sprung));
  if (description.beam.planes == 2)
    nearest = nearest.cwiseMin(
        beam_distances(frequencies, description, lumps_of(description, is_sprung, 2)));
  return nearest;
}

} // namespace kickbeam::verification
