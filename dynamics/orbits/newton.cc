#include "newton.h"

#include <kickbeam/general/budget.h>
#include <kickbeam/general/dense.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace kickbeam::dynamics {
namespace {

/// How far the map is from a grazing, over the size of the motion: the depth of a brief contact
/// goes with the square of its length.
double shallowest_contact(const ReturnMap::Image &image) {
  double briefest = image.duration;
  for (std::size_t i = 1; i < image.events.size(); ++i)
    if (const hybrid::Event &before = image.events[i - 1];
        image.events[i].attachment == before.attachment && before.kind != hybrid::EventKind::impact)
      briefest = std::min(briefest, image.events[i].time - image.events[i - 1].time);
  return std::pow(briefest / image.duration, 2);
}

/// ∂P/∂u by a difference, from whichever sides keep the events. Its error slows Newton's method
/// a little, and enters neither the orbit nor its multipliers.
std::optional<Eigen::VectorXd> parameter_derivative(MapRange &maps, const Itinerary &itinerary,
                                                    const Eigen::VectorXd &point, double coordinate,
                                                    const ReturnMap::Image &image) {
  const auto quotient = [&](double length) -> std::optional<Eigen::VectorXd> {
    const double neighbour = coordinate + length;
    if (const auto map = maps.at(neighbour))
      if (const auto moved = (*map)(itinerary, point);
          moved && has_same_events(moved->events, image.events))
        return (moved->point - image.point) / (neighbour - coordinate);
    return std::nullopt;
  };
  // The usual difference is the root of round-off, and it stays well within the way to a grazing.
  // A new eigenvalue problem has too much round-off for a shorter one.
  constexpr double usual = 1e-8;
  constexpr double shortest = 1e-12;
  constexpr double share_of_contact = 1e-4;
  constexpr double least_scale = 0.1;
  const double length = std::clamp(share_of_contact * shallowest_contact(image),
                                   maps.parameter().is_structural ? usual : shortest, usual) *
                        std::max(std::abs(coordinate), least_scale);
  std::optional<Eigen::VectorXd> derivative = quotient(length);
  if (!derivative)
    derivative = quotient(-length);

  // A long or unstable orbit magnifies the change until the map's curvature shows in the tangent.
  constexpr double linear_share = 1e-6;
  constexpr double most_shortening = 1e-5;
  const double linear_range = linear_share * size_of(point);
  if (derivative && length * derivative->norm() > linear_range) {
    const double shorter = std::max(linear_range / derivative->norm(), most_shortening * length);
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

std::vector<std::complex<double>> sorted_multipliers(const Eigen::MatrixXd &jacobian) {
  const Eigen::VectorXcd values = dense::eigenvalues(jacobian);
  std::vector<std::complex<double>> sorted(values.data(), values.data() + values.size());
  std::sort(sorted.begin(), sorted.end(), [](const auto &a, const auto &b) {
    return std::pair(std::norm(a), a.imag()) > std::pair(std::norm(b), b.imag());
  });
  return sorted;
}

bool has_positive_determinant(const ProjectedJacobian &jacobian) {
  const Eigen::Index rank = jacobian.matrix.rows();
  return dense::has_positive_determinant(Eigen::MatrixXd::Identity(rank, rank) - jacobian.matrix);
}

struct Sphere {
  Eigen::VectorXd centre;
  double radius;
  bool orientation;

  /// Orients the @p tangent, and lengthens the @p step from @p place along it to the sphere.
  void reach(const Eigen::VectorXd &place, const ProjectedJacobian &jacobian, Eigen::VectorXd &step,
             Eigen::VectorXd &tangent) const {
    if ((has_positive_determinant(jacobian) == (tangent(tangent.size() - 1) > 0.0)) != orientation)
      tangent *= -1.0;
    Eigen::VectorXd nearest = place - centre + step;
    const double along = nearest.dot(tangent);
    nearest -= along * tangent;
    step += (std::sqrt(std::max(radius * radius - nearest.squaredNorm(), 0.0)) - along) * tangent;
  }
};

std::optional<Solution> newton(MapRange &maps, const Itinerary &itinerary, Eigen::VectorXd guess,
                               const Eigen::VectorXd &normal, const std::optional<Sphere> &sphere) {
  // Beside a grazing the map goes with a root or a power 3/2, and the first steps gain little.
  const int max_iterations = sphere ? 40 : 12;
  // Steps relative to |z|. Near a branch point round-off may keep them above the first of these.
  constexpr double converged = 1e-11;
  constexpr double share_of_radius = 1e-3;
  constexpr double noise_near_branch_point = 1e-8;
  const double stagnant =
      sphere ? share_of_radius * sphere->radius / size_of(guess) : noise_near_branch_point;
  constexpr double changes_derivative = 1e-5;

  const Eigen::Index size = guess.size() - 1;
  std::optional<Eigen::VectorXd> derivative;
  Eigen::VectorXd step;
  double previous = std::numeric_limits<double>::infinity();
  double magnification = 1.0;
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    const Eigen::VectorXd point = guess.head(size);
    const std::shared_ptr<ReturnMap> map = maps.at(guess(size));
    auto image = map ? (*map)(itinerary, point) : std::nullopt;
    if (!image && sphere && iteration > 0) {
      step /= 2;
      guess -= step;
      continue;
    }
    if (image && (sphere || magnification * previous > changes_derivative))
      derivative = parameter_derivative(maps, itinerary, point, guess(size), *image);
    if (!image || !derivative)
      break;

    Eigen::MatrixXd sides(size, 2);
    sides << image->point - point, *derivative;
    const auto jacobian = map->jacobian(itinerary, point, *image, sides);
    if (!jacobian)
      break;
    const auto rank = static_cast<double>(jacobian->basis.cols());
    Budget::spend(10 + rank * rank * (rank + static_cast<double>(size)) / 300);
    const Eigen::MatrixXd columns = step_and_tangent(*jacobian, sides.col(0), *derivative, normal);
    if (!columns.allFinite())
      break;
    step = columns.col(0);
    Eigen::VectorXd tangent = columns.col(1).normalized();
    if (sphere)
      sphere->reach(guess, *jacobian, step, tangent);
    const double length = step.norm() / size_of(point);
    if (length < converged || (length < stagnant && length > 0.5 * previous))
      return Solution{.itinerary = itinerary,
                      .place = std::move(guess),
                      .tangent = std::move(tangent),
                      .multipliers = sorted_multipliers(with_held_sliders(*jacobian, *image)),
                      .has_positive_determinant = has_positive_determinant(*jacobian),
                      .is_linear = image->is_linear,
                      .duration = image->duration,
                      .events = std::move(image->events),
                      .crossings = std::move(image->crossings),
                      .other_ports = std::move(image->other_ports),
                      .state = std::move(image->section_state)};
    // On a linear map no step is too long.
    const bool is_linear = iteration == 0 && image->is_linear;
    if (!sphere && !is_linear && length > std::min(1.0, 2.0 * previous))
      break;
    guess += step;
    previous = length;
    magnification = std::max(1.0, jacobian->matrix.norm());
  }
  return std::nullopt;
}

/// The point of a @p solution at the start of another @p itinerary of its branch.
Eigen::VectorXd place_along(MapRange &maps, const Itinerary &itinerary, const Solution &solution) {
  Eigen::VectorXd place = solution.place;
  if (itinerary.forcing_phase() != solution.itinerary.forcing_phase())
    if (const auto map = maps.at(solution.coordinate()))
      place.head(place.size() - 1) = map->shifted(solution.itinerary, solution.point(),
                                                  solution.state, itinerary.forcing_phase())
                                         .second;
  return place;
}

} // namespace

std::optional<Solution> correct(MapRange &maps, const Itinerary &itinerary, Eigen::VectorXd guess,
                                const Eigen::VectorXd &normal) {
  return newton(maps, itinerary, std::move(guess), normal, std::nullopt);
}

std::optional<Solution> correct_beyond(MapRange &maps, const Itinerary &itinerary,
                                       Eigen::VectorXd guess, const Solution &corner, double radius,
                                       bool orientation) {
  return newton(maps, itinerary, std::move(guess), corner.tangent,
                Sphere{corner.place, radius, orientation});
}

std::optional<Solution> correct_on_chord(MapRange &maps, const Solution &first,
                                         const Solution &second, double share) {
  const Eigen::VectorXd chord = place_along(maps, first.itinerary, second) - first.place;
  return correct(maps, first.itinerary, first.place + share * chord, chord.normalized());
}

std::optional<Solution> correct_at(MapRange &maps, const Itinerary &itinerary,
                                   const Eigen::VectorXd &point, double coordinate, double sense) {
  Eigen::VectorXd guess(point.size() + 1);
  guess << point, coordinate;
  Eigen::VectorXd normal = Eigen::VectorXd::Zero(guess.size());
  normal(point.size()) = std::copysign(1.0, sense);
  return correct(maps, itinerary, guess, normal);
}

std::optional<Solution> orbit_between(MapRange &maps, const Solution &first, const Solution &second,
                                      const Solution &sought) {
  const double width = second.coordinate() - first.coordinate();
  const double share = (sought.coordinate() - first.coordinate()) / width;
  const auto is_like = [&sought](const Solution &neighbour) {
    return neighbour.itinerary.size() == sought.itinerary.size() &&
           has_same_events(neighbour.events, sought.events);
  };
  if (!(share >= 0.0 && share <= 1.0) || !(is_like(first) || is_like(second)))
    return std::nullopt;
  const Eigen::VectorXd guess =
      (1.0 - share) * first.place + share * place_along(maps, first.itinerary, second);
  std::optional<Solution> there =
      correct_at(maps, first.itinerary, guess.head(guess.size() - 1), sought.coordinate(), width);
  return there && is_same_orbit(*there, sought) ? there : std::nullopt;
}

std::optional<Solution> with_calm_start(MapRange &maps, const Solution &solution) {
  const Itinerary &itinerary = solution.itinerary;
  const auto map = maps.at(solution.coordinate());
  if (!map || !itinerary.is_timed() || solution.events.empty())
    return std::nullopt;
  const double period = 2 * solution.duration / static_cast<double>(itinerary.size());
  const auto clearance = [&](double phase) {
    double least = solution.duration;
    for (const hybrid::Event &event : solution.events)
      least = std::min(
          least, std::abs(std::remainder(event.time - (phase - itinerary.forcing_phase()) * period,
                                         solution.duration)));
    return least;
  };
  // The last crossing must stay the one that ends the cycle.
  const double latest = map->model().layout().is_symmetric ? 0.5 : 1.0;
  constexpr int candidates = 32;
  double best = 0.0;
  for (int i = 1; i < candidates; ++i)
    if (const double phase = latest * i / candidates; clearance(phase) > clearance(best))
      best = phase;
  if (3 * clearance(itinerary.forcing_phase()) > clearance(best))
    return std::nullopt;
  const auto [later, start] = map->shifted(itinerary, solution.point(), solution.state, best);
  return correct_at(maps, later, start, solution.coordinate(), solution.slope());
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
    if (offset->norm() > same_orbit_share * solution.size())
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
