#include "case/slots.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/general/spelling.h>
#include <kickbeam/hybrid/kinds.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace kickbeam::hybrid {

// Each is defined in a file of this folder.
#define KICKBEAM_KINDS(KIND)                                                                       \
  KIND(mass_kind)                                                                                  \
  KIND(spring_kind)                                                                                \
  KIND(force_kind)                                                                                 \
  KIND(base_kind)                                                                                  \
  KIND(unbalance_kind)                                                                             \
  KIND(table_spring_kind)                                                                          \
  KIND(stop_kind)                                                                                  \
  KIND(friction_kind)                                                                              \
  KIND(formula_kind)                                                                               \
  KIND(ring_kind)

// And so is each further law of one of those kinds. It builds on those before it.
#define KICKBEAM_LAWS(LAW)                                                                         \
  LAW("stop", add_rigid_stop)                                                                      \
  LAW("stop", add_hertz_stop)                                                                      \
  LAW("spring", add_polynomial_spring)                                                             \
  LAW("friction", add_coulomb_friction)                                                            \
  LAW("friction", add_pressed_friction)

#define KICKBEAM_DECLARE(make) Kind make();
#define KICKBEAM_CALL(make) make(),
#define KICKBEAM_DECLARE_LAW(kind, add) void add(Kind &);
#define KICKBEAM_ADD_LAW(kind, add) add(*std::ranges::find(table, kind, &Kind::name));

KICKBEAM_KINDS(KICKBEAM_DECLARE)
KICKBEAM_LAWS(KICKBEAM_DECLARE_LAW)

namespace {

std::deque<Kind> built_in_kinds() {
  std::deque<Kind> table{KICKBEAM_KINDS(KICKBEAM_CALL)};
  KICKBEAM_LAWS(KICKBEAM_ADD_LAW)
  return table;
}

std::deque<Kind> &table_of_kinds() {
  static std::deque<Kind> table = built_in_kinds();
  return table;
}

/// Adds a @p name to those @p taken.
void claim_name(std::set<std::string> &taken, const std::string &name, std::string_view what) {
  if (name.find_first_not_of("abcdefghijklmnopqrstuvwxyz_0123456789") != std::string::npos ||
      name.empty() || name[0] < 'a')
    throw InputError(fmt::format("the name of {} must be a word of lower-case letters, digits and "
                                 "underscores, but is '{}'",
                                 what, name));
  if (!taken.insert(name).second)
    throw InputError(fmt::format("the name '{}' of {} is already in use, or reserved", name, what));
}

} // namespace

const std::deque<Kind> &kinds() {
  return table_of_kinds();
}

void register_kind(Kind kind) {
  std::set<std::string> tables(reserved_names.begin(), reserved_names.end());
  tables.insert({signal_kind().name, probe_kind().name});
  for (const Kind &known : kinds())
    tables.insert(known.name);
  claim_name(tables, kind.name, "a kind of attachment");
  std::set<std::string> keys{"name", "at", "against"};
  for (const Key &key : kind.keys)
    claim_name(keys, key.name, "a key");
  if (!kind.act)
    throw InputError(fmt::format("the kind '{}' needs a function act", kind.name));
  table_of_kinds().push_back(std::move(kind));
}

const Kind &kind_named(std::string_view name) {
  if (const auto found = std::ranges::find(kinds(), name, &Kind::name); found != kinds().end())
    return *found;
  std::vector<std::string> known;
  std::ranges::transform(kinds(), std::back_inserter(known), &Kind::name);
  throw InputError(fmt::format("unknown kind of attachment '{}'. {}", name, suggest(name, known)));
}

const Kind *find_kind(std::string_view table) {
  for (const Kind *const kind : {&signal_kind(), &probe_kind()})
    if (kind->name == table)
      return kind;
  const auto found = std::ranges::find(kinds(), table, &Kind::name);
  return found == kinds().end() ? nullptr : &*found;
}

std::string excess_of(const Case &description, std::string_view kind) {
  const std::vector<Entry> &entries = entries_of(description, kind);
  const auto beyond = [](std::size_t count, std::size_t limit, std::string_view what) {
    return count > limit ? fmt::format("too many {}: the limit is {}", what, limit) : "";
  };
  if (&entries != &description.attachments)
    return beyond(entries.size(), kind == "probe" ? max_probes : max_loads,
                  fmt::format("{}s", kind));
  const std::size_t loads = std::ranges::count_if(entries, is_load);
  if (loads > max_loads)
    return beyond(loads, max_loads, "loads") +
           ". Forces that share a time law can be one [[force]], with a vector or with from and to";
  return beyond(entries.size() - loads, max_attachments, "attachments");
}

