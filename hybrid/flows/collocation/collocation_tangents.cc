// The tangents of collocation are the derivatives of its own steps.

#include "collocation_flow.h"

namespace kickbeam::hybrid::exact {

void CollocationFlow::set(const Eigen::MatrixXd &columns) {
  ExactFlow::set(columns);
  input_changes_.assign(columns.cols(), 0.0 * inputs_);
}

/// Through a @p share of the present step.
void CollocationFlow::move_tangents(const StepTable &table, double share) {
  constexpr int nodes = StepRule::nodes;
  if (tracks_.size() == 1)
    return;
  const StepRule &rule = StepRule::get();
  // A neighbour that stayed ahead in time would feel another load. But a phase that takes no time
  // may have laws that no neighbour ever feels.
  if (step_.start == 0.0 && share > 0.0) {
    move_to(table, 0.0);
    synchronize();
  }
  input_rates_.noalias() = rule.weights_at(share, true).transpose() * step_.inputs / table.length;
  if (share == 0.0)
    return;
  if (solver_.slots() > 0)
    solver_.linearize();
  const StepRule::Nodes weights = rule.weights_at(share);
  StepRecord own{step_.start, step_.length, {}, Eigen::MatrixXd::Zero(nodes, inputs_.size())};
  Eigen::VectorXd free(solver_.free.size());
  for (std::size_t column = 0; column < input_changes_.size(); ++column) {
    Track &track = tracks_[column + 1];
    own.amplitudes = track.amplitudes;
    if (solver_.slots() > 0) {
      spread(table, own.amplitudes);
      for (Eigen::Index i = 0; i < 2 * solver_.slots(); ++i)
        free.segment<nodes>(nodes * i) =
            free_signal(solver_.ports()[i / 2], static_cast<int>(i % 2), track);
      own.inputs.rightCols(unknowns_.size()) = solver_.respond(free);
    }
    move(table, own, share, track.amplitudes);
    input_changes_[column].noalias() = weights.transpose() * own.inputs;
  }
}

const double *CollocationFlow::rates_of_change() {
  ExactFlow::rates_of_change();
  for (Eigen::Index i = 0; is_stepping_ && i < std::ssize(record_.drives); ++i)
    kernels_.add_multiple(inputs_[i], spectrum_->drives.col(record_.drives[i]).data(),
                          2 * spectrum_->size, work_.data());
  return work_.data();
}

/// What a port or a sensor gets from small changes of the @p amplitudes, of the constant @p forces
/// and of the @p inputs.
PointMotion CollocationFlow::change_of(std::size_t port, const double *amplitudes,
                                       const double *forces,
                                       const Eigen::RowVectorXd &inputs) const {
  if (port < samples_.size())
    return spectrum_->port(port, amplitudes, forces);
  const Sensor &sensor = active_.sensors[port - samples_.size()];
  const Gauge gauge(*spectrum_, sensor);
  PointMotion sum = gauge.read(amplitudes, forces);
  for (Eigen::Index i = 0; gauge.feeds.size() > 0 && i < std::ssize(record_.drives); ++i)
    sum.position += gauge.feeds[record_.drives[i]] * inputs[i];
  if (const auto &[index, output, weight] = sensor.share; weight != 0.0) {
    const SmoothTerm &term = active_.smooth[index];
    const std::optional<Eigen::Index> multiplier = solver_.multiplier_of(index);
    const SmoothLaw::Inputs changes =
        term.inputs([&](std::size_t own) { return spectrum_->port(own, amplitudes, forces); }, 0.0,
                    multiplier ? inputs[spectrum_->waveforms + *multiplier] : 0.0);
    const SmoothLaw::Inputs now = inputs_of(index);
    sum.position += weight * term.law->slopes(now, now).row(output).dot(
                                 Eigen::VectorXd::Map(changes.data(), changes.size()));
  }
  return sum;
}

double CollocationFlow::position(std::size_t port, Eigen::Index column) const {
  if (!is_stepping_)
    return ExactFlow::position(port, column);
  const Track &track = tracks_[column + 1];
  return change_of(port, track.amplitudes.data(), track.forces.data(), input_changes_[column])
      .position;
}

void CollocationFlow::meet(const Guard &guard, std::span<const double> shifts) {
  if (!is_stepping_)
    return ExactFlow::meet(guard, shifts);
  // No force jumps where a slider halts, so a neighbour may pass there at its own time.
  if (guard.port >= samples_.size() && guard.velocity != 0.0)
    return;
  const Guard slope{guard.position, guard.velocity};
  const double *const rates = rates_of_change();
  const Eigen::VectorXd none = Eigen::VectorXd::Zero(tracks_[0].forces.size());
  const double approach = slope.gap(change_of(guard.port, rates, none.data(), input_rates_));
  // A gap that only round-off has closed says nothing about its neighbours.
  for (std::size_t column = 0; approach < 0.0 && column < input_changes_.size(); ++column) {
    Track &track = tracks_[column + 1];
    const double gap = slope.gap(change_of(guard.port, track.amplitudes.data(), track.forces.data(),
                                           input_changes_[column])) -
                       (shifts.empty() ? 0.0 : shifts[column]);
    kernels_.add_multiple(-gap / approach, rates, 2 * spectrum_->size, track.amplitudes.data());
    input_changes_[column] -= gap / approach * input_rates_;
    track.delay -= gap / approach;
  }
}

} // namespace kickbeam::hybrid::exact
