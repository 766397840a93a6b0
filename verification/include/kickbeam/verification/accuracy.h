#pragma once

// How many digits of a result hold: it is repeated on other models, and the differences are taken
// for its errors.

#include <kickbeam/hybrid/model.h>
#include <kickbeam/models/discretisation.h>

#include <Eigen/Core>

#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace kickbeam::verification {

using models::Discretisation;

/// Above this relative error a result is warned of.
inline constexpr double tolerated_error = 1e-3;

/// What limits the accuracy, and so what there is to refine.
enum class ErrorSource {
  modes,
  mesh,
  /// The flow keeps only so many modes of the mesh, however fine that is.
  kept_modes,
  time_step,
  reduction,
  round_off
};

/// Some results of one model.
struct Observation {
  Eigen::VectorXd values{};
  /// The kind of motion, where there is one to compare: "period 2".
  std::string motion{};
};

struct Accuracy {
  /// The largest relative error of the main values; NaN if no other model could be solved.
  double estimate = std::numeric_limits<double>::quiet_NaN();
  /// The absolute error of each value.
  Eigen::VectorXd errors{};
  /// The models that it was compared with: "50 modes".
  std::vector<std::string> against{};
  ErrorSource source = ErrorSource::modes;
  /// False if two finer models differ too much from each other for either to be trusted.
  bool refining_helps = true;
  /// What a finer model does instead, if its motion is of another kind.
  std::string other_motion{};
  /// Whether the motion is chaotic, and the models have parted for that reason.
  bool is_lost_to_chaos = false;
};

/// Compares the results of one discretisation with those of others, which it builds when they are
/// first needed and then keeps. One serves one thread.
class ErrorEstimator {
public:
  /// Gives the same results from another model. With @p is_same_basis, states of the model under
  /// test serve it as they are.
  using Observer = std::function<Observation(const hybrid::Model &, bool is_same_basis)>;

  /// One that @p is_sparing builds one finer model, and not a second to see whether they converge.
  explicit ErrorEstimator(Discretisation discretisation, bool is_sparing = false)
      : discretisation_(std::move(discretisation)), is_sparing_(is_sparing) {}

  /// For the results @p own of a @p model of this discretisation, with any parameters. The main
  /// values are the first, which have @p scales.
  Accuracy estimate(const hybrid::Model &model, const Observation &own,
                    const Eigen::VectorXd &scales, const Observer &observe);

private:
  struct Comparison;

  std::optional<Comparison> compare(const Discretisation &other, const hybrid::Model &model,
                                    const Observer &observe, bool is_half_step = false);

  Discretisation discretisation_;
  bool is_sparing_;
  /// By name.
  std::map<std::string, hybrid::Model> models_;
};

} // namespace kickbeam::verification
