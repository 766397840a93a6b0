// The table [[probe]].

#include <kickbeam/hybrid/contents.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/probes.h>

#include <fmt/core.h>

namespace kickbeam::hybrid {

const Kind &probe_kind() {
  static const Kind kind{
      .name = "probe",
      .may_be_relative = true,
      .keys = {optional_key({.name = "quantity",
                             .fallback = "displacement",
                             .choices = {"displacement", "velocity", "acceleration", "slope",
                                         "moment", "shear", "stress"}}),
               optional_key({.name = "component",
                             .fallback = "von_mises",
                             .choices = {"xx", "yy", "zz", "xy", "yz", "zx", "von_mises"}}),
               optional_key({"section_modulus", "volume", Range::positive}),
               optional_key({"fatigue_exponent", "", Range::positive}),
               optional_key({"fatigue_strength", "that of the probe", Range::positive}),
               optional_key({.name = "row", .is_list = true, .is_text = true})},
      .point = Kind::Point::optional};
  return kind;
}

std::string quantity_of(const Entry &probe) {
  return std::get<std::string>(value_of(probe, "quantity"));
}

std::string shown_quantity_of(const Entry &probe) {
  return probe.has("row") && !probe.has("quantity") ? "value of the row" : quantity_of(probe);
}

bool is_stress_of_solid(const Case &description, const Entry &probe) {
  return description.matrices && probe.has("at") && quantity_of(probe) == "stress";
}

void check_probe(const Case &description, const Entry &probe) {
  const std::string quantity = quantity_of(probe);
  const bool is_solid = is_stress_of_solid(description, probe);
  const bool is_beam_stress = !description.matrices && quantity == "stress";
  if (probe.has("at") == probe.has("row"))
    throw KeyError("at", "a probe needs either the key 'at' or a row");
  if (probe.has("against") && (probe.has("row") || is_solid))
    throw KeyError("against", "neither a row nor the stress of a solid can be against a point");
  if (probe.has("row") && !description.matrices)
    throw KeyError("row", "a row is for matrices. On a beam, give the key 'at'");
  if (probe.has("row"))
    rows_of(probe, "row", description.matrices->size());
  if (description.matrices && probe.has("at") &&
      (quantity == "slope" || quantity == "moment" || quantity == "shear"))
    throw KeyError("quantity", fmt::format("a {} is that of a beam. With matrices, give the row "
                                           "that recovers it",
                                           quantity));
  if (probe.has("component") && !is_solid)
    throw KeyError("component", "a component is that of the stress at a node of a solid");
  if (probe.has("section_modulus") != is_beam_stress)
    throw KeyError("section_modulus",
                   is_beam_stress
                       ? "the stress of a beam is its moment over the section's modulus, "
                         "so give the key 'section_modulus'"
                       : "a section_modulus is for the stress of a beam");
  if (is_beam_stress)
    require_in_range("section_modulus", probe.number("section_modulus"), Range::positive);
  for (const auto &[key, other] : {std::pair("fatigue_exponent", "fatigue_strength"),
                                   {"fatigue_strength", "fatigue_exponent"}})
    if (probe.has(key) && !probe.has(other))
      throw KeyError(key,
                     fmt::format("a fatigue curve needs the key '{}' too: a cycle of the amplitude "
                                 "a uses (a/fatigue_strength)^fatigue_exponent of the life",
                                 other));
    else if (probe.has(key))
      require_in_range(key, probe.number(key), Range::positive);
  if (is_solid && !probe.contents)
    throw KeyError("quantity", "the stress of matrices needs their mesh and material. Give "
                               "matrices.geometry, a deck with *ELASTIC, or else a row");
}

} // namespace kickbeam::hybrid
