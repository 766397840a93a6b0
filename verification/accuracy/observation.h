// The results of a motion as one list of numbers, which an ErrorEstimator compares between models.

#pragma once

#include <kickbeam/verification/motion_accuracy.h>

#include <limits>

namespace kickbeam::verification {

inline constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

/// An observation has the position and the velocity of some points, then these, then the peak
/// forces, and then the readings.
enum Extra {
  extra_time,
  extra_input,
  extra_dissipated,
  extra_contact,
  extra_friction,
  extra_lyapunov,
  extra_least,
  extra_greatest,
  extra_count
};

/// What has been measured over a motion.
struct Totals {
  double duration;
  hybrid::EnergyLedger ledger;
  dynamics::Extremes extremes;
  dynamics::Readings readings;
};

/// What grows with the duration is multiplied by the @p share.
Observation observation_of(const std::vector<hybrid::PointMotion> &points, Totals totals,
                           double share = 1.0, double lyapunov = unknown, std::string motion = "");

/// The errors of an observation with so many @p points, by their names. If the output point cannot
/// move, the estimate is that of the probes.
SteadyAccuracy unpacked(Accuracy accuracy, const Observation &own, std::size_t points,
                        const hybrid::Model &model);

/// The largest relative error in the extremes of such an observation. A force is measured against
/// the largest of all, since a contact that hardly touches matters little.
double error_of_extremes(const SteadyAccuracy &accuracy, const Observation &own, std::size_t points,
                         double least_swing);

/// An output point may stand still while the rest moves, and then has nothing but round-off. So it
/// is measured against no less than a millionth of the swing of any port in this @p motion.
double least_swing_in(const hybrid::Model &model, const hybrid::Motion &motion);

/// For the first @p points of an observation, and its time. Each point is measured by the size of
/// its swing, so that neither of its values is measured against its own passage through zero.
Eigen::VectorXd scales_of(const Observation &own, std::size_t points, const hybrid::Model &model,
                          double least_swing);

/// The chance that is in a statistic of an irregular motion over so many periods.
class Chance {
public:
  /// If it @p is_everywhere, the record is a sample, and no agreement of the models counts.
  explicit Chance(double periods, bool is_everywhere = false);

  /// Each raises an @p error to twice the usual scatter of such a @p value, unless the models agree
  /// so well that it cannot have been left to chance.
  void widen_mean(double &error, double value) const;
  void widen_extreme(double &error, double value) const;
  void widen(dynamics::Readings &errors, const dynamics::Readings &values) const;

private:
  double periods_;
  /// The relative error below which the models agree.
  double agreement_;
};

hybrid::State carried_over(const hybrid::Model &from, const hybrid::State &state,
                           const hybrid::Model &to, bool is_same_basis);

double slow_rate(const hybrid::Model &model);

} // namespace kickbeam::verification
