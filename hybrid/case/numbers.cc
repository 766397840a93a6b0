#include "slots.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/general/spelling.h>
#include <kickbeam/hybrid/layout.h>

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace kickbeam {
namespace {

using hybrid::Range;
using hybrid::Slot;

void add_beam_slots(fem::BeamDescription &beam, std::vector<Slot> &slots) {
  if (beam.length && !beam.mesh)
    slots.push_back({"beam.length", "length", Range::positive, true, &*beam.length});
  const auto add = [&](const std::string &table, fem::Property *stiffness, fem::Property *mass) {
    if (double *value = stiffness != nullptr ? std::get_if<double>(&stiffness->value) : nullptr)
      slots.push_back(
          {table + ".bending_stiffness", "force times area", Range::positive, true, value});
    if (double *value = mass != nullptr ? std::get_if<double>(&mass->value) : nullptr)
      slots.push_back(
          {table + ".mass_per_length", "mass per length", Range::positive, true, value});
  };
  add("beam", &beam.bending_stiffness, &beam.mass_per_length);
  const auto address = [](auto &optional) { return optional ? &*optional : nullptr; };
  for (std::size_t i = 0; i < beam.sections.size(); ++i) {
    fem::Section &section = beam.sections[i];
    const std::string table = fmt::format("beam.section.{}", i + 1);
    add(table, address(section.bending_stiffness), address(section.mass_per_length));
    for (const auto &[key, end] : {std::pair(".from", &section.from), {".to", &section.to}})
      if (*end)
        slots.push_back({table + key, "length", Range::any, true, &**end});
  }
}

/// An optional key that is left out gets a slot only if that is the one which is @p wanted.
void add_entry_slots(std::vector<Entry> &entries, std::size_t index, std::string_view wanted,
                     std::vector<Slot> &slots) {
  Entry &entry = entries[index];
  hybrid::spell_out_defaults(entry);
  const std::string numbered = hybrid::numbered_name(entries, index) + '.';
  const std::string label = hybrid::label_of(entries, index) + '.';
  for (const hybrid::Key &key : hybrid::keys_of(entry)) {
    const auto add = [&](const std::string &leaf, double *value) {
      const std::size_t prefix =
          leaf.starts_with(hybrid::constant_prefix) ? hybrid::constant_prefix.size() : 0;
      slots.push_back({label + leaf.substr(prefix), key.unit, key.range, key.is_structural, value,
                       numbered + leaf});
    };
    if (key.fallback && wanted.ends_with(key.name) &&
        (wanted == numbered + key.name || wanted == hybrid::folded_name(label) + key.name))
      entry.values.try_emplace(key.name, *key.fallback);
    const auto given = entry.values.find(key.name);
    if (given == entry.values.end())
      continue;
    // The optional lists are the samples of a record, or a whole vector.
    if (double *value = std::get_if<double>(&given->second))
      add(key.name, value);
    else if (auto *list = std::get_if<std::vector<double>>(&given->second);
             list != nullptr && !key.is_optional)
      for (std::size_t i = 0; i < list->size(); ++i)
        add(fmt::format("{}.{}", key.name, i + 1), &(*list)[i]);
  }
}

std::optional<Slot> matrix_entry(Matrices &matrices, std::string_view name) {
  for (const auto &[key, matrix] : {std::pair("matrices.mass.", &matrices.mass),
                                    {"matrices.stiffness.", &matrices.stiffness},
                                    {"matrices.damping.", &matrices.damping}})
    for (Eigen::Index i = 0; i < std::min(matrix->rows(), matrix->cols()); ++i)
      if (const std::string row = fmt::format("{}{}.", key, i + 1); name.starts_with(row))
        for (Eigen::Index j = 0; j < std::min(matrix->rows(), matrix->cols()); ++j)
          if (name.substr(row.size()) == std::to_string(j + 1))
            return Slot{.name = std::string(name),
                        .is_structural = true,
                        .value = &(*matrix)(i, j),
                        .twin = &(*matrix)(j, i)};
  return std::nullopt;
}

Slot slot_named(Case &description, std::string_view name) {
  const std::string wanted = hybrid::folded_name(name);
  if (wanted == "beam.length" && !description.beam.mesh)
    description.beam.length = description.beam.length.value_or(1.0);
  std::vector<Slot> slots = hybrid::slots_of(description, wanted);
  // Two constants of a formula may differ only in their capitals.
  if (const auto same = std::ranges::find(slots, name, &Slot::name); same != slots.end())
    return std::move(*same);
  for (Slot &slot : slots) {
    std::string key = hybrid::folded_name(slot.key);
    const bool is_key = key == wanted;
    if (const std::size_t prefix = key.find(hybrid::constant_prefix); prefix != std::string::npos)
      key.erase(prefix, hybrid::constant_prefix.size());
    if (hybrid::folded_name(slot.name) == wanted || (!wanted.empty() && (is_key || key == wanted)))
      return std::move(slot);
  }
  if (description.matrices)
    if (std::optional<Slot> entry = matrix_entry(*description.matrices, name))
      return std::move(*entry);
  std::vector<std::string> known;
  std::ranges::transform(slots, std::back_inserter(known), &Slot::name);
  if (description.matrices && !description.matrices->imported)
    known.emplace_back("matrices.stiffness.1.1");
  throw InputError(fmt::format("unknown parameter '{}'. {}", name, suggest(name, known)));
}

CaseNumber number_in(const Slot &slot) {
  return {slot.name, slot.unit, *slot.value / slot.factor, slot.is_structural};
}

} // namespace

std::string hybrid::folded_name(std::string_view name) {
  std::string folded(name);
  for (char &letter : folded)
    if (letter == '-' || letter == ' ')
      letter = '_';
    else if (letter >= 'A' && letter <= 'Z')
      letter = static_cast<char>(letter - 'A' + 'a');
  return folded;
}

std::vector<Slot> hybrid::slots_of(Case &description, std::string_view wanted) {
  std::vector<Slot> slots;
  if (description.oscillator)
    for (const Parameter &parameter : parameters())
      slots.push_back({std::string(parameter.name), parameter.unit,
                       parameter.may_be_zero ? Range::not_negative : Range::positive,
                       parameter.is_structural, &(*description.oscillator.*parameter.member),
                       "oscillator." + std::string(parameter.name)});
  Forcing &forcing = description.forcing;
  StructuralDamping &damping = description.damping;
  constexpr Range size = Range::not_negative;
  slots.insert(
      slots.end(),
      {{"forcing.frequency", "radians per time", size, false, &forcing.frequency},
       {"forcing.frequency_hz", "cycles per time", size, false, &forcing.frequency, "",
        2 * std::numbers::pi},
       {"forcing.base_acceleration", "acceleration", Range::any, false, &forcing.base_acceleration},
       {"damping.mass_proportional", "per time", size, true, &damping.mass_proportional},
       {"damping.stiffness_proportional", "time", size, true, &damping.stiffness_proportional},
       {"damping.ratio", "", size, true, &damping.ratio},
       {"damping.assembled_ratio", "", size, true, &damping.assembled_ratio}});
  for (std::vector<Entry> *entries : {&description.attachments, &description.signals})
    for (std::size_t index = 0; index < entries->size(); ++index)
      add_entry_slots(*entries, index, wanted, slots);
  if (!description.matrices)
    add_beam_slots(description.beam, slots);
  if (description.output)
    slots.push_back({"output.at", "length", Range::any, true, &*description.output});
  return slots;
}

std::vector<CaseNumber> numbers_of(const Case &description) {
  Case copy = description;
  std::vector<CaseNumber> numbers;
  for (const Slot &slot : hybrid::slots_of(copy))
    if (slot.value != &copy.damping.assembled_ratio || *slot.value != 0.0)
      numbers.push_back(number_in(slot));
  return numbers;
}

std::vector<CaseNumber> hybrid::oscillator_numbers(const Oscillator &oscillator) {
  std::vector<CaseNumber> numbers = numbers_of({.oscillator = oscillator});
  numbers.resize(parameters().size());
  return numbers;
}

CaseNumber number_of(const Case &description, std::string_view name) {
  Case copy = description;
  return number_in(slot_named(copy, name));
}

Case with_number(Case description, std::string_view name, double value) {
  const Slot slot = slot_named(description, name);
  *slot.value = value * slot.factor;
  if (slot.twin != nullptr)
    *slot.twin = *slot.value;
  // The value no longer comes from there.
  for (const std::string &key : {slot.name, slot.key})
    if (const auto place = description.places.find(key); place != description.places.end())
      place->second.clear();
  return description;
}

} // namespace kickbeam
