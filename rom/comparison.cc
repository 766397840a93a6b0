#include "structure_fit.h"
#include "time_derivative.h"
#include "time_rule.h"
#include "tip_history.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/hybrid/field_sampler.h>
#include <kickbeam/hybrid/resolution.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/rom/comparison.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace kickbeam::rom {
namespace {

/// Sums the squares behind FieldErrors.
class ErrorSum {
public:
  /// @p fields and @p other have the displacement and the velocity as their two columns.
  void add(const Eigen::MatrixXd &fields, const Eigen::MatrixXd &other,
           const Eigen::VectorXd &space_weights, double time_weight) {
    for (const int field : {0, 1}) {
      differences_[field] +=
          time_weight * space_weights.dot((fields.col(field) - other.col(field)).cwiseAbs2());
      sizes_[field] += time_weight * space_weights.dot(fields.col(field).cwiseAbs2());
    }
  }

  FieldErrors errors() const {
    return {std::sqrt(differences_[0] / sizes_[0]), std::sqrt(differences_[1] / sizes_[1])};
  }

private:
  std::array<double, 2> differences_{};
  std::array<double, 2> sizes_{};
};

Eigen::MatrixXd side_by_side(const Eigen::VectorXd &first, const Eigen::VectorXd &second) {
  Eigen::MatrixXd both(first.size(), 2);
  both.col(0) = first;
  both.col(1) = second;
  return both;
}

Eigen::MatrixXd fields_of(const hybrid::FieldSampler &sampler, const hybrid::Motion &motion) {
  return side_by_side(sampler.displacement(motion), sampler.velocity(motion));
}

/// Over one cycle from the time @p begin, if the @p cycle starts at the time @p origin.
FieldErrors errors_of_cycle(const Snapshots &reference, const hybrid::Trajectory &cycle,
                            double origin, double begin) {
  const Eigen::VectorXd &times = reference.times;
  const double period = cycle.duration();
  const hybrid::FieldSampler sampler(cycle.model, reference.positions);
  const Eigen::VectorXd space_weights = cycle.model.description().matrices
                                            ? Eigen::VectorXd::Ones(reference.positions.size())
                                            : trapezoid_weights(reference.positions);
  const Eigen::VectorXd time_weights = trapezoid_weights(times);
  ErrorSum sum;
  for (Eigen::Index i = 0; i < times.size() && times[i] <= begin + period; ++i)
    if (times[i] >= begin)
      sum.add(side_by_side(reference.displacement.col(i),
                           reference.velocity.size() > 0
                               ? Eigen::VectorXd(reference.velocity.col(i))
                               : Stencil(times, i).slope_of(reference.displacement)),
              fields_of(sampler, cycle.motion(std::fmod(times[i] - origin + 2 * period, period))),
              space_weights, time_weights[i]);
  return sum.errors();
}

} // namespace

hybrid::Trajectory aligned(const hybrid::Trajectory &settled, const hybrid::PointMotion &entry,
                           double duration) {
  const hybrid::Model &model = settled.model;
  const hybrid::Layout &layout = model.layout();
  const double rate = 2 * std::numbers::pi / model.slow_period();
  hybrid::Simulator simulator(model, settled.first_state);
  std::optional<hybrid::State> nearest;
  double least = 0.0;
  for (std::size_t count = 0; count < settled.crossings.size(); ++count) {
    const std::optional<hybrid::Crossing> crossing = simulator.next_crossing();
    if (!crossing)
      break;
    // With forcing, only the image that is on the section has the forcing's phase.
    const bool is_mirrored =
        layout.is_forced()
            ? crossing->is_mirror
            : layout.is_symmetric && crossing->output.position * entry.position < 0.0;
    const double sign = is_mirrored ? -1.0 : 1.0;
    const double distance = std::hypot(sign * crossing->output.velocity - entry.velocity,
                                       rate * (sign * crossing->output.position - entry.position));
    if (nearest && distance >= least)
      continue;
    least = distance;
    nearest = is_mirrored ? model.mirror(simulator.state()) : simulator.state();
  }
  if (!nearest)
    throw ComputationError("the motion to be compared never meets the section");
  return hybrid::simulate(model, *nearest, duration);
}

