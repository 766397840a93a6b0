#include <kickbeam/models/discretisation.h>
#include <kickbeam/sparse/projection.h>

#include <fmt/core.h>

namespace kickbeam::models {

hybrid::Integration &Discretisation::integration() {
  return std::visit([](auto &options) -> hybrid::Integration & { return options.integration; },
                    full);
}

hybrid::Integration Discretisation::integration() const {
  return std::visit([](const auto &options) { return options.integration; }, full);
}

hybrid::Model Discretisation::build(const Case &description) const {
  if (reduced)
    return rom::discretize_case(
        *reduced, description,
        description.matrices ? std::nullopt : std::optional(fem::resolve(description.beam)),
        integration());
  if (const auto *const mesh = std::get_if<fem::Options>(&full))
    return fem::discretize(description, *mesh);
  if (const auto *const matrices = std::get_if<sparse::Options>(&full))
    return sparse::discretize(description, *matrices);
  Case own = description;
  // An expression or a section may be a constant, which the modal solver cannot tell.
  if (const hybrid::Beam beam = fem::resolve(own.beam); beam.is_uniform())
    own.beam = {.length = beam.length(),
                .bending_stiffness = {beam.bending_stiffness(0.0)},
                .mass_per_length = {beam.mass_per_length(0.0)},
                .ends = own.beam.ends,
                .planes = own.beam.planes};
  return modal::discretize(own, std::get<modal::Options>(full));
}

std::string Discretisation::size_in_words(const Case &description) const {
  const auto counted = [](Eigen::Index count, std::string_view one, std::string_view many) {
    return fmt::format("{} {}", count, count == 1 ? one : many);
  };
  if (reduced)
    return counted(reduced->size(), "shape", "shapes");
  if (const auto *const mesh = std::get_if<fem::Options>(&full))
    return fmt::format(
        "{}{} {} elements", mesh->modes ? fmt::format("{} modes of ", *mesh->modes) : "",
        fem::mesh_nodes(description, *mesh).size() - 1, mesh->degree == 3 ? "cubic" : "quintic");
  if (const auto *const modal = std::get_if<modal::Options>(&full))
    return counted(modal->modes, "mode", "modes");
  const sparse::Options &options = std::get<sparse::Options>(full);
  if (options.refinement > 1 && !is_truncation(description))
    return hybrid::Layout(description).has_smooth_laws ? "shorter time steps"
                                                       : "a run that rounds differently";
  if (hybrid::imported_of(description) == nullptr ||
      options.integration.integrator == hybrid::Integrator::implicit)
    return counted(description.matrices.value().size(), "degree of freedom", "degrees of freedom");
  const sparse::Truncation kept = sparse::truncate(hybrid::Layout(description), options);
  const Eigen::Index statics = kept.structure.mass.rows() - kept.modes;
  return (kept.is_complete ? "all " : "") + counted(kept.modes, "mode", "modes") +
         (statics > 0 ? " and " + counted(statics, "static shape", "static shapes") : "");
}

bool Discretisation::is_truncation(const Case &description) const {
  return hybrid::imported_of(description) != nullptr &&
         !sparse::truncate(hybrid::Layout(description), std::get<sparse::Options>(full))
              .is_complete;
}

Discretisation Discretisation::refined(int factor) const {
  Discretisation finer{full};
  // Where collocation stands in for the exact flow, its steps are then about half as long.
  constexpr double per_halving = 512;
  finer.integration() = {.tolerance =
                             hybrid::Integration{}.tolerance / (factor > 1 ? per_halving : 1)};
  if (auto *const mesh = std::get_if<fem::Options>(&finer.full))
    mesh->subdivisions *= factor;
  else if (auto *const modal = std::get_if<modal::Options>(&finer.full))
    modal->modes *= factor;
  else
    std::get<sparse::Options>(finer.full).refinement *= factor;
  return finer;
}

} // namespace kickbeam::models
