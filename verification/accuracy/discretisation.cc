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

hybrid::Model Discretisation::build(const hybrid::Oscillator &oscillator) const {
  const auto *const mesh = std::get_if<fem::Options>(&full);
  if (reduced)
    return rom::discretize(*reduced, oscillator,
                           mesh != nullptr ? fem::resolve(mesh->beam)
                                           : std::get<modal::Options>(full).beam,
                           integration());
  return mesh != nullptr ? fem::discretize(oscillator, *mesh)
                         : modal::discretize(oscillator, std::get<modal::Options>(full));
}

std::string Discretisation::size_in_words() const {
  if (reduced)
    return fmt::format("{} shapes", reduced->shapes.size());
  if (const auto *const mesh = std::get_if<fem::Options>(&full))
    return fmt::format("{}{} {} elements",
                       mesh->modes ? fmt::format("{} modes of ", *mesh->modes) : "",
                       fem::mesh_nodes(*mesh).size() - 1, mesh->degree == 3 ? "cubic" : "quintic");
  return fmt::format("{} modes", std::get<modal::Options>(full).modes);
}

Discretisation Discretisation::refined(int factor) const {
  Discretisation finer{full};
  finer.integration() = {};
  if (auto *const mesh = std::get_if<fem::Options>(&finer.full))
    mesh->subdivisions *= factor;
  else
    std::get<modal::Options>(finer.full).modes *= factor;
  return finer;
}

} // namespace kickbeam::verification
