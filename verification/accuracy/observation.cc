#include "observation.h"

#include "checks/measures.h"

#include <kickbeam/hybrid/layout.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::verification {
namespace {

/// Calls @p visit with each number of some @p readings, and whether it grows with the duration.
template <typename Visit>
void for_each_number(dynamics::Readings &readings, const Visit &visit) {
  for (dynamics::ProbeReading &probe : readings.probes)
    for (double *number :
         {&probe.least, &probe.greatest, &probe.time_of_peak, &probe.rms, &probe.final})
      visit(*number, false);
  for (dynamics::ContactReading &contact : readings.contacts) {
    for (double *number : {&contact.count, &contact.time_in_contact, &contact.dissipated})
      visit(*number, true);
    visit(contact.peak_force, false);
    for (std::optional<double> *number : {&contact.work_rate, &contact.peak_impulse})
      visit(*number ? **number : number->emplace(), false);
  }
}

bool shows_readings(const hybrid::Model &model) {
  return !hybrid::is_tip_of_oscillator(model.layout()) || !model.description().probes.empty();
}

} // namespace

hybrid::State carried_over(const hybrid::Model &from, const hybrid::State &state,
                           const hybrid::Model &to, bool is_same_basis) {
  return is_same_basis ? state : to.nearest_state(from, state);
}

double slow_rate(const hybrid::Model &model) {
  return 2 * std::numbers::pi / model.slow_period();
}

dynamics::Readings shown_readings(const hybrid::Trajectory &record, bool comes_to_rest) {
  return shows_readings(record.model) ? dynamics::readings_of(record, comes_to_rest)
                                      : dynamics::Readings{.contacts = {{}}};
}

dynamics::Readings same_errors(dynamics::Readings readings, double error) {
  for_each_number(readings, [error](double &number, bool) { number = error; });
  return readings;
}

double relative_error(const dynamics::ProbeReading &reading, const dynamics::ProbeReading &error) {
  return share_of(worse(worse(error.least, error.greatest), error.rms), reading.peak());
}

Observation observation_of(const std::vector<hybrid::PointMotion> &points, Totals totals,
                           double share, double lyapunov, std::string motion) {
  std::vector<double> values;
  for (const hybrid::PointMotion &point : points)
    values.insert(values.end(), {point.position, point.velocity});
  auto [duration, ledger, extremes, readings] = std::move(totals);
  values.insert(values.end(), {share * duration, share * ledger.input, share * ledger.dissipated,
                               share * ledger.contact, share * ledger.friction, lyapunov,
                               extremes.least, extremes.greatest});
  values.insert(values.end(), extremes.peak_forces.begin(), extremes.peak_forces.end());
  for_each_number(readings, [&](double number, bool grows) {
    values.push_back(grows ? share * number : number);
  });
  return {as_vector(values), std::move(motion)};
}

SteadyAccuracy unpacked(Accuracy accuracy, const Observation &own, std::size_t points,
                        const hybrid::Model &model) {
  const auto laws = std::ssize(model.layout().laws);
  const auto count = static_cast<Eigen::Index>(points);
  const Eigen::MatrixXd both = accuracy.errors.head(2 * count).reshaped(2, count);
  const Eigen::VectorXd extras = accuracy.errors.segment(2 * count, extra_count + laws);
  const auto readings_in = [&](const Eigen::VectorXd &numbers) {
    dynamics::Readings readings{
        std::vector<dynamics::ProbeReading>(model.description().probes.size()),
        std::vector<dynamics::ContactReading>(laws)};
    Eigen::Index next = 2 * count + extras.size();
    for_each_number(readings, [&](double &number, bool) { number = numbers[next++]; });
    return readings;
  };
  const dynamics::Readings readings = readings_in(accuracy.errors);
  if (model.layout().has_probes_alone()) {
    const dynamics::Readings values = readings_in(own.values);
    for (std::size_t i = 0; i < values.probes.size(); ++i)
      accuracy.estimate =
          worse(accuracy.estimate, relative_error(values.probes[i], readings.probes[i]));
  }
  return {accuracy,
          false,
          count > 0
              ? hybrid::PointMotion{largest_magnitude(both.row(0)), largest_magnitude(both.row(1))}
              : hybrid::PointMotion{},
          extras[extra_time],
          extras[extra_lyapunov],
          {extras[extra_input], extras[extra_dissipated], extras[extra_contact],
           extras[extra_friction]},
          {extras[extra_least], extras[extra_greatest], {extras.end() - laws, extras.end()}},
          readings};
}

