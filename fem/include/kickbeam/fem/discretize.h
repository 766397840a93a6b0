#pragma once

#include <kickbeam/fem/beam_description.h>
#include <kickbeam/hybrid/integration.h>
#include <kickbeam/hybrid/model.h>

#include <concepts>
#include <optional>
#include <vector>

namespace kickbeam::fem {

inline constexpr int max_elements = 100'000;

/// The mesh, the elements and the flow of a finite element model.
struct Options {
  /// The size of a generated mesh, which has a node on every step. The default suits the degree and
  /// the beam. It must not be given if the beam has a mesh.
  std::optional<int> elements{};
  /// 3 for Hermite cubics, or 5 for C¹ quintics.
  int degree = 5;
  /// A Case has its own.
  BeamDescription beam{};
  hybrid::Integration integration{};
  /// Every element is split into this many equal ones, for studies of convergence.
  int subdivisions = 1;
  /// The exact and rk45 flows keep at most this many modes, and never more than they can handle.
  std::optional<int> modes{};
};

/// The finite element model. Throws InputError for a faulty beam or options out of range. It needs
/// no MPI, and may be called from several threads.
hybrid::Model discretize(const hybrid::Oscillator &oscillator, const Options &options = {});

/// The same for any case of a beam. The mesh has a node at each attachment.
hybrid::Model discretize_case(const Case &description, const Options &options = {});

/// A template only so that it does not compete with the overload above for a list in braces.
template <std::same_as<Case> Description>
hybrid::Model discretize(const Description &description, const Options &options = {}) {
  return discretize_case(description, options);
}

/// The nodes of the mesh that discretize() uses for the paper's oscillator.
std::vector<double> mesh_nodes(const Options &options);

/// The same for any case of a beam.
std::vector<double> mesh_nodes(const Case &description, const Options &options);

} // namespace kickbeam::fem
