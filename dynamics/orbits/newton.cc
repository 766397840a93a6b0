#include "newton.h"

#include <kickbeam/general/dense.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace kickbeam::dynamics {
namespace {

/// ∂P/∂u by a difference, from whichever sides keep the itinerary. Its error slows Newton's method
/// a little, and enters neither the orbit nor its multipliers.
std::optional<Eigen::VectorXd> parameter_derivative(MapRange &maps, const Itinerary &itinerary,
                                                    const Eigen::VectorXd &point, double coordinate,
                                                    const Eigen::VectorXd &image) {
  const auto quotient = [&](double length) -> std::optional<Eigen::VectorXd> {
    const double neighbour = coordinate + length;
    if (const auto map = maps.at(neighbour))
      if (const auto moved = (*map)(itinerary, point))
        return (moved->point - image) / (neighbour - coordinate);
    return std::nullopt;
  };
  const double length = 1e-8 * std::max(std::abs(coordinate), 0.1);
  std::optional<Eigen::VectorXd> derivative = quotient(length);
  if (!derivative)
    derivative = quotient(-length);

  // A long or unstable orbit magnifies the change until the map's curvature shows in the tangent.
  const double linear_range = 1e-6 * size_of(point);
  if (derivative && length * derivative->norm() > linear_range) {
    const double shorter = std::max(linear_range / derivative->norm(), 1e-5 * length);
    if (const auto ahead = quotient(shorter), behind = quotient(-shorter); ahead && behind)
      return (*ahead + *behind) / 2;
  }
  return derivative;
}

/// Newton's step and the branch's tangent, as two columns, from the bordered system
///   (J − I) δz + P_u δu = −residual or 0,   normal · (δz, δu) = 0 or 1.
Eigen::MatrixXd step_and_tangent(const ProjectedJacobian &jacobian, const Eigen::VectorXd &residual,
                                 const Eigen::VectorXd &derivative, const Eigen::VectorXd &normal) {
  const Eigen::MatrixXd &basis = jacobian.basis;
  const Eigen::Index size = basis.rows();
  const Eigen::Index rank = basis.cols();
  Eigen::MatrixXd bordered(rank + 1, rank + 1);
  Eigen::MatrixXd sides = Eigen::MatrixXd::Zero(rank + 1, 2);
  bordered.topLeftCorner(rank, rank) = jacobian.matrix;
  for (Eigen::Index i = 0; i < rank; ++i) {
    bordered(i, i) -= 1.0;
    bordered(i, rank) = basis.col(i).dot(derivative);
    bordered(rank, i) = basis.col(i).dot(normal.head(size));
    sides(i, 0) = -basis.col(i).dot(residual);
  }
  bordered(rank, rank) = normal(size);
  sides(rank, 1) = 1.0;

  const Eigen::MatrixXd projected = dense::solve(bordered, sides);
  Eigen::MatrixXd columns(size + 1, 2);
  columns << basis * projected.topRows(rank), projected.bottomRows(1);
  // Round-off must not move a fixed parameter, for that would rebuild the model.
  if (std::abs(normal(size)) == 1.0)
    columns(size, 0) = 0.0;
  return columns;
}

std::vector<std::complex<double>> sorted_multipliers(const ProjectedJacobian &jacobian) {
  const Eigen::VectorXcd values = dense::eigenvalues(jacobian.matrix);
  std::vector<std::complex<double>> sorted(values.data(), values.data() + values.size());
  std::sort(sorted.begin(), sorted.end(), [](const auto &a, const auto &b) {
    return std::pair(std::norm(a), a.imag()) > std::pair(std::norm(b), b.imag());
  });
  return sorted;
}

} // namespace

std::optional<Solution> correct(MapRange &maps, const Itinerary &itinerary, Eigen::VectorXd guess,
                                const Eigen::VectorXd &normal) {
  constexpr int max_iterations = 12;
  // Steps relative to |z|. Near a branch point round-off may keep them above the first of these.
  constexpr double converged = 1e-11;
  constexpr double stagnant = 1e-8;
  constexpr double changes_derivative = 1e-5;

  const Eigen::Index size = guess.size() - 1;
  std::optional<Eigen::VectorXd> derivative;
  double previous = std::numeric_limits<double>::infinity();
  double magnification = 1.0;
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    const Eigen::VectorXd point = guess.head(size);
    const std::shared_ptr<ReturnMap> map = maps.at(guess(size));
    auto image = map ? (*map)(itinerary, point) : std::nullopt;
    if (image && magnification * previous > changes_derivative)
      derivative = parameter_derivative(maps, itinerary, point, guess(size), image->point);
    if (!image || !derivative)
      break;

    Eigen::MatrixXd sides(size, 2);
    sides << image->point - point, *derivative;
    const auto jacobian = map->jacobian(itinerary, point, sides);
    if (!jacobian)
      break;
    const Eigen::MatrixXd columns = step_and_tangent(*jacobian, sides.col(0), *derivative, normal);
    const double length = columns.col(0).norm() / size_of(point);
    if (!columns.allFinite())
      break;
    if (length < converged || (length < stagnant && length > 0.5 * previous))
      return Solution{.itinerary = itinerary,
                      .place = std::move(guess),
                      .tangent = columns.col(1).normalized(),
                      .multipliers = sorted_multipliers(*jacobian),
                      .events = std::move(image->events),
                      .crossings = std::move(image->crossings),
                      .state = map->state(point, itinerary.first_phase())};
    if (length > std::min(1.0, 2.0 * previous))
      break;
    guess += columns.col(0);
    previous = length;
    magnification = std::max(1.0, jacobian->matrix.norm());
  }
  return std::nullopt;
}

std::optional<Solution> correct_at(MapRange &maps, const Itinerary &itinerary,
                                   const Eigen::VectorXd &point, double coordinate, double sense) {
  Eigen::VectorXd guess(point.size() + 1);
  guess << point, coordinate;
  Eigen::VectorXd normal = Eigen::VectorXd::Zero(guess.size());
  normal(point.size()) = std::copysign(1.0, sense);
  return correct(maps, itinerary, guess, normal);
}

std::optional<Solution> correct_between(MapRange &maps, const Solution &first,
                                        const Solution &second, double coordinate) {
  const double width = second.coordinate() - first.coordinate();
  const double share = (coordinate - first.coordinate()) / width;
  if (!(share >= 0.0 && share <= 1.0))
    return std::nullopt;
  return correct_at(maps, first.itinerary, (1.0 - share) * first.point() + share * second.point(),
                    coordinate, width);
}

std::optional<Eigen::VectorXd> half_way_offset(MapRange &maps, const Solution &solution) {
  const std::optional<Itinerary> half = solution.itinerary.halved();
  const auto map = half ? maps.at(solution.coordinate()) : nullptr;
  const auto image = map ? (*map)(*half, solution.point()) : std::nullopt;
  if (!image)
    return std::nullopt;
  return image->point - solution.point();
}

Solution shortened(MapRange &maps, Solution solution) {
  while (const auto offset = half_way_offset(maps, solution)) {
    if (offset->norm() > 1e-6 * solution.size())
      break;
    auto half = correct_at(maps, solution.itinerary.halved().value(), solution.point(),
                           solution.coordinate());
    if (!half)
      break;
    solution = std::move(*half);
  }
  return solution;
}

} // namespace kickbeam::dynamics
