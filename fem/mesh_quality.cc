#include "mesh_quality.h"

#include "strain_coordinates.h"

#include <kickbeam/general/quadrature.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace kickbeam::fem {
namespace {

/// The tip's deflection under a unit force, ∫(L − x)²/EI, by a rule far finer than the elements.
double exact_compliance(const MeshedBeam &meshed) {
  constexpr int least_panels = 1024, order = 6;
  const int parts = 1 + least_panels / static_cast<int>(meshed.nodes.size());
  const Quadrature rule = gauss_rule(subdivided(meshed.nodes, parts), order);
  double compliance = 0.0;
  for (Eigen::Index i = 0; i < rule.points.size(); ++i)
    compliance += rule.weights[i] * std::pow(meshed.beam.length() - rule.points[i], 2) /
                  meshed.beam.bending_stiffness(rule.points[i]);
  return compliance;
}

/// The relative error of a frequency by the elements' dispersion: the mean of C (βh)^(2p − 2) with
/// β⁴ = ρA ω²/EI, where C = (n!/(2n)!)²/(4n + 2) for the n = p − 1 terms of the curvature.
double dispersion_error(const MeshedBeam &meshed, double frequency) {
  const double constant = meshed.degree == 3 ? 1.0 / 1440 : 1.0 / 50'803'200;
  double sum = 0.0;
  for (std::size_t i = 1; i < meshed.nodes.size(); ++i) {
    const double length = meshed.nodes[i] - meshed.nodes[i - 1];
    const double x = meshed.nodes[i] - length / 2;
    const double wavenumber_squared =
        frequency * std::sqrt(meshed.beam.mass_per_length(x) / meshed.beam.bending_stiffness(x));
    sum += length * std::pow(wavenumber_squared * length * length, meshed.degree - 1);
  }
  return constant * sum / meshed.beam.length();
}

} // namespace

std::vector<std::string> mesh_warnings(const MeshedBeam &meshed, const Assembly &assembly) {
  if (meshed.ends != cantilever_ends) {
    MeshedBeam cantilever = meshed;
    cantilever.ends = cantilever_ends;
    return mesh_warnings(cantilever, assemble(cantilever));
  }
  std::vector<std::string> warnings = meshed.warnings;
  const double compliance = StrainCoordinates(assembly).strain_under(assembly.tip).squaredNorm();
  const double error = std::abs(compliance / exact_compliance(meshed) - 1);
  // A mesh that follows EI does far better: the default one gives seven digits of a period.
  if (constexpr double tolerated = 1e-6; !(error < tolerated))
    warnings.push_back(fmt::format(
        "the mesh is too coarse for the variation of bending_stiffness: the tip's static "
        "deflection is off by {:.1e} of itself. Use more elements where it varies fast, and end a "
        "section at every kink",
        error));
  return warnings;
}

std::optional<std::string> unresolved_modes_warning(const MeshedBeam &meshed,
                                                    const Eigen::VectorXd &frequencies) {
  // Four digits are more than a measured frequency has.
  constexpr double tolerated = 1e-4;
  const auto first =
      std::partition_point(frequencies.begin(), frequencies.end(), [&meshed](double frequency) {
        return dispersion_error(meshed, frequency) < tolerated;
      });
  if (first == frequencies.end())
    return std::nullopt;
  return fmt::format("the mesh is too coarse for mode {} and above, whose frequencies may be too "
                     "high by {:.0e} of themselves or more. Use more elements{}",
                     first - frequencies.begin() + 1, tolerated,
                     meshed.degree == 3 ? " or the degree 5" : "");
}

} // namespace kickbeam::fem
