#pragma once

// What the commands that take statistics under random loads have in common.

#include <kickbeam/analysis/context.h>
#include <kickbeam/dynamics/random_sample.h>

namespace kickbeam::analysis {

/// An RMS is good to 1 %, nineteen times in twenty, if its standard error is half of that.
inline constexpr double wanted_error = 0.005;

/// The command's model as it is sampled.
struct RandomCase {
  /// Throws InputError unless a load is random.
  explicit RandomCase(Context &context);

  /// A case without probes has one at its output point.
  hybrid::Model model;
  /// The same with the exact flow if that one has the implicit flow, for the linear structure.
  hybrid::Model dense;
  dynamics::Forgetting forgetting;
  hybrid::PointMotion start;

  dynamics::RandomPlan plan(std::optional<double> duration,
                            std::optional<double> settle = {}) const;

  /// About how many pieces of the loads a sample has, which is a measure of the work.
  double pieces_in(const dynamics::RandomPlan &plan) const;
};

std::string text_of(const dynamics::Statistic &estimate);

/// Puts an @p estimate under this @p key of an @p object, and its error under KEY_error.
void put_statistic(nlohmann::json &object, const std::string &key,
                   const dynamics::Statistic &estimate);

/// Prints and lists the statistics of the probes, the contacts and the powers.
void report_statistics(Context &context, const dynamics::RandomStatistics &statistics,
                       const Eigen::VectorXd &linear_rms);

/// Reports what the discretisation adds to the errors of the statistics.
void report_model_error(Context &context, const RandomCase &sampled,
                        const dynamics::RandomPlan &plan);

} // namespace kickbeam::analysis
