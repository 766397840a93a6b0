#include "assembly.h"
#include "eigenmodes.h"
#include "mesh_quality.h"
#include "modal_projection.h"

#include <kickbeam/fem/modes.h>

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace kickbeam::fem {
namespace {

Modes normalised_modes(const Assembly &assembly, Eigenmodes modes) {
  const Eigen::MatrixXd curvature =
      assembly.basis->evaluate(Eigen::VectorXd::Zero(1), 2, modes.fields);
  for (Eigen::Index i = 0; i < modes.frequencies.size(); ++i)
    modes.fields.col(i) *= std::copysign(modes.frequencies[i], curvature(0, i));
  return {modes.frequencies, hybrid::combined_basis(assembly.basis, std::move(modes.fields))};
}

void require_mode_count(int count) {
  if (count < 1 || count > max_mode_count)
    throw InputError(fmt::format("the number of finite element modes must lie between 1 and {}, "
                                 "but is {}",
                                 max_mode_count, count));
}

} // namespace

SupportModes lowest_modes(const hybrid::Oscillator &oscillator, int count, const Options &options) {
  hybrid::validate(oscillator);
  require_mode_count(count);
  const MeshedBeam meshed = mesh_beam(options, count);
  const Assembly assembly = assemble(meshed);
  if (count > assembly.basis->size())
    throw InputError(fmt::format("{} elements of degree {} have only {} modes, not {}. Ask for "
                                 "fewer modes, or use more elements",
                                 meshed.nodes.size() - 1, meshed.degree, assembly.basis->size(),
                                 count));

  const auto modes = [&](double tip_stiffness) {
    return normalised_modes(assembly,
                            eigenmodes(assembly, oscillator.tip_mass, tip_stiffness, count));
  };
  SupportModes spectrum{modes(0.0), modes(oscillator.tip_stiffness),
                        mesh_warnings(meshed, assembly)};
  if (const auto warning = unresolved_modes_warning(meshed, spectrum.sprung.frequencies))
    spectrum.warnings.push_back(*warning);
  return spectrum;
}

hybrid::Structure structure_for_modes(const Case &description, int count, const Options &options) {
  require_mode_count(count);
  Options own = options;
  own.beam = description.beam;
  const std::vector<double> points = hybrid::Layout(description).points();
  const MeshedBeam meshed = mesh_beam(own, count, points);
  Assembly assembly = assemble(meshed);
  assembly.warnings = mesh_warnings(meshed, assembly);
  return project_on_modes(assembly, points, {nullptr, 2 * count + 60 + std::ssize(points), 1e9})
      .structure;
}

} // namespace kickbeam::fem