double error_of_extremes(const SteadyAccuracy &accuracy, const Observation &own, std::size_t points,
                         double least_swing) {
  const auto &[least, greatest, forces] = accuracy.extremes;
  const auto extras = own.values.tail(own.values.size() - 2 * static_cast<Eigen::Index>(points));
  const double swing = std::max({-extras[extra_least], extras[extra_greatest], least_swing});
  double error = share_of(worse(least, greatest), swing);
  if (!forces.empty())
    error = worse(error, share_of(largest_magnitude(as_vector(forces)),
                                  extras.segment(extra_count, std::ssize(forces)).maxCoeff()));
  return error;
}

double least_swing_in(const hybrid::Model &model, const hybrid::Motion &motion) {
  constexpr double least_share = 1e-6;
  return least_share * swing_of_ports(model, motion, model.slow_period());
}

Eigen::VectorXd scales_of(const Observation &own, std::size_t points, const hybrid::Model &model,
                          double least_swing) {
  const auto count = static_cast<Eigen::Index>(points);
  const Eigen::VectorXd extras = own.values.tail(own.values.size() - 2 * count);
  // A point at which the motion has died down is measured against this share of its extremes.
  constexpr double least_share = 1e-3;
  least_swing =
      std::max(least_swing, least_share * std::max(-extras[extra_least], extras[extra_greatest]));
  Eigen::VectorXd scales = own.values.head(2 * count + 1);
  for (Eigen::Index i = 0; i < count; ++i)
    scales.segment<2>(2 * i) =
        std::max(std::hypot(scales[2 * i], scales[2 * i + 1] / slow_rate(model)), least_swing) *
        Eigen::Vector2d(1.0, slow_rate(model));
  return scales;
}

Chance::Chance(double periods, bool is_everywhere)
    : periods_(std::max(periods, std::numbers::e)),
      agreement_(is_everywhere ? 0.0 : tolerated_error) {}

// A mean over n independent periods scatters by about 1/√n of itself.
void Chance::widen_mean(double &error, double value) const {
  if (error >= agreement_ * std::abs(value))
    error = std::max(error, 2 * std::abs(value) / std::sqrt(periods_));
}

// The greatest of n peaks with an exponential tail scatters by about 1/ln n of itself.
void Chance::widen_extreme(double &error, double value) const {
  if (error >= agreement_ * std::abs(value))
    error = std::max(error, 2 * std::abs(value) / std::log(periods_));
}

void Chance::widen(dynamics::Readings &errors, const dynamics::Readings &values) const {
  for (std::size_t i = 0; i < values.probes.size(); ++i) {
    dynamics::ProbeReading &error = errors.probes[i];
    const dynamics::ProbeReading &value = values.probes[i];
    widen_extreme(error.least, value.least);
    widen_extreme(error.greatest, value.greatest);
    widen_mean(error.rms, value.rms);
    if (error.final >= agreement_ * value.peak())
      error.final = std::max(error.final, value.amplitude());
  }
  for (std::size_t i = 0; i < values.contacts.size(); ++i) {
    dynamics::ContactReading &error = errors.contacts[i];
    const dynamics::ContactReading &value = values.contacts[i];
    widen_extreme(error.peak_force, value.peak_force);
    widen_mean(error.time_in_contact, value.time_in_contact);
    widen_mean(error.dissipated, value.dissipated);
    // Two counts may well be equal by chance.
    error.count = std::max(error.count, 2 * std::sqrt(value.count));
    if (value.work_rate && error.work_rate)
      widen_mean(*error.work_rate, *value.work_rate);
    if (value.peak_impulse && error.peak_impulse)
      widen_extreme(*error.peak_impulse, *value.peak_impulse);
  }
}

} // namespace kickbeam::verification