Key optional_key(Key key) {
  key.is_optional = true;
  return key;
}

bool takes_direction(const Kind &kind) {
  return kind.point != Kind::Point::none && kind.point != Kind::Point::pair &&
         kind.name != "mass" && std::ranges::count(kind.keys, "direction", &Key::name) == 0;
}

std::vector<Key> keys_of(const Kind &kind) {
  std::vector<Key> keys;
  Key point{.name = "at",
            .unit = "length",
            .is_structural = true,
            .is_list = kind.point == Kind::Point::pair,
            .is_optional = kind.point == Kind::Point::optional};
  if (kind.point != Kind::Point::none)
    keys.push_back(point);
  point.name = "against";
  if (kind.may_be_relative)
    keys.push_back(optional_key(point));
  if (takes_direction(kind))
    keys.push_back(optional_key({"direction", "", Range::positive, {}, true}));
  keys.insert(keys.end(), kind.keys.begin(), kind.keys.end());
  return keys;
}

std::vector<Key> keys_of(const Entry &entry) {
  std::vector<Key> keys = keys_of(*find_kind(entry.kind));
  if (find_kind(entry.kind)->has_constants)
    for (const auto &given : entry.values)
      if (given.first.starts_with(constant_prefix))
        keys.push_back({.name = given.first});
  return keys;
}

std::vector<std::pair<std::string, double>> constants_of(const Entry &entry) {
  std::vector<std::pair<std::string, double>> constants;
  for (const auto &[key, value] : entry.values)
    if (key.starts_with(constant_prefix))
      constants.emplace_back(key.substr(constant_prefix.size()), std::get<double>(value));
  return constants;
}

Attachment::Value value_of(const Entry &entry, const std::string &key) {
  if (const auto given = entry.values.find(key); given != entry.values.end())
    return given->second;
  return std::ranges::find(find_kind(entry.kind)->keys, key, &Key::name)->fallback.value();
}

double number_in(const Entry &entry, const std::string &key) {
  return std::get<double>(value_of(entry, key));
}

void spell_out_defaults(Entry &entry) {
  // A signal has its own scale, so a load that follows one needs no other.
  if (is_load(entry) && entry.has("signal") && entry.kind != "unbalance")
    entry.values.try_emplace("amplitude", 1.0);
  const Kind *const kind = find_kind(entry.kind);
  for (const Key &key : (kind != nullptr ? *kind : kind_named(entry.kind)).keys)
    if (key.fallback && !key.is_optional)
      entry.values.try_emplace(key.name, *key.fallback);
}

std::string numbered_name(const std::vector<Entry> &entries, std::size_t index) {
  const std::string &kind = entries[index].kind;
  // There may be thousands of probes, which are all of one kind.
  return fmt::format(
      "{}.{}", kind,
      kind == "probe"
          ? static_cast<std::ptrdiff_t>(index) + 1
          : std::ranges::count(entries.begin(), entries.begin() + index + 1, kind, &Entry::kind));
}

std::string label_of(const std::vector<Entry> &entries, std::size_t index) {
  return entries[index].name.empty() ? numbered_name(entries, index) : entries[index].name;
}

Attachment attachment_at(std::string kind, std::string name, double at,
                         std::optional<double> against,
                         std::map<std::string, Attachment::Value> values) {
  values["at"] = at;
  if (against)
    values["against"] = *against;
  return {std::move(kind), std::move(values), std::move(name)};
}

void require_in_range(std::string_view name, double value, Range range) {
  const bool is_within =
      range == Range::any || value > 0.0 || (range == Range::not_negative && value == 0.0);
  if (!std::isfinite(value) || !is_within)
    throw InputError(fmt::format("{} must be a finite number{}, but is {}", name,
                                 range == Range::any        ? ""
                                 : range == Range::positive ? " above 0"
                                                            : " of at least 0",
                                 value));
  constexpr double smallest = 1e-30;
  if (std::abs(value) > largest_number || (value != 0.0 && std::abs(value) < smallest))
    throw InputError(fmt::format("{} = {} is outside the supported range of {} to {}", name, value,
                                 smallest, largest_number));
}

} // namespace kickbeam::hybrid
