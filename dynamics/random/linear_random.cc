#include "response/dynamic_stiffness.h"

#include <kickbeam/dynamics/linear_random.h>
#include <kickbeam/general/cancellation.h>
#include <kickbeam/general/quadrature.h>
#include <kickbeam/hybrid/probes.h>
#include <kickbeam/hybrid/spectral_density.h>
#include <kickbeam/hybrid/system.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kickbeam::dynamics {
namespace {

/// The response of the probes to one random signal.
class RandomTransfer {
public:
  RandomTransfer(const hybrid::Model &model, const DynamicStiffness &stiffness,
                 const hybrid::ProbeRows &rows, std::size_t law)
      : stiffness_(stiffness), rows_(rows),
        load_(model.system().equations().loading.shapes.col(static_cast<Eigen::Index>(law))),
        base_(Eigen::VectorXd::Zero(rows.rows[0][2].cols())) {
    for (Eigen::Index k = 0; k < rows.base_shares.rows(); ++k)
      if (const hybrid::Load &load = model.layout().loads[k]; load.law == law)
        base_ += load.amplitude * rows.base_shares.row(k).transpose();
  }

  /// Per unit of the signal's density: that of each probe, and then that of the input power.
  Eigen::VectorXd gains(double hertz) const {
    check_cancellation();
    const double frequency = 2 * std::numbers::pi * hertz;
    const Eigen::VectorXcd motion = stiffness_.response(frequency, load_);
    Eigen::VectorXd squares(hybrid::Readout{rows_.rows.data()}.row_count());
    Eigen::Index filled = 0;
    std::complex<double> factor = 1.0;
    for (std::size_t order = 0; order < 3; ++order, factor *= std::complex(0.0, frequency))
      for (Eigen::Index j = 0; j < rows_.rows[0][order].cols(); ++j) {
        const auto row = rows_.rows[0][order].col(j);
        squares[filled++] =
            std::norm(factor * std::complex(row.dot(motion.real()), row.dot(motion.imag())) +
                      (order == 2 ? base_[j] : 0.0));
      }
    Eigen::VectorXd all(std::ssize(rows_.signals) + 1);
    for (Eigen::Index i = 0; i + 1 < all.size(); ++i)
      all[i] = squares.segment(rows_.signals[i].first, rows_.signals[i].count).sum();
    all[all.size() - 1] = -frequency * load_.dot(motion.imag());
    return all;
  }

private:
  const DynamicStiffness &stiffness_;
  const hybrid::ProbeRows &rows_;
  Eigen::VectorXd load_;
  /// What the base adds to each acceleration.
  Eigen::VectorXd base_;
};

/// In hertz. Each panel is no longer than its distance from any pole, so five Gauss points leave
/// 1e-6 of it. It is empty if a pole lies on the band.
std::vector<double> breaks_of_band(const hybrid::SpectralDensity &density,
                                   const std::vector<DynamicStiffness::Resonance> &resonances) {
  // So near a pole, the response would take over 10⁸ periods to build up.
  constexpr double least_distance = 1e-9;
  const std::vector<double> &corners = density.frequencies();
  std::vector<double> breaks{density.lowest()};
  for (std::size_t corner = 1; corner < corners.size();) {
    const double from = breaks.back();
    // A power law has its own pole at zero, and a steep one needs shorter panels.
    const double fall = std::abs(std::log(density.values()[corner] / density.values()[corner - 1]) /
                                 std::log(corners[corner] / corners[corner - 1]));
    double room = corners[corner - 1] > 0.0 && std::isfinite(fall) ? 2 * from / std::max(fall, 1.0)
                                                                   : corners[corner];
    for (const auto &[frequency, decay] : resonances) {
      const double distance = std::hypot(frequency / (2 * std::numbers::pi) - from,
                                         frequency > 0.0 ? decay / (2 * std::numbers::pi) : 0.0);
      if (distance <= least_distance * from)
        return {};
      room = std::min(room, distance);
    }
    breaks.push_back(std::min(std::max(from + room / 2, std::nextafter(from, corners[corner])),
                              corners[corner]));
    corner += breaks.back() == corners[corner] ? 1 : 0;
  }
  return breaks;
}

} // namespace

LinearRandomResponse linear_random_response(const hybrid::Model &model,
                                            const Eigen::VectorXd &frequencies,
                                            Eigen::Index curves) {
  const DynamicStiffness stiffness(model, states_at_rest(model.layout()));
  const std::vector<DynamicStiffness::Resonance> resonances = stiffness.resonances();
  const hybrid::ProbeRows rows(model);
  LinearRandomResponse response{Eigen::MatrixXd::Zero(frequencies.size(), curves)};
  Eigen::VectorXd integrals = Eigen::VectorXd::Zero(std::ssize(rows.signals) + 1);
  for (std::size_t law = 0; law < model.layout().time_laws.size(); ++law) {
    const hybrid::SpectralDensity *const density = model.layout().time_laws[law].density();
    if (density == nullptr)
      continue;
    const RandomTransfer transfer(model, stiffness, rows, law);
    for (Eigen::Index i = 0; i < frequencies.size(); ++i)
      if (const double level = (*density)(frequencies[i]); level > 0.0)
        response.densities.row(i) += level * transfer.gains(frequencies[i]).head(curves);
    const std::vector<double> breaks = breaks_of_band(*density, resonances);
    if (breaks.empty()) {
      integrals.setConstant(std::numeric_limits<double>::quiet_NaN());
      continue;
    }
    const auto [points, weights] = gauss_rule(breaks, 5);
    for (Eigen::Index i = 0; i < points.size(); ++i)
      integrals += weights[i] * (*density)(points[i]) * transfer.gains(points[i]);
  }
  response.rms = integrals.head(integrals.size() - 1).cwiseSqrt();
  response.input_power = integrals[integrals.size() - 1];
  return response;
}

} // namespace kickbeam::dynamics
