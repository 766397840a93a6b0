#include "accuracy/estimate.h"

#include "checks/measures.h"

#include <algorithm>
#include <cmath>

namespace kickbeam::verification {
namespace {

/// Below this difference one finer model is enough. Above it a second guards against an agreement
/// by chance, and shows whether they converge.
constexpr double convincing_difference = 1e-5;

/// The set-up grows with the cube of the number of modes, and takes seconds here.
constexpr int most_modes_to_build = 400;

/// A motion settles to no better than this.
constexpr double settling_error = 1e-12;

bool is_affordable(const Discretisation &discretisation) {
  const auto *const modal = std::get_if<modal::Options>(&discretisation.full);
  return modal == nullptr || modal->modes <= most_modes_to_build;
}

/// The stand-in where nothing finer can be had. Its difference overstates the error.
Discretisation with_fewer_modes(const Discretisation &discretisation, Eigen::Index size) {
  Discretisation coarser = discretisation.refined(1);
  const int modes = static_cast<int>(std::min<Eigen::Index>(2 * size / 3, most_modes_to_build));
  if (auto *const mesh = std::get_if<fem::Options>(&coarser.full))
    mesh->modes = modes;
  else
    std::get<modal::Options>(coarser.full).modes = modes;
  return coarser;
}

Discretisation with_half_step(Discretisation discretisation) {
  hybrid::Integration &integration = discretisation.integration();
  if (integration.integrator == hybrid::Integrator::implicit) {
    integration.subdivisions *= 2;
  } else {
    // The steps of rk45 go with the fifth root of its tolerance, and those of collocation with the
    // ninth.
    integration.time_step /= 2;
    integration.tolerance /= integration.integrator == hybrid::Integrator::rk45 ? 32 : 512;
  }
  return discretisation;
}

ErrorSource source_in_space(const Discretisation &discretisation, const Case &description) {
  if (discretisation.reduced)
    return ErrorSource::reduction;
  if (std::holds_alternative<modal::Options>(discretisation.full))
    return ErrorSource::modes;
  if (std::holds_alternative<sparse::Options>(discretisation.full))
    return discretisation.integration().integrator != hybrid::Integrator::exact
               ? ErrorSource::time_step
           : discretisation.is_truncation(description) ? ErrorSource::modes
                                                       : ErrorSource::round_off;
  // rk45 keeps a few modes of any mesh.
  return discretisation.integration().integrator == hybrid::Integrator::rk45
             ? ErrorSource::time_step
             : ErrorSource::mesh;
}

} // namespace

double relative_error(const Eigen::VectorXd &errors, const Eigen::VectorXd &scales) {
  double largest = 0.0;
  for (Eigen::Index i = 0; i < scales.size(); ++i)
    largest = worse(largest, errors[i] == 0.0 ? 0.0 : std::abs(errors[i] / scales[i]));
  return largest;
}

struct ErrorEstimator::Comparison {
  std::string name;
  Eigen::Index size;
  Observation observation;
};

std::optional<ErrorEstimator::Comparison> ErrorEstimator::compare(const Discretisation &other,
                                                                  const hybrid::Model &model,
                                                                  const Observer &observe,
                                                                  bool is_half_step) {
  try {
    const Case &description = model.description();
    const std::string name = is_half_step ? "half the step" : other.size_in_words(description);
    const auto known = models_.find(name);
    const bool is_reusable =
        known != models_.end() && known->second.description().beam == description.beam;
    const hybrid::Model built =
        is_reusable ? known->second.with_case(description) : other.build(description);
    models_.insert_or_assign(name, built);
    return Comparison{name, built.size(), observe(built, is_half_step)};
  } catch (const std::runtime_error &) {
    // It is beyond a limit, or its motion cannot be followed. Accuracy::against will lack it.
    return std::nullopt;
  }
}

Accuracy ErrorEstimator::estimate(const hybrid::Model &model, const Observation &own,
                                  const Eigen::VectorXd &scales, const Observer &observe) {
  Accuracy accuracy{.errors = settling_error * own.values.cwiseAbs(),
                    .source = source_in_space(discretisation_, model.description())};
  const auto distance = [&](const Observation &first, const Observation &second) {
    return relative_error(first.values - second.values, scales);
  };
  const auto include = [&](const Comparison &other) {
    accuracy.against.push_back(other.name);
    accuracy.errors = accuracy.errors.binaryExpr(
        error_per_difference * (other.observation.values - own.values).cwiseAbs(), &worse);
    if (other.observation.motion != own.motion)
      accuracy.other_motion = other.observation.motion + " with " + other.name;
    return distance(own, other.observation);
  };
  const auto refine = [&](int factor) {
    const Discretisation finer = discretisation_.refined(factor);
    return is_affordable(finer) ? compare(finer, model, observe) : std::nullopt;
  };

  // Models below the default size may not have begun to converge.
  const auto to_default = static_cast<int>((modal::Options{}.modes - 1) / model.size() + 1);
  const bool is_refinable = !discretisation_.reduced && !model.description().matrices;
  const int factor = is_refinable ? std::max(2, to_default) : discretisation_.reduced ? 1 : 2;
  const std::optional<Comparison> finer = refine(factor);
  double in_space = finer ? include(*finer) : 0.0;
  if (is_refinable &&
      (!finer || (accuracy.source != ErrorSource::modes && 2 * finer->size < 3 * model.size()))) {
    if (accuracy.source == ErrorSource::mesh)
      accuracy.source = ErrorSource::kept_modes;
    const Eigen::Index size = finer ? std::min(finer->size, model.size()) : model.size();
    if (const auto coarser = compare(with_fewer_modes(discretisation_, size), model, observe))
      in_space = worse(in_space, include(*coarser));
  } else if (finer && !is_sparing_ && !model.description().matrices &&
             !(in_space < convincing_difference)) {
    if (const std::optional<Comparison> finest = refine(2 * factor)) {
      in_space = include(*finest);
      // At order p the ratio is 1/(2ᵖ + 1), so this lies between the first and the second order.
      constexpr double slowest_ratio = 0.25;
      const double remaining = distance(finer->observation, finest->observation);
      accuracy.refining_helps =
          remaining < slowest_ratio * in_space && remaining < 3 * tolerated_error;
    }
  }

  // The finer models have the exact flow, so they show the step's error too, but not its share.
  // Halving a step shows half of its error or more, so beyond this share it makes most of the
  // whole.
  constexpr double share_of_step = 1.0 / 3;
  if (discretisation_.integration().integrator != hybrid::Integrator::exact)
    if (const auto halved = compare(with_half_step(discretisation_), model, observe, true))
      if (include(*halved) > share_of_step * in_space) {
        accuracy.source = ErrorSource::time_step;
        accuracy.refining_helps = true;
      }

  if (accuracy.against.empty())
    accuracy.errors.setConstant(std::numeric_limits<double>::quiet_NaN());
  accuracy.estimate = relative_error(accuracy.errors, scales);
  return accuracy;
}

} // namespace kickbeam::verification
