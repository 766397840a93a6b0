#include "checks/measures.h"
#include "observation.h"

#include <kickbeam/hybrid/layout.h>

#include <algorithm>
#include <cmath>
#include <deque>

namespace kickbeam::verification {
namespace {

/// The final point with its extras, the marks, and then the time and the point of each event that
/// is like the @p own. Events of different attachments may come in another order.
Observation observed_transient(const dynamics::Transient &transient,
                               const std::vector<hybrid::Event> &own) {
  const hybrid::Model &model = transient.model;
  std::vector<std::deque<hybrid::Event>> waiting(model.layout().laws.size());
  for (const hybrid::Event &event : transient.first_events)
    waiting[event.attachment].push_back(event);
  const dynamics::Extremes extremes = hybrid::is_tip_of_oscillator(model.layout())
                                          ? dynamics::Extremes{.peak_forces = {0.0}}
                                          : transient.extremes;
  const Eigen::VectorXd first =
      observation_of({model.output_motion(transient.last_state.motion)},
                     {transient.duration, transient.ledger, extremes, transient.readings})
          .values;
  Eigen::Index place = first.size() + transient.marks.size();
  Eigen::VectorXd values = Eigen::VectorXd::Constant(place + 3 * std::ssize(own), unknown);
  values.head(place) << first, transient.marks.reshaped();
  for (const hybrid::Event &event : own) {
    std::deque<hybrid::Event> &theirs = waiting[event.attachment];
    if (!theirs.empty() && theirs.front().kind == event.kind && theirs.front().to == event.to) {
      values.segment<3>(place) << theirs.front().time, theirs.front().tip.position,
          theirs.front().tip.velocity;
      theirs.pop_front();
    } else {
      theirs.clear();
    }
    place += 3;
  }
  return {values};
}

/// The @p errors are those of the time, the position and the velocity of each of the @p events.
void judge_events(TransientAccuracy &accuracy, const hybrid::Model &model,
                  const std::vector<hybrid::Event> &events, const Eigen::VectorXd &errors) {
  double fastest =
      hybrid::is_tip_of_oscillator(model.layout()) ? 0.0 : std::numeric_limits<double>::infinity();
  for (const hybrid::Event &event : events)
    fastest = std::max(fastest, std::abs(event.tip.velocity));
  for (Eigen::Index i = 0; i < std::ssize(events); ++i) {
    const Eigen::Vector3d error = errors.segment<3>(3 * i);
    accuracy.events.push_back({.time = error[0], .tip = {error[1], error[2]}});
    const double relative = worse(error[0] / model.slow_period(), error[2] / fastest);
    // Events that are a whole period apart are no longer the same, and their distance says no more.
    if (relative > accuracy.estimate)
      accuracy.estimate = std::max(accuracy.estimate, std::min(relative, 1.0));
    if (!accuracy.first_doubtful_time && !(relative <= tolerated_error))
      accuracy.first_doubtful_time = events[i].time;
  }
}

/// The @p errors are those of the marks.
void judge_marks(TransientAccuracy &accuracy, const dynamics::Transient &transient,
                 const Eigen::MatrixXd &errors) {
  // The motions then differ by a twentieth of their size, which no slight change of theirs does.
  constexpr double parted = 0.1;
  const double size = transient.marks.lpNorm<Eigen::Infinity>();
  const auto first_beyond = [&](double share) {
    Eigen::Index mark = 0;
    while (mark < errors.cols() && !(errors.col(mark).maxCoeff() > share * size))
      ++mark;
    return mark;
  };
  if (const Eigen::Index mark = first_beyond(tolerated_error);
      mark < errors.cols() && !accuracy.first_doubtful_time)
    accuracy.first_doubtful_time = transient.time_of_mark(mark - 1);
  accuracy.has_parted = transient.event_count > 0 && first_beyond(parted) < errors.cols();
  if (!accuracy.has_parted)
    return;

  const Chance chance(transient.duration / transient.model.slow_period());
  const dynamics::Extremes &extremes = transient.extremes;
  chance.widen(accuracy.readings, transient.readings);
  chance.widen_extreme(accuracy.extremes.least, extremes.least);
  chance.widen_extreme(accuracy.extremes.greatest, extremes.greatest);
  for (std::size_t i = 0; i < extremes.peak_forces.size(); ++i)
    chance.widen_extreme(accuracy.extremes.peak_forces[i], extremes.peak_forces[i]);
  chance.widen_mean(accuracy.works.input, transient.ledger.input);
  chance.widen_mean(accuracy.works.dissipated, transient.ledger.dissipated);
  chance.widen_mean(accuracy.works.contact, transient.ledger.contact);
  chance.widen_mean(accuracy.works.friction, transient.ledger.friction);
}

} // namespace

bool is_long(const dynamics::Transient &transient) {
  // Either takes a model with four times the modes about a second.
  constexpr long many_events = 500, many_panels = 20'000;
  return transient.event_count > many_events || transient.panels > many_panels;
}

TransientAccuracy transient_accuracy(ErrorEstimator &estimator,
                                     const dynamics::Transient &transient,
                                     const std::optional<hybrid::PointMotion> &start,
                                     const Progress &progress) {
  const hybrid::Model &model = transient.model;
  std::vector<hybrid::Event> events = transient.first_events;
  // Another model may have some events that this one has not, so its list ends earlier.
  if (transient.event_count > std::ssize(events))
    events.resize(events.size() / 2);
  const Observation own = observed_transient(transient, events);
  // A motion that has died away is measured against its beginning.
  const double least_swing = std::max(least_swing_in(model, transient.first_state.motion),
                                      least_swing_in(model, transient.last_state.motion));
  const auto repeat = [&](const hybrid::Model &other, bool is_same) {
    const hybrid::State theirs =
        start ? other.start(*start) : carried_over(model, transient.first_state, other, is_same);
    return observed_transient(
        dynamics::run_transient(other, theirs, transient.duration, {.progress = progress}), events);
  };
  const SteadyAccuracy whole = unpacked(
      estimator.estimate(model, own, scales_of(own, 1, model, least_swing).head(2), repeat), own, 1,
      model);

  TransientAccuracy accuracy{static_cast<const Accuracy &>(whole), whole.point, whole.works,
                             whole.extremes, whole.readings};
  accuracy.estimate = worse(accuracy.estimate, error_of_extremes(whole, own, 1, least_swing));
  const Eigen::MatrixXd &marks = transient.marks;
  const Eigen::VectorXd later = whole.errors.tail(marks.size() + 3 * std::ssize(events));
  judge_events(accuracy, model, events, later.tail(later.size() - marks.size()));
  judge_marks(accuracy, transient, later.head(marks.size()).reshaped(marks.rows(), marks.cols()));
  return accuracy;
}

} // namespace kickbeam::verification
