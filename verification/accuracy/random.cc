#include "checks/measures.h"
#include "observation.h"

#include <kickbeam/dynamics/meter.h>
#include <kickbeam/hybrid/probes.h>
#include <kickbeam/hybrid/simulator.h>
#include <kickbeam/hybrid/system.h>
#include <kickbeam/verification/random_accuracy.h>

#include <map>

namespace kickbeam::verification {
namespace {

struct ShortStretch {
  hybrid::State start;
  double duration;
};

std::vector<ShortStretch> short_stretches(const hybrid::Model &model,
                                          const dynamics::RandomPlan &plan) {
  constexpr int count = 16;
  // Chaos has not parted two models after so many events.
  constexpr long most_events = 8;
  // The fast modes that only a finer model has need some of their own periods to build up.
  constexpr double natural_periods = 2, most_pieces = 1024;
  const double longest = std::min(natural_periods * model.system().statics().natural_period,
                                  most_pieces * dynamics::step_of_random_loads(model.layout()));
  std::vector<ShortStretch> stretches;
  hybrid::State state = dynamics::settled_state(model, plan);
  for (int i = 0; i < count; ++i) {
    hybrid::Simulator simulator(model, state);
    while (simulator.events() < most_events && simulator.next_event(longest)) {
    }
    stretches.push_back({state, simulator.time()});
    state = hybrid::follow(model, state, 3 * longest, {});
  }
  return stretches;
}

} // namespace

Accuracy random_accuracy(ErrorEstimator &estimator, const hybrid::Model &model,
                         const dynamics::RandomPlan &plan) {
  // Where a quantity all but vanishes, it is measured against this share of the largest of its
  // kind.
  constexpr double least_share = 1e-3;
  const std::vector<ShortStretch> stretches = short_stretches(model, plan);
  const std::vector<Entry> &probes = model.description().probes;
  const auto observe = [&](const hybrid::Model &other, bool is_same) {
    Eigen::VectorXd squares = Eigen::VectorXd::Zero(std::ssize(probes));
    for (const auto &[start, duration] : stretches) {
      const hybrid::State own = carried_over(model, start, other, is_same);
      dynamics::Meter meter(other, own, false, {}, dynamics::RandomPlan::tolerance);
      hybrid::follow(other, own, duration, {&meter});
      const dynamics::Readings readings = meter.readings();
      for (Eigen::Index i = 0; i < squares.size(); ++i)
        squares[i] += duration * std::pow(readings.probes[i].rms, 2);
    }
    return Observation{squares.cwiseSqrt()};
  };
  const Observation own = observe(model, true);
  std::map<std::string, double> largest;
  for (Eigen::Index i = 0; i < own.values.size(); ++i) {
    double &value = largest[hybrid::quantity_of(probes[i])];
    value = std::max(value, own.values[i]);
  }
  const Eigen::VectorXd scales =
      Eigen::VectorXd::NullaryExpr(own.values.size(), [&](Eigen::Index i) {
        return std::max(own.values[i], least_share * largest[hybrid::quantity_of(probes[i])]);
      });
  Accuracy accuracy = estimator.estimate(model, own, scales, observe);
  accuracy.errors = accuracy.errors.binaryExpr(scales, &share_of).eval();
  return accuracy;
}

} // namespace kickbeam::verification
