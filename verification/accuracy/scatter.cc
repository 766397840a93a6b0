// The greatest value in a stretch of an irregular motion follows Gumbel's distribution, roughly.
// Its scale β is the same for stretches of any length, and its mean grows by β with each factor e
// in that length. So a few short stretches tell both the scatter of an extreme and its growth.

#include "accuracy/estimate.h"
#include "observation.h"

#include <kickbeam/hybrid/energy_ledger.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/verification/motion_accuracy.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::verification {
namespace {

constexpr Eigen::Index stretch_count = 16;
constexpr long outlook_factor = 100;
constexpr Eigen::Index work_count = 4;

/// The four works per return, and then the depth, the height and the peak forces.
Eigen::ArrayXd measures_of(const hybrid::Trajectory &record, long returns) {
  const hybrid::EnergyLedger ledger = hybrid::energy_ledger(record);
  Eigen::ArrayXd values(work_count);
  values << ledger.input, ledger.dissipated, ledger.contact, ledger.friction;
  values /= static_cast<double>(returns);
  const auto [least, greatest, forces] = shown_extremes(record);
  values.conservativeResize(work_count + 2 + std::ssize(forces));
  values.segment<2>(work_count) << -least, greatest;
  values.tail(std::ssize(forces)) = Eigen::ArrayXd::Map(forces.data(), std::ssize(forces));
  return values;
}

} // namespace

std::optional<Outlook> include_scatter(SteadyAccuracy &accuracy,
                                       const dynamics::SteadyState &steady) {
  const hybrid::Model &model = steady.trajectory.model;
  const long returns = std::ssize(steady.section_velocities);
  if (!accuracy.is_short_time || returns == 0)
    return std::nullopt;
  // In returns, each of which costs a stepping flow a thousand times as much.
  const long length = hybrid::Simulator(model, steady.state).is_differentiable() ? 16 : 2;
  const Eigen::ArrayXd own = measures_of(steady.trajectory, returns);
  Eigen::ArrayXXd samples(own.size(), stretch_count);
  hybrid::State state = steady.trajectory.last_state;
  for (auto sample : samples.colwise()) {
    const hybrid::Trajectory stretch = dynamics::record_returns(model, state, length);
    sample = measures_of(stretch, length);
    state = stretch.last_state;
  }
  const Eigen::ArrayXd means = samples.rowwise().mean();
  const Eigen::ArrayXd deviations =
      ((samples.colwise() - means).square().rowwise().sum() / (stretch_count - 1)).sqrt();
  const double stretches = static_cast<double>(returns) / static_cast<double>(length);

  // Two standard deviations, of a mean and of an extreme.
  WorkErrors &works = accuracy.works;
  Eigen::Index row = 0;
  for (double *error : {&works.input, &works.dissipated, &works.contact, &works.friction})
    *error += 2 * deviations[row++] / std::sqrt(stretches);
  Chance(static_cast<double>(returns), true)
      .widen(accuracy.readings, shown_readings(steady.trajectory));
  if (hybrid::is_tip_of_oscillator(model.layout()))
    return std::nullopt;
  Outlook outlook{returns, outlook_factor * returns, accuracy.extremes};
  const auto look_ahead = [&](double &error, double &reach, double sign) {
    error += 2 * deviations[row];
    const double scale = deviations[row] * std::sqrt(6.0) / std::numbers::pi;
    reach = sign * std::max({own[row], samples.row(row).maxCoeff(),
                             means[row] + scale * (std::log(outlook_factor * stretches) + 2)});
    ++row;
  };
  look_ahead(accuracy.extremes.least, outlook.extremes.least, -1.0);
  look_ahead(accuracy.extremes.greatest, outlook.extremes.greatest, 1.0);
  for (std::size_t i = 0; i < outlook.extremes.peak_forces.size(); ++i)
    look_ahead(accuracy.extremes.peak_forces[i], outlook.extremes.peak_forces[i], 1.0);
  return outlook;
}

} // namespace kickbeam::verification
