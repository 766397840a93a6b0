#include "checks/measures.h"
#include "checks/units.h"

#include <kickbeam/dynamics/diagram_distance.h>
#include <kickbeam/dynamics/spectrum.h>
#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/verification/reduction_error.h>
#include <kickbeam/verification/report.h>
#include <kickbeam/verification/study.h>

#include <fmt/format.h>

#include <complex>
#include <numbers>

namespace kickbeam::verification {
namespace {

/// The paper's cycle on eight modes, in units where no length, time or property is 1.
struct Specimen {
  dynamics::SteadyState cycle;
  rom::Reduction reduction;
};

const Specimen &specimen(Study &study) {
  return study.cached("specimen", [] {
    const dynamics::SteadyState cycle = dynamics::settle(
        modal::discretize(other_units::restated(hybrid::Oscillator{}),
                          {8, fem::resolve(other_units::restated(hybrid::Beam{}))}));
    return Specimen{cycle, rom::reduce(cycle.trajectory, {.dimension = 4})};
  });
}

/// Calls @p add with the times and weights of a fine rule, and the force. The times crowd after
/// each event, where the fast modes ring.
void integrate_in_time(const hybrid::Trajectory &record,
                       const std::function<void(double, double, double)> &add) {
  constexpr int panels = 200;
  for (const hybrid::Segment &segment : record.segments) {
    std::vector<double> breaks;
    for (int i = 0; i <= panels; ++i)
      breaks.push_back(segment.start_time + segment.duration * std::pow(1.0 * i / panels, 2));
    const Quadrature rule = gauss_rule(breaks, 4);
    for (Eigen::Index i = 0; i < rule.points.size(); ++i)
      add(rule.points[i], rule.weights[i], segment.tip_force);
  }
}

Quadrature along_beam(const hybrid::Model &model) {
  return gauss_rule({0.0, model.beam().length()}, 32);
}

using Pairs = std::vector<std::pair<double, double>>;

Measurement largest_relative_difference(const Pairs &pairs) {
  Measurement result{.value = 0.0,
                     .detail =
                         fmt::format("{} values, of which the first is {:.8g} against {:.8g}.",
                                     pairs.size(), pairs.at(0).first, pairs.at(0).second)};
  // Not by relative_difference(), which is itself under test.
  for (const auto &[ours, theirs] : pairs)
    result.value = worse(result.value, std::abs(ours / theirs - 1));
  return result;
}

Measurement measure_field_errors(Study &study) {
  const ReductionError found =
      reduction_error(specimen(study).cycle, specimen(study).reduction.model);
  const Quadrature rule = along_beam(found.full.model);
  Pairs pairs;
  for (const auto &[field, ours] :
       {std::pair(&hybrid::Model::displacement, found.errors.displacement),
        {&hybrid::Model::velocity, found.errors.velocity}}) {
    double difference = 0.0;
    double size = 0.0;
    integrate_in_time(found.full, [&, field = field](double time, double weight, double) {
      const Eigen::VectorXd full =
          (found.full.model.*field)(found.full.motion(time), rule.points, 0);
      const Eigen::VectorXd reduced =
          (found.reduced.model.*field)(found.reduced.motion(time), rule.points, 0);
      difference += weight * rule.weights.dot((full - reduced).cwiseAbs2());
      size += weight * rule.weights.dot(full.cwiseAbs2());
    });
    pairs.emplace_back(ours, std::sqrt(difference / size));
  }
  return largest_relative_difference(pairs);
}

Measurement measure_closure_errors(Study &study) {
  constexpr int count = 6;
  const hybrid::Trajectory &record = specimen(study).cycle.trajectory;
  const rom::Closure &closure = specimen(study).reduction.closure;
  const hybrid::Model &model = record.model;
  const Quadrature rule = along_beam(model);
  const Eigen::MatrixXd values = closure.shapes.shapes(rule.points);
  const Eigen::MatrixXd curvatures = closure.shapes.shapes(rule.points, 2);
  const Eigen::VectorXd tips =
      closure.shapes.shapes(Eigen::VectorXd::Constant(1, model.beam().length())).transpose();

  Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(count, 4);
  double whole_square = 0.0;
  integrate_in_time(record, [&](double time, double weight, double force) {
    const hybrid::Motion motion = record.motion(time);
    const Eigen::VectorXd field = model.displacement(motion, rule.points);
    const Eigen::VectorXd amounts = values.transpose() * rule.weights.cwiseProduct(field);
    const Eigen::VectorXd rates =
        values.transpose() * rule.weights.cwiseProduct(model.velocity(motion, rule.points));
    whole_square += weight * rule.weights.dot(field.cwiseAbs2());
    for (int kept = 1; kept <= count; ++kept) {
      const auto square = [&](const Eigen::MatrixXd &shapes, const Eigen::VectorXd &of) {
        return rule.weights.dot((shapes.leftCols(kept) * of.head(kept)).cwiseAbs2());
      };
      const double loss = model.oscillator().viscous_damping * square(values, rates) +
                          model.oscillator().material_damping *
                              model.beam().bending_stiffness(0.0) * square(curvatures, rates);
      const double missed =
          rule.weights.dot((field - values.leftCols(kept) * amounts.head(kept)).cwiseAbs2());
      sums.row(kept - 1) += weight * Eigen::Array4d(force * tips.head(kept).dot(rates.head(kept)),
                                                    loss, missed, std::pow(amounts[kept - 1], 2));
    }
  });
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(record);
  Pairs pairs;
  for (int row = 0; row < count; ++row)
    pairs.insert(
        pairs.end(),
        {{closure.errors.at(row).dissipation_error, std::abs(1 - sums(row, 1) / ledger.dissipated)},
         {closure.errors.at(row).input_error, std::abs(1 - sums(row, 0) / ledger.input)},
         {closure.errors.at(row).variance_error, sums(row, 2) / whole_square},
         {closure.singular_values[row], std::sqrt(sums(row, 3) / record.duration())}});
  return largest_relative_difference(pairs);
}

Measurement measure_sampled_works(Study &study) {
  const hybrid::Trajectory &record = specimen(study).cycle.trajectory;
  const rom::Closure closure =
      rom::reduce(rom::sample(record), record.model.oscillator(), record.model.beam()).closure;
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(record);
  return largest_relative_difference(
      {{closure.input, ledger.input}, {closure.dissipated, ledger.dissipated}});
}

Measurement measure_angles(Study &study) {
  const rom::PiecewisePolynomials shapes = specimen(study).reduction.reduced.shapes;
  Pairs pairs;
  for (const double angle : {1e-3, 0.5}) {
    Eigen::MatrixXd turned(4, 2);
    turned << std::cos(angle), 0.0, 0.0, std::cos(2 * angle), std::sin(angle), 0.0, 0.0,
        std::sin(2 * angle);
    // The same shapes with a further, empty degree go by way of quadrature.
    const rom::PiecewisePolynomials other = shapes.combined(turned);
    const auto [breaks, degree] = other.resolution();
    const Eigen::Index pieces = std::ssize(breaks) - 1;
    Eigen::MatrixXd padded = Eigen::MatrixXd::Zero(degree + 2, 2 * pieces);
    padded.topRows(degree + 1) = other.coefficients().reshaped(degree + 1, 2 * pieces);
    for (const rom::PiecewisePolynomials &each :
         {other, {{breaks, degree + 1}, padded.reshaped(Eigen::AutoSize, 2)}}) {
      const Eigen::VectorXd angles = rom::principal_angles(shapes.leading(2), each);
      pairs.insert(pairs.end(), {{angles[0], angle}, {angles[1], 2 * angle}});
    }
  }
  return largest_relative_difference(pairs);
}

Measurement measure_harmonic_powers(Study &study) {
  const hybrid::Trajectory &record = specimen(study).cycle.trajectory;
  const dynamics::PowerSpectrum plain = dynamics::tip_spectrum(record, 16'384);
  const dynamics::PowerSpectrum windowed =
      dynamics::tip_spectrum(dynamics::record_returns(record.model, record.first_state, 2), 32'768,
                             dynamics::Window::hann);
  Pairs pairs;
  for (const std::size_t harmonic : {1, 3, 5}) {
    const double frequency = static_cast<double>(harmonic) / record.duration();
    Eigen::Array2cd means = Eigen::Array2cd::Zero();
    integrate_in_time(record, [&](double time, double weight, double) {
      const hybrid::PointMotion tip = record.output_motion(time);
      means += Eigen::Array2cd(tip.position, tip.velocity) *
               std::polar(weight / record.duration(), -2 * std::numbers::pi * frequency * time);
    });
    const double power = 2 * std::norm(means[0]);
    // Hann's window leaves two thirds of a line's power in its own bin.
    pairs.insert(pairs.end(), {{plain.displacement.at(harmonic), power},
                               {plain.velocity.at(harmonic), 2 * std::norm(means[1])},
                               {windowed.displacement.at(2 * harmonic), 2 * power / 3},
                               {plain.frequencies.at(harmonic), frequency}});
  }
  return largest_relative_difference(pairs);
}

Measurement measure_swept_twins(Study &) {
  const dynamics::Diagram diagram =
      dynamics::sweep(modal::discretize({}), {.from = 12.7, .to = 12.8, .step = 0.05});
  Pairs pairs;
  std::array<bool, 2> is_met{};
  for (const dynamics::SweepPoint &point : diagram.points)
    if (point.value == 12.75)
      for (const double velocity : point.velocities) {
        const bool is_slow = velocity > -0.28;
        pairs.emplace_back(velocity, is_slow ? -0.25977738 : -0.30219011);
        is_met.at(is_slow ? 0 : 1) = true;
      }
  return is_met[0] && is_met[1]
             ? largest_relative_difference(pairs)
             : Measurement{.value = 1.0, .detail = "The diagram lacks a twin at F = 12.75."};
}

Measurement measure_summaries(Study &) {
  using enum dynamics::Regime;
  // The velocities span 4. At the first value the clouds are 1/2 and 1 from each other on average,
  // and the reference's halves 4; at the second, one diagram is at rest.
  const auto diagram = [](const dynamics::SweepPoint &first, const dynamics::SweepPoint &second) {
    return dynamics::Diagram{.parameter = "kick", .values = 2, .points = {first, second}};
  };
  const dynamics::DiagramDistance distance = dynamics::diagram_distance(
      diagram({.value = 1, .regime = chaotic, .velocities = {-1, -5}},
              {.value = 2, .regime = periodic, .period = 1, .velocities = {-2}}),
      diagram({.value = 1, .regime = chaotic, .velocities = {-1, -3, -4}},
              {.value = 2, .regime = rest}));
  const GridConvergence grids = grid_convergence(1.01, 1.04, 1.16);
  const hybrid::EnergyLedger ledger{.initial_energy = 2,
                                    .final_energy = 3,
                                    .input = 10,
                                    .dissipated = 7,
                                    .spring_jumps = 1.5,
                                    .truncation = -0.5};
  return largest_relative_difference(
      {{distance.cloud, (0.75 / 4 + 1) / 2},
       {distance.sampling, 0.5},
       {distance.regime_mismatch, 0.5},
       {grids.order, 2},
       {grids.limit, 1},
       {grids.index, 1.25 * 0.01 / 1.01},
       {fitted_order({2, 4, 8}, {64, 8, 1}), 3},
       {ledger.relative_residual(), 0.3},
       {relative_difference(3, 4), 0.25},
       {largest_magnitude(Eigen::Vector3d(1, -3, 2)), 3},
       {Result{.check = {.tolerance = 6}, .measurement = {2}}.margin(), 3}});
}

Check yardstick(std::string_view name, std::string_view quantity,
                std::array<std::string, 2> sources, double tolerance, std::string reason,
                Measurement (*measure)(Study &)) {
  return {.id = fmt::format("yardsticks.{}", name),
          .what = fmt::format("The largest relative difference in {}.", quantity),
          .why = "A measure that reads low would let every check that uses it pass.",
          .sources = std::move(sources),
          .tolerance = tolerance,
          .tolerance_reason = std::move(reason),
          .hint = "The problem is fixed, so the fault is in the measure.",
          .measure = measure};
}

} // namespace

std::vector<Check> yardsticks_checks() {
  const std::string plain = "plain quadrature of the fields";
  return {yardstick(
              "field_errors", "a reduced model's errors in displacement and velocity",
              {"the error norms", plain}, 1e-4,
              "Neither rule is split at the reduced model's events, where its acceleration jumps.",
              measure_field_errors),
          yardstick("closure",
                    "the closure errors, the variance and the singular values, for 1 to 6 shapes",
                    {"the decomposition", plain}, 1e-5,
                    "The works are good to about 1e-9, and their errors are as small as 1e-4.",
                    measure_closure_errors),
          yardstick("sampled_works", "W_f and W_d from the paper's sampling",
                    {"the sampled route", "the energy balance's closed forms"}, 1e-4,
                    "They must be as good as the default closure tolerance.",
                    measure_sampled_works),
          yardstick("angles", "the principal angles between shapes and the same shapes turned",
                    {"the principal angles", "the angles of the turn"}, 1e-9,
                    "Only round-off remains, over an angle of 1e-3.", measure_angles),
          yardstick("spectrum",
                    "the frequency and power of harmonics 1, 3 and 5, without and with a window",
                    {"the fast Fourier transform", "Fourier's integral"}, 1e-5,
                    "The velocity has kinks, whose harmonics fold back as the inverse square of "
                    "the number of samples.",
                    measure_harmonic_powers),
          yardstick("sweep", "the Poincaré velocities of both twins at F = 12.75",
                    {"a sweep", "a Legendre–Galerkin solution: −0.25977738 and −0.30219011"}, 4e-7,
                    "The default model is meant to give seven decimals.", measure_swept_twins),
          yardstick("summaries",
                    "distances of diagrams, orders, extrapolations, residuals and margins, on a "
                    "few made-up numbers",
                    {"the measures", "their values in closed form"}, 1e-12,
                    "Only round-off remains.", measure_summaries)};
}

} // namespace kickbeam::verification
