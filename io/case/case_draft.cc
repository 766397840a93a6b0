#include "case/case_draft.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/general/spelling.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

namespace kickbeam::io {
namespace {

std::string table_of(const std::string &key) {
  const std::size_t dot = key.rfind('.');
  return dot == std::string::npos ? "" : key.substr(0, dot);
}

std::string leaf_of(const std::string &key) {
  return key.substr(key.rfind('.') + 1);
}

double start_value(const Assignment &given) {
  constexpr double largest = 1e30;
  const double value = finite_number(given.value, given.key);
  if (std::abs(value) > largest)
    throw InputError(fmt::format("{} = {} is beyond the limit of {}", given.key, value, largest));
  return value;
}

std::string nonempty_text(const Assignment &given) {
  if (trim(given.value).empty())
    throw InputError(fmt::format("{} is empty", given.key));
  return given.value;
}

fem::Property property(const Assignment &given) {
  // "1,5" is a misspelt number, which a parser of expressions might take for a list.
  std::string without_commas = nonempty_text(given);
  std::erase(without_commas, ',');
  if (parse_number(without_commas))
    return {finite_number(given.value, given.key), given.place};
  return {given.value, given.place};
}

void require_known_version(CaseDraft &, const Assignment &given) {
  const std::optional<long> version = parse_integer(given.value);
  if (!version || *version < 1)
    throw InputError(
        fmt::format("format_version must be a whole number from 1, but is {}", quote(given.value)));
  if (*version > case_format_version)
    throw InputError(fmt::format(
        "the case has format version {}, and this program reads up to {}; use a newer kickbeam",
        *version, case_format_version));
}

struct Key {
  std::string name;
  std::function<void(CaseDraft &, const Assignment &)> store;
};

std::vector<Key> declare_keys() {
  using Given = const Assignment &;
  const auto number = [](Given given) { return finite_number(given.value, given.key); };
  std::vector<Key> keys;
  for (const hybrid::Parameter &parameter : hybrid::parameters())
    keys.push_back(
        {fmt::format("oscillator.{}", parameter.name), [&parameter](CaseDraft &draft, Given given) {
           const double value = finite_number(given.value, parameter.name);
           parameter.validate(value);
           draft.problem.oscillator.*parameter.member = value;
         }});
  const auto declare = [&keys](const char *name, auto target, auto read) {
    keys.push_back({name, [=](CaseDraft &draft, Given given) { target(draft) = read(given); }});
  };
  const auto in_beam = [](auto member) {
    return [member](CaseDraft & draft) -> auto & {
      return draft.problem.beam.*member;
    };
  };
  const auto in_section = [](auto member) {
    return [=](CaseDraft & draft) -> auto & {
      return draft.problem.beam.sections.back().*member;
    };
  };
  declare("start.position", std::mem_fn(&CaseDraft::start_position), start_value);
  declare("start.velocity", std::mem_fn(&CaseDraft::start_velocity), start_value);
  keys.push_back({"beam.length", [number](CaseDraft &draft, Given given) {
                    draft.problem.beam.length = number(given);
                    draft.problem.beam.place = given.place;
                  }});
  declare("beam.bending_stiffness", in_beam(&fem::BeamDescription::bending_stiffness), property);
  declare("beam.mass_per_length", in_beam(&fem::BeamDescription::mass_per_length), property);
  keys.push_back({"beam.mesh", [](CaseDraft &draft, Given given) {
                    draft.problem.mesh_file = given.folder / nonempty_text(given);
                  }});
  declare("beam.section.from", in_section(&fem::Section::from), number);
  declare("beam.section.to", in_section(&fem::Section::to), number);
  declare("beam.section.group", in_section(&fem::Section::group), nonempty_text);
  declare("beam.section.bending_stiffness", in_section(&fem::Section::bending_stiffness), property);
  declare("beam.section.mass_per_length", in_section(&fem::Section::mass_per_length), property);
  keys.push_back({"format_version", require_known_version});
  return keys;
}

const std::vector<Key> &case_keys() {
  static const std::vector<Key> keys = declare_keys();
  return keys;
}

/// The same name in another table is a better guess than a similar one in the same table.
std::string advice_on_key(const std::string &unknown) {
  std::vector<std::string> siblings;
  std::vector<std::string> all;
  for (const Key &key : case_keys()) {
    if (table_of(key.name).empty()) {
      if (key.name == leaf_of(unknown))
        return "It belongs above the first table.";
      continue;
    }
    if (leaf_of(key.name) == leaf_of(unknown))
      return fmt::format("Did you mean '{}', in the table [{}]?", key.name, table_of(key.name));
    if (table_of(key.name) == table_of(unknown))
      siblings.push_back(leaf_of(key.name));
    if (table_of(key.name) != section_table)
      all.push_back(table_of(key.name) == "oscillator" ? leaf_of(key.name) : key.name);
  }
  return siblings.empty() ? suggest(unknown, all) : suggest(leaf_of(unknown), siblings);
}

const Key &find_key(const std::string &name, const std::string &place) {
  for (const Key &key : case_keys())
    if (key.name == name)
      return key;
  throw InputError(fmt::format("{}: unknown key {}. {}", place, quote(name), advice_on_key(name)));
}

} // namespace

std::string canonical_key(std::string_view key) {
  std::string name = lower_case(trim(key));
  std::replace_if(
      name.begin(), name.end(), [](char letter) { return letter == '-' || letter == ' '; }, '_');
  for (const hybrid::Parameter &parameter : hybrid::parameters())
    if (parameter.name == name)
      return "oscillator." + name;
  return name;
}

void require_known_table(const std::string &table, const std::string &place) {
  std::vector<std::string> tables;
  for (const Key &key : case_keys())
    if (!table_of(key.name).empty() && (tables.empty() || tables.back() != table_of(key.name)))
      tables.push_back(table_of(key.name));
  if (std::find(tables.begin(), tables.end(), table) != tables.end())
    return;
  throw InputError(
      fmt::format("{}: unknown table {}. {}", place, quote(table),
                  suggest(table.starts_with("section") ? "beam." + table : table, tables)));
}

void require_known_key(const std::string &key, const std::string &place) {
  find_key(key, place);
}

void CaseDraft::assign(const Assignment &assignment) {
  const Key &key = find_key(assignment.key, assignment.place);
  try {
    key.store(*this, assignment);
    problem.given_keys.insert(key.name);
  } catch (const InputError &error) {
    throw InputError(fmt::format("{}: {}", assignment.place, error.what()));
  }
}

Case CaseDraft::finish() const {
  Case result = problem;
  if (start_position || start_velocity)
    result.start = {start_position.value_or(problem.oscillator.zone_width / 2.0),
                    start_velocity.value_or(0.0)};
  return result;
}

} // namespace kickbeam::io
