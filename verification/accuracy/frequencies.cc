#include "accuracy/estimate.h"
#include "checks/characteristic.h"

#include <kickbeam/fem/modes.h>

namespace kickbeam::verification {
namespace {

using hybrid::Support;

Eigen::VectorXd end_to_end(const Eigen::VectorXd &first, const Eigen::VectorXd &second) {
  Eigen::VectorXd both(first.size() + second.size());
  both << first, second;
  return both;
}

/// The lowest @p count frequencies of both supports on the halved @p mesh, whose size is
/// added to @p against.
Eigen::VectorXd refined_frequencies(fem::Options mesh, const hybrid::Oscillator &oscillator,
                                    int count, std::vector<std::string> &against) {
  mesh.subdivisions *= 2;
  const fem::SupportModes finer = fem::lowest_modes(oscillator, count, mesh);
  against.push_back(std::to_string(finer.free.shapes->resolution().breaks.size() - 1) +
                    " elements");
  return end_to_end(finer.free.frequencies, finer.sprung.frequencies);
}

} // namespace

Accuracy frequency_accuracy(const Discretisation &discretisation,
                            const hybrid::Oscillator &oscillator, const Eigen::VectorXd &free,
                            const Eigen::VectorXd &sprung) {
  const auto *const mesh = std::get_if<fem::Options>(&discretisation.full);
  const hybrid::Beam beam = mesh != nullptr ? fem::resolve(mesh->beam)
                                            : std::get<modal::Options>(discretisation.full).beam;
  const Eigen::VectorXd own = end_to_end(free, sprung);
  const int count = static_cast<int>(free.size());
  Accuracy accuracy{.source = discretisation.reduced ? ErrorSource::reduction
                              : mesh != nullptr      ? ErrorSource::mesh
                                                     : ErrorSource::modes};

  Eigen::VectorXd differences =
      Eigen::VectorXd::Constant(own.size(), std::numeric_limits<double>::quiet_NaN());
  if (accuracy.source == ErrorSource::modes) {
    differences =
        own.cwiseProduct(end_to_end(newton_corrections(free, oscillator, Support::free, beam),
                                    newton_corrections(sprung, oscillator, Support::sprung, beam)));
    accuracy.against = {"the characteristic equation in extended precision"};
  } else if (beam.is_uniform()) {
    const auto roots = [&](Support support) {
      return modal::normal_modes(oscillator, support, {count, beam}).frequencies;
    };
    differences = own - end_to_end(roots(Support::free), roots(Support::sprung));
    accuracy.against = {"the characteristic equation"};
  } else {
    // A mesh too large to be halved is compared with the default one.
    for (const fem::Options &options : {*mesh, fem::Options{.beam = mesh->beam}})
      try {
        differences = own - refined_frequencies(options, oscillator, count, accuracy.against);
        break;
      } catch (const InputError &) {
        continue;
      }
  }
  accuracy.errors = error_per_difference * differences.cwiseAbs() +
                    4 * std::numeric_limits<double>::epsilon() * own;
  accuracy.estimate = relative_error(accuracy.errors, own);
  return accuracy;
}

} // namespace kickbeam::verification
