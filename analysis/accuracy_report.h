#pragma once

// Telling the user how far a result can be trusted, and what would improve it.

#include <kickbeam/analysis/context.h>
#include <kickbeam/verification/motion_accuracy.h>

namespace kickbeam::analysis {

inline constexpr double no_estimate = std::numeric_limits<double>::quiet_NaN();

/// Prints the estimate, puts it in the JSON object, and warns if it is large or missing. The
/// @p subject is what it is the error of: "the cycle".
void report_accuracy(Context &context, const verification::Accuracy &accuracy,
                     std::string_view subject);

/// Its two halves.
void list_accuracy(Context &context, const verification::Accuracy &accuracy,
                   std::string_view subject);
void warn_of_accuracy(Context &context, const verification::Accuracy &accuracy,
                      std::string_view subject);

/// Raises the @p worst relative error of each probe to that of some @p readings.
void include_probe_errors(std::vector<double> &worst, const dynamics::Readings &readings,
                          const dynamics::Readings &errors);

/// Puts the relative error of each probe in the JSON object, and @p warns of the large ones.
void report_probe_errors(Context &context, const std::vector<double> &errors, bool warns = true);

/// The same report for a steady state of the chosen model, which settled with these @p options
/// or from this @p start. It and those below give NaN if no estimate is wanted.
verification::SteadyAccuracy report_steady_accuracy(Context &context,
                                                    const dynamics::SteadyState &steady,
                                                    const dynamics::SettleOptions &options,
                                                    const std::optional<hybrid::State> &start = {});

/// The same for a @p transient from this @p start, or else from its first state. It also says until
/// when the motion holds, where its own clock began at the @p start_time.
verification::TransientAccuracy
report_transient_accuracy(Context &context, const dynamics::Transient &transient,
                          const std::optional<hybrid::PointMotion> &start, double start_time = 0.0);

/// The errors of a motion of this @p model for which there is no estimate.
verification::SteadyAccuracy unknown_errors(const hybrid::Model &model);

/// One of the many motions that a command has computed.
struct ProbePoint {
  /// For the user: "kick = 12.6".
  std::string place{};
  Case description{};
  std::optional<hybrid::PointMotion> start{};
  /// In the place of the start, where the motion is known.
  std::optional<hybrid::State> state{};
};

/// The same report for the worst of a few of @p count points, which are spread evenly. Returns its
/// estimate.
double report_probed_accuracy(Context &context, std::size_t count,
                              const std::function<ProbePoint(std::size_t)> &point);

/// The same for the values of a @p diagram at which it oscillates, if it does anywhere.
double report_probed_accuracy(Context &context, const dynamics::Diagram &diagram);

/// At how many of its motions a sweep, a map or a curve is compared with finer models.
std::size_t spot_checks_of(Context &context);

} // namespace kickbeam::analysis
