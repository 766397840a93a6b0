#include "exact/exact_flow.h"

#include "exact/exact_arc.h"

#include <algorithm>
#include <utility>

namespace kickbeam::hybrid::exact {

ExactFlow::ExactFlow(std::shared_ptr<const Spectra> spectra)
    : spectra_(std::move(spectra)), kernels_(best_kernels()),
      capacity_(std::max(spectra_->supports[0].size, spectra_->supports[1].size)),
      search_(kernels_, capacity_), amplitudes_(Eigen::VectorXd::Zero(2 * capacity_)),
      work_(Eigen::VectorXd::Zero(2 * capacity_)) {}

void ExactFlow::analyze(const double *coordinates, double *amplitudes) const {
  const Spectrum &terms = spectrum();
  kernels_.multiply(terms.analysis.data(), 2 * terms.size, terms.mode_count, terms.mode_count,
                    coordinates, amplitudes);
}

void ExactFlow::set_motion(const Motion &motion) {
  load_ = {motion.support, 0.0};
  Eigen::VectorXd coordinates(2 * spectrum().mode_count);
  coordinates << motion.position, motion.velocity;
  analyze(coordinates.data(), amplitudes_.data());
  alive_ = spectrum().terms;
  tangents_.resize(0, 0);
}

Motion ExactFlow::motion() const {
  return spectrum().motion(kernels_, amplitudes_.data(), alive_, load_);
}

void ExactFlow::set_tangents(const Eigen::MatrixXd &tangents) {
  if (tangents.cols() > 0 && tangents.rows() != 2 * spectrum().mode_count)
    throw InputError("a tangent needs one row for each position and each velocity");
  tangents_.setZero(2 * capacity_, tangents.cols());
  transferred_tangents_.setZero(2 * capacity_, tangents.cols());
  for (Eigen::Index column = 0; column < tangents.cols(); ++column)
    analyze(tangents.col(column).data(), tangents_.col(column).data());
  alive_ = spectrum().terms;
}

Eigen::MatrixXd ExactFlow::tangents() const {
  Eigen::MatrixXd result(2 * spectrum().mode_count, tangents_.cols());
  for (Eigen::Index column = 0; column < tangents_.cols(); ++column) {
    const Motion tangent =
        spectrum().motion(kernels_, tangents_.col(column).data(), alive_, {load_.support, 0.0});
    result.col(column) << tangent.position, tangent.velocity;
  }
  return result;
}

void ExactFlow::change_load(const Load &load) {
  // The amplitudes are relative to the equilibrium, which moves with the force.
  const Spectrum &next = (*spectra_)[load.support];
  const auto shift = [&](double force, const Eigen::VectorXd &deflection) {
    if (force != 0.0)
      kernels_.add_multiple(force, deflection.data(), 2 * next.size, amplitudes_.data());
  };
  if (load.support == load_.support) {
    shift(load_.tip_force - load.tip_force, next.deflection_amplitudes);
  } else {
    const Spectra::Transfer &transfer = spectra_->transfer_from(load_.support);
    const auto multiply = [&](const double *from, double *to) {
      kernels_.multiply(transfer.matrix.data(), 2 * next.size, spectrum().size, alive_, from, to);
    };
    multiply(amplitudes_.data(), work_.data());
    amplitudes_.swap(work_);
    for (Eigen::Index column = 0; column < tangents_.cols(); ++column)
      multiply(tangents_.col(column).data(), transferred_tangents_.col(column).data());
    if (tangents_.cols() > 0)
      tangents_.swap(transferred_tangents_);
    shift(load_.tip_force, transfer.deflection);
    shift(-load.tip_force, next.deflection_amplitudes);
  }
  load_ = load;
}

void ExactFlow::project_tangents(const Guard &guard) {
  const Spectrum &terms = spectrum();
  const int order = guard.quantity == Guard::Quantity::position ? 0 : 1;
  Eigen::VectorXd &rates_of_change = work_;
  rates_of_change = amplitudes_;
  kernels_.scale(terms.rate_values.data(), terms.size, alive_, rates_of_change.data());
  const double approach = terms.tip_sum(order, rates_of_change.data());
  for (Eigen::Index column = 0; column < tangents_.cols(); ++column) {
    double *tangent = tangents_.col(column).data();
    const double delay = -terms.tip_sum(order, tangent) / approach;
    kernels_.add_multiple(delay, rates_of_change.data(), 2 * terms.size, tangent);
  }
}

Stop ExactFlow::advance(const Load &load, std::span<const Guard> guards, double time_limit) {
  change_load(load);
  const Spectrum &terms = spectrum();
  const Stop stop = search_.find(terms, amplitudes_, load.tip_force, guards, time_limit);
  if (is_recording_)
    last_arc_ = std::make_shared<ExactArc>(spectra_, kernels_, load, amplitudes_, stop.duration);

  alive_ = terms.alive(stop.duration);
  kernels_.exponentials(terms.rates(), alive_, stop.duration, work_.data());
  kernels_.scale(work_.data(), terms.size, alive_, amplitudes_.data());
  for (Eigen::Index column = 0; column < tangents_.cols(); ++column)
    kernels_.scale(work_.data(), terms.size, alive_, tangents_.col(column).data());
  if (tangents_.cols() > 0 && stop.reason == Stop::Reason::guard)
    project_tangents(guards[stop.guard]);
  return stop;
}

} // namespace kickbeam::hybrid::exact