FieldErrors field_errors(const hybrid::Trajectory &reference, const hybrid::Trajectory &other) {
  const Case &description = reference.model.description();
  const Quadrature along = description.matrices
                               ? hybrid::weighted_points(reference.model.layout())
                               : gauss_rule({0.0, reference.model.beam().length()}, 96);
  const hybrid::FieldSampler own(reference.model, along.points);
  const hybrid::FieldSampler theirs(other.model, along.points);
  ErrorSum sum;
  for (const hybrid::Segment &segment : reference.segments) {
    const Quadrature rule = time_rule(reference, segment);
    for (Eigen::Index i = 0; i < rule.points.size(); ++i) {
      const hybrid::Motion first = segment.motion(rule.points[i]);
      const hybrid::Motion second = other.motion(segment.start_time + rule.points[i]);
      sum.add(fields_of(own, first), fields_of(theirs, second), along.weights, rule.weights[i]);
      if (hybrid::planes_of(description) == 2)
        sum.add(fields_of(own, second_plane_of(first)), fields_of(theirs, second_plane_of(second)),
                along.weights, rule.weights[i]);
    }
  }
  return sum.errors();
}

std::optional<FieldErrors> field_errors(const Snapshots &reference,
                                        const hybrid::Trajectory &cycle) {
  const hybrid::Model &model = cycle.model;
  const Eigen::VectorXd &times = reference.times;
  const std::vector<hybrid::PointMotion> tips =
      StructureFit(checked(reference, model.beam().length()),
                   smooth_directions(reference.positions, model.oscillator(), model.beam()))
          .port_history(0);
  const TipHistory tip(times, tips, model.oscillator());
  const auto entry = std::find_if(tip.events().begin(), tip.events().end(),
                                  [](const hybrid::Event &event) { return event.is_entry(); });
  if (entry == tip.events().end())
    return std::nullopt;

  const double period = cycle.duration();
  const hybrid::Trajectory other = aligned(cycle, entry->tip, period);
  const double begin = std::max(times[0], std::min(entry->time, times[times.size() - 1] - period));
  const auto phase = [period](double time) { return std::fmod(time + 2 * period, period); };

  // The acceleration jumps at the entry, which blurs its time. So the tips are matched at the
  // last sample before it, by one step of Newton's method.
  const auto before =
      std::lower_bound(times.begin() + 1, times.end(), entry->time) - times.begin() - 1;
  const hybrid::PointMotion near = other.output_motion(phase(times[before] - entry->time));
  const double step = entry->time - times[before];
  const double origin =
      entry->time -
      std::clamp((tips[before].position - near.position) / near.velocity, -step, step);

  return errors_of_cycle(reference, other, origin, begin);
}

FieldErrors forced_field_errors(const Snapshots &reference, const hybrid::Trajectory &cycle,
                                double first_phase) {
  const double forcing_period = cycle.model.slow_period();
  const double begin = reference.times[0];
  FieldErrors least{std::numeric_limits<double>::infinity()};
  for (long periods = 0; periods < std::lround(cycle.duration() / forcing_period); ++periods)
    least = std::ranges::min(
        least,
        errors_of_cycle(reference, cycle,
                        begin - (first_phase + static_cast<double>(periods)) * forcing_period,
                        begin),
        {}, &FieldErrors::displacement);
  return least;
}

Eigen::VectorXd principal_angles(const PiecewisePolynomials &first,
                                 const PiecewisePolynomials &second) {
  if (first.size() < second.size())
    return principal_angles(second, first);
  Eigen::MatrixXd larger = first.coefficients();
  Eigen::MatrixXd smaller = second.coefficients();
  if (first.resolution().breaks != second.resolution().breaks || larger.rows() != smaller.rows()) {
    const Quadrature rule =
        hybrid::product_rule(hybrid::common_resolution(first.resolution(), second.resolution()));
    const Eigen::VectorXd roots = rule.weights.cwiseSqrt();
    larger = roots.asDiagonal() * first.shapes(rule.points);
    smaller = roots.asDiagonal() * second.shapes(rule.points);
  }
  const Eigen::MatrixXd overlaps = larger.transpose() * smaller;
  const Eigen::VectorXd sines =
      dense::singular_value_decomposition(smaller - larger * overlaps).values;
  return sines.reverse().cwiseMin(1.0).array().asin();
}

} // namespace kickbeam::rom
