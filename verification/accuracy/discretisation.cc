#include <kickbeam/verification/discretisation.h>

#include <fmt/core.h>

namespace kickbeam::verification {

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
  Case own = description;
  if (const auto *const matrices = std::get_if<sparse::Options>(&full)) {
    own.matrices.value().mass *= 1 + mass_change;
    return sparse::discretize(own, *matrices);
  }
  // An expression or a section may be a constant, which the modal solver cannot tell.
  if (const hybrid::Beam beam = fem::resolve(own.beam); beam.is_uniform())
    own.beam = {.length = beam.length(),
                .bending_stiffness = {beam.bending_stiffness(0.0)},
                .mass_per_length = {beam.mass_per_length(0.0)},
                .ends = own.beam.ends};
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
  return mass_change > 0.0 ? fmt::format("the matrices with the mass changed by {:g}", mass_change)
                           : counted(description.matrices.value().mass.rows(), "degree of freedom",
                                     "degrees of freedom");
}

Discretisation Discretisation::refined(int factor) const {
  Discretisation finer{full};
  finer.integration() = {};
  if (auto *const mesh = std::get_if<fem::Options>(&finer.full))
    mesh->subdivisions *= factor;
  else if (auto *const modal = std::get_if<modal::Options>(&finer.full))
    modal->modes *= factor;
  else
    finer.mass_change = 1e-13 * factor;
  return finer;
}

} // namespace kickbeam::verification
