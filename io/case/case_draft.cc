#include "case/case_draft.h"

#include "case/matrices_table.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/general/spelling.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace kickbeam::io {
namespace {

std::string leaf_of(const std::string &key) {
  return key.substr(key.rfind('.') + 1);
}

double start_value(const Assignment &given) {
  // Its energy is still finite.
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

int one_or_two(const Assignment &given) {
  const double number = finite_number(given.value, given.key);
  if (number != 1.0 && number != 2.0)
    throw InputError(fmt::format("{} must be 1 or 2, but is {}", given.key, quote(given.value)));
  return static_cast<int>(number);
}

Ends ends_of(const Assignment &given) {
  if (!given.rows || given.rows->size() != 1 || given.rows->front().size() != 2)
    throw InputError(R"(beam.ends must be a list of two words, as in ["clamped", "free"])");
  Ends ends{};
  std::ranges::transform(given.rows->front(), ends.begin(), [](const std::string &word) {
    const auto *const found = std::ranges::find(end_names, lower_case(trim(word)));
    if (found == end_names.end())
      throw InputError(fmt::format("an end cannot be {}. {}", quote(word),
                                   suggest(word, {end_names.begin(), end_names.end()})));
    return static_cast<End>(found - end_names.begin());
  });
  return ends;
}

Attachment::Value attachment_value(const hybrid::Key &key, const Assignment &given) {
  if (!key.choices.empty())
    return lower_case(trim(given.value));
  if (given.numbers)
    return *given.numbers;
  if (key.is_text && !given.rows) {
    const std::string text(trim(nonempty_text(given)));
    return key.name == "file" || key.is_list ? (given.folder / text).string() : text;
  }
  if (!given.rows)
    return finite_number(given.value, given.key);
  if (given.rows->size() != 1)
    throw InputError(fmt::format("{} must be one list of numbers", given.key));
  std::vector<double> numbers;
  for (const std::string &text : given.rows->front())
    numbers.push_back(finite_number(text, given.key));
  return numbers;
}

struct Key {
  std::string name;
  std::function<void(CaseDraft &, const Assignment &)> store;
  bool takes_lists = false;
};

void declare_attachment_keys(const hybrid::Kind &kind, std::vector<Key> &keys) {
  const auto entry = [](CaseDraft &draft, const Assignment &given) -> Entry & {
    std::vector<Entry> &entries = hybrid::entries_of(draft.problem, table_of(given.key));
    draft.problem.places[hybrid::numbered_name(entries, given.entry) + '.' + leaf_of(given.key)] =
        given.place;
    return entries[given.entry];
  };
  keys.push_back({kind.name + ".name", [entry](CaseDraft &draft, const Assignment &given) {
                    entry(draft, given).name = trim(nonempty_text(given));
                  }});
  if (kind.has_constants)
    keys.push_back(
        {kind.name + ".constants", [entry](CaseDraft &draft, const Assignment &given) {
           if (given.constant.empty())
             throw InputError(given.key + " must be a table, as in {a = 2, b = 0.1}");
           const std::string key = std::string(hybrid::constant_prefix) + given.constant;
           entry(draft, given).values[key] = finite_number(given.value, key);
           draft.problem.places[hybrid::numbered_name(draft.problem, given.entry) + '.' + key] =
               given.place;
         }});
  for (const hybrid::Key &key : keys_of(kind))
    keys.push_back({kind.name + '.' + key.name,
                    [entry, key](CaseDraft &draft, const Assignment &given) {
                      Entry &own = entry(draft, given);
                      // These say what is to be read.
                      if (key.is_list || key.name == "file" || key.name == "column" ||
                          own.kind == "probe" || (key.name == "step" && !own.has("step")))
                        own.contents.reset();
                      own.values[key.name] = attachment_value(key, given);
                    },
                    key.is_list});
}

void declare_structure_keys(std::vector<Key> &keys) {
  for (const std::string_view name : matrices_keys)
    keys.push_back({std::string(name),
                    [](CaseDraft &draft, const Assignment &given) {
                      if (!draft.problem.matrices)
                        throw InputError("the case has no [matrices]");
                      draft.problem.matrices->imported.reset();
                      for (Entry &probe : draft.problem.probes)
                        probe.contents.reset();
                      assign_to_matrices(draft.matrices, *draft.problem.matrices, given);
                    },
                    true});
  const auto store_number = [](CaseDraft &draft, const Assignment &given) {
    Case &problem = draft.problem;
    problem = with_number(problem, given.key, finite_number(given.value, given.key));
  };
  for (const CaseNumber &number :
       numbers_of({.matrices = Matrices{}, .damping = {.assembled_ratio = 1.0}}))
    keys.push_back({number.name, store_number});
  keys.push_back({"forcing.base_direction", [](CaseDraft &draft, const Assignment &given) {
                    const std::optional<long> direction = parse_integer(given.value);
                    if (direction < 1 || direction > 3)
                      throw InputError(fmt::format("{} must be 1, 2 or 3, but is {}", given.key,
                                                   quote(given.value)));
                    draft.problem.forcing.base_direction = static_cast<int>(*direction);
                  }});
  keys.push_back({"output.direction", [](CaseDraft &draft, const Assignment &given) {
                    draft.problem.output_direction = one_or_two(given);
                  }});
  keys.push_back({"output.at", [](CaseDraft &draft, const Assignment &given) {
                    draft.problem.output = finite_number(given.value, given.key);
                  }});
  for (const hybrid::Kind &kind : hybrid::kinds())
    declare_attachment_keys(kind, keys);
  declare_attachment_keys(hybrid::signal_kind(), keys);
  declare_attachment_keys(hybrid::probe_kind(), keys);
}

std::vector<Key> declare_keys() {
  using Given = const Assignment &;
  const auto number = [](Given given) { return finite_number(given.value, given.key); };
  std::vector<Key> keys;
  for (const CaseNumber &own : hybrid::oscillator_numbers())
    keys.push_back({"oscillator." + own.name, [name = own.name](CaseDraft &draft, Given given) {
                      std::optional<hybrid::Oscillator> &oscillator = draft.problem.oscillator;
                      oscillator = with_number({.oscillator = oscillator}, name,
                                               finite_number(given.value, name))
                                       .oscillator;
                      validate(oscillator.value());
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
  declare("beam.ends", in_beam(&fem::BeamDescription::ends), ends_of);
  keys.back().takes_lists = true;
  declare("beam.planes", in_beam(&fem::BeamDescription::planes), one_or_two);
  keys.push_back({"beam.mesh", [](CaseDraft &draft, Given given) {
                    draft.problem.mesh_file = given.folder / nonempty_text(given);
                    draft.problem.beam.mesh.reset();
                  }});
  declare("beam.section.from", in_section(&fem::Section::from), number);
  declare("beam.section.to", in_section(&fem::Section::to), number);
  declare("beam.section.group", in_section(&fem::Section::group), nonempty_text);
  declare("beam.section.bending_stiffness", in_section(&fem::Section::bending_stiffness), property);
  declare("beam.section.mass_per_length", in_section(&fem::Section::mass_per_length), property);
  declare_structure_keys(keys);
  keys.push_back({"format_version", require_known_version});
  return keys;
}

/// Once a user has registered another kind of attachment, each thread declares them again.
const std::vector<Key> &case_keys() {
  static const std::pair first(hybrid::kinds().size(), declare_keys());
  thread_local std::pair<std::size_t, std::vector<Key>> later;
  const std::size_t kinds = hybrid::kinds().size();
  if (kinds != first.first && kinds != later.first)
    later = {kinds, declare_keys()};
  return kinds == first.first ? first.second : later.second;
}

/// Both names of the forcing's frequency give one quantity.
std::string quantity_of(const std::string &key) {
  return key == "forcing.frequency_hz" ? "forcing.frequency" : key;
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
    if (leaf_of(key.name) == leaf_of(unknown) && !is_repeatable(table_of(unknown)))
      return fmt::format("Did you mean '{}', in the table [{}]?", key.name, table_of(key.name));
    if (table_of(key.name) == table_of(unknown))
      siblings.push_back(leaf_of(key.name));
    if (!is_repeatable(table_of(key.name)))
      all.push_back(table_of(key.name) == "oscillator" ? leaf_of(key.name) : key.name);
  }
  return siblings.empty() ? suggest(unknown, all) : suggest(leaf_of(unknown), siblings);
}

/// The place of a key of this @p table, or of the table itself.
std::optional<std::string> place_in(const Case &problem, const std::string &table) {
  const auto found = problem.places.lower_bound(table);
  if (found == problem.places.end() || !(found->first + '.').starts_with(table + '.'))
    return std::nullopt;
  return found->second;
}

const Key &find_key(const std::string &name, const std::string &place) {
  for (const Key &key : case_keys())
    if (key.name == name)
      return key;
  throw InputError(fmt::format("{}: unknown key {}. {}", place, quote(name), advice_on_key(name)));
}

} // namespace

std::string table_of(const std::string &key) {
  const std::size_t dot = key.rfind('.');
  return dot == std::string::npos ? "" : key.substr(0, dot);
}

bool is_repeatable(std::string_view table) {
  return table == section_table || hybrid::find_kind(table) != nullptr;
}

bool holds_constants(const std::string &table) {
  const hybrid::Kind *const kind = hybrid::find_kind(table_of(table));
  return kind != nullptr && kind->has_constants && leaf_of(table) == "constants";
}

std::string canonical_key(std::string_view key) {
  std::string name = hybrid::folded_name(trim(key));
  static const std::vector<CaseNumber> bare = hybrid::oscillator_numbers();
  return std::ranges::count(bare, name, &CaseNumber::name) > 0 ? "oscillator." + name : name;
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

CaseDraft::CaseDraft(CaseFile finished)
    : problem(std::move(finished)), has_new_tables(!hybrid::is_oscillator_alone(problem)) {
  if (problem.oscillator)
    problem.places.emplace("oscillator", "");
  else
    problem.oscillator.emplace();
  // The default position follows the zone's width.
  if (problem.start && (problem.given_keys.contains("start.position") ||
                        !problem.given_keys.contains("start.velocity")))
    start_position = problem.start->position;
  if (problem.start)
    start_velocity = problem.start->velocity;
  if (std::exchange(problem.has_spare_frequency, false))
    problem.forcing.frequency = 0.0;
  if (problem.matrix_files)
    matrices = reopen_matrices(problem);
}

std::size_t CaseDraft::open(const std::string &table, const std::string &place) {
  require_known_table(table, place);
  if (table == section_table) {
    problem.beam.sections.push_back({.place = place});
    problem.places.emplace("beam", place);
    return problem.beam.sections.size() - 1;
  }
  has_new_tables = has_new_tables || (table != "oscillator" && table != "start" &&
                                      table != "beam" && table != "output" && table != "probe");
  if (table == "matrices" && !problem.matrices)
    problem.matrices.emplace();
  if (!is_repeatable(table)) {
    problem.places.emplace(table, place);
    return 0;
  }
  std::vector<Entry> &entries = hybrid::entries_of(problem, table);
  entries.push_back({table});
  if (const std::string excess = hybrid::excess_of(problem, table); !excess.empty())
    throw InputError(fmt::format("{}: {}", place, excess));
  problem.places.emplace(hybrid::numbered_name(entries, entries.size() - 1), place);
  return entries.size() - 1;
}

void CaseDraft::assign(const Assignment &assignment) {
  const Key &key = find_key(assignment.key, assignment.place);
  try {
    if ((assignment.rows || assignment.numbers) && !key.takes_lists)
      throw InputError(fmt::format("{} must be one value, not a list", key.name));
    key.store(*this, assignment);
  } catch (const InputError &error) {
    throw InputError(fmt::format("{}: {}", assignment.place, error.what()));
  }
  problem.given_keys.insert(key.name);
  if (!is_repeatable(table_of(key.name)))
    problem.places[quantity_of(key.name)] = assignment.place;
}

void CaseDraft::assign_once(const Assignment &assignment, const std::string &short_place) {
  const std::string quantity =
      quantity_of(assignment.key) + (assignment.constant.empty() ? "" : '.' + assignment.constant);
  const auto [first, is_new] =
      first_places.emplace(std::pair(quantity, assignment.entry), short_place);
  if (!is_new)
    throw InputError(
        fmt::format("{}: {} is already given in {}", assignment.place, quantity, first->second));
  assign(assignment);
}

void CaseDraft::change(Assignment setting) {
  std::string table = table_of(setting.key);
  if (leaf_of(table) == "constants" && !table_of(table).empty())
    table = table_of(table);
  // Of the entries that share a name, the first that has the key is meant.
  std::optional<Assignment> of_entry;
  for (const std::vector<Entry> *entries :
       {&problem.attachments, &problem.signals, &problem.probes})
    for (std::size_t i = 0; i < entries->size(); ++i)
      if ((table == hybrid::numbered_name(*entries, i) ||
           table == hybrid::folded_name(hybrid::label_of(*entries, i))) &&
          (!of_entry || std::ranges::count(case_keys(), of_entry->key, &Key::name) == 0)) {
        of_entry = setting;
        of_entry->key = (*entries)[i].kind + '.' + leaf_of(setting.key);
        of_entry->entry = i;
        // A constant may be written with other capitals, unless that makes it another one.
        for (const auto &[name, value] : hybrid::constants_of((*entries)[i]))
          if (name == setting.constant || (hybrid::folded_name(name) == leaf_of(setting.key) &&
                                           !holds_constants(of_entry->key))) {
            of_entry->key = (*entries)[i].kind + ".constants";
            of_entry->constant = name;
          }
      }
  if (of_entry)
    return assign(*of_entry);
  if (table == section_table)
    throw InputError(fmt::format("{}: sections can only be given in a case file", setting.place));
  if (table == "oscillator" && has_new_tables && !place_in(problem, table))
    throw InputError(fmt::format("{}: the case has no [oscillator]", setting.place));
  const bool is_declared = std::ranges::count(case_keys(), setting.key, &Key::name) > 0;
  if (is_declared ? !is_repeatable(table) : !has_new_tables && !table.starts_with(section_table))
    return assign(setting);
  try {
    Case changed = problem;
    if (has_new_tables && !place_in(problem, "oscillator"))
      changed.oscillator.reset();
    changed = with_number(changed, number_of(changed, setting.key).name,
                          finite_number(setting.value, setting.key));
    changed.oscillator = problem.oscillator;
    static_cast<Case &>(problem) = changed;
  } catch (const InputError &error) {
    throw InputError(fmt::format("{}: {}", setting.place, error.what()));
  }
}

CaseFile CaseDraft::finish() const {
  CaseFile result = problem;
  if (const std::optional<std::string> place = place_in(problem, "beam"); place && problem.matrices)
    throw InputError(
        fmt::format("{}: a case has either [beam] or [matrices], but not both", *place));
  if (problem.matrices)
    finish_matrices(matrices, result);
  if ((has_new_tables || problem.given_keys.contains("beam.ends") || problem.beam.planes > 1) &&
      !place_in(problem, "oscillator"))
    result.oscillator.reset();
  if (start_position || start_velocity)
    result.start = {
        start_position.value_or(result.oscillator ? result.oscillator->zone_width / 2.0 : 0.0),
        start_velocity.value_or(0.0)};
  return result;
}

} // namespace kickbeam::io
