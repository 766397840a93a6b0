#include "link_validation.h"
#include "slots.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/general/spelling.h>
#include <kickbeam/hybrid/imported.h>
#include <kickbeam/hybrid/layout.h>
#include <kickbeam/hybrid/probes.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

namespace kickbeam {
namespace {

class CaseValidator {
public:
  explicit CaseValidator(Case &description) : case_(description) {}

  void run() {
    for (const char *kind : {"stop", "signal", "probe"})
      if (const std::string excess = hybrid::excess_of(case_, kind); !excess.empty())
        refuse("", "the case has " + excess);
    if (case_.matrices)
      check_matrices(*case_.matrices);
    else if (!case_.beam.mesh && !case_.beam.length)
      case_.beam.length = 1.0;
    if (case_.beam.planes != 1 && (case_.beam.planes != 2 || case_.oscillator))
      refuse("beam.planes",
             case_.beam.planes == 2
                 ? "the paper's oscillator moves in one plane"
                 : fmt::format("beam.planes must be 1 or 2, but is {}", case_.beam.planes));
    for (const Attachment &attachment : case_.attachments)
      hybrid::kind_named(attachment.kind);
    for (const auto &[entries, kind] :
         {std::pair(&case_.signals, "signal"), {&case_.probes, "probe"}})
      for (Entry &entry : *entries)
        entry.kind = kind;
    for (const std::vector<Entry> *entries : {&case_.attachments, &case_.signals, &case_.probes})
      for (std::size_t index = 0; index < entries->size(); ++index)
        check_keys(*entries, index);
    // The solvers know the places of the beam's own numbers.
    for (const hybrid::Slot &slot : hybrid::slots_of(case_))
      if (!slot.name.starts_with("beam.") && slot.factor == 1.0)
        at(slot.key.empty() ? slot.name : slot.key,
           [&] { require_in_range(slot.name, *slot.value, slot.range); });

    check_signals_and_loads();
    for (std::size_t index = 0; index < case_.attachments.size(); ++index)
      check_action(index);
    for (std::size_t index = 0; index < case_.probes.size(); ++index)
      check_probe(index);
    if (case_.output)
      check_point("output.at", *case_.output);
    check_plane("output.direction", case_.output_direction);
    require_frequency("forcing.base_acceleration", case_.forcing.base_acceleration);
    check_base_direction();
    check_names();
    check_names_among(case_.signals, {});
    check_names_among(case_.probes, {"time", "frequency_hz"});
  }

private:
  /// With the place of the @p key, or else of the nearest table around it.
  template <typename Error = InputError>
  [[noreturn]] void refuse(std::string key, std::string_view message) const {
    while (!key.empty() && !case_.places.contains(key))
      key.erase(key.find('.') == std::string::npos ? 0 : key.rfind('.'));
    const std::string place = key.empty() ? "" : case_.places.at(key);
    throw Error(fmt::format("{}{}{}", place, place.empty() ? "" : ": ", message));
  }

  template <typename Check>
  void at(const std::string &key, const Check &check, const std::string &preface = {}) const {
    try {
      check();
    } catch (const InputError &error) {
      refuse(key, preface + error.what());
    }
  }

  /// The same for a @p check of a whole entry, whose error may name one of its keys.
  template <typename Check>
  void within(const std::vector<Entry> &entries, std::size_t index, const Check &check) const {
    try {
      check(entries[index]);
    } catch (const InputError &error) {
      const auto *const of_key = dynamic_cast<const hybrid::KeyError *>(&error);
      const std::string table = hybrid::numbered_name(entries, index);
      refuse(of_key != nullptr ? table + '.' + of_key->key : table,
             fmt::format("{}: {}", hybrid::label_of(entries, index), error.what()));
    }
  }

  void check_matrix(const std::string &key, Eigen::MatrixXd &matrix, Eigen::Index size) const {
    if (matrix.size() == 0)
      refuse(key, key + " is missing");
    if (matrix.rows() != matrix.cols())
      refuse(key, fmt::format("{} must be square, but has {} rows of {} numbers", key,
                              matrix.rows(), matrix.cols()));
    if (matrix.rows() != size)
      refuse(key,
             fmt::format("{0} is {1} × {1}, but matrices.mass is {2} × {2}: all must be of one "
                         "size",
                         key, matrix.rows(), size));
    if (size > max_matrix_size)
      refuse(key, fmt::format("{} has {} rows, and the limit is {}. Put larger matrices in files",
                              key, size, max_matrix_size));
    if (!(matrix.array().abs() <= hybrid::largest_number).all())
      refuse(key, key + " must hold finite numbers of a size below 1e30");
    // Entries that a program computed for both triangles differ by round-off.
    constexpr double asymmetry = 1e-12;
    const bool is_mass = key.ends_with("mass");
    for (Eigen::Index i = 0; i < size; ++i) {
      if (matrix(i, i) < 0.0 || (is_mass && matrix(i, i) == 0.0))
        refuse(key, fmt::format("{} has the {} entry {} on its diagonal, in row {}", key,
                                matrix(i, i) < 0.0 ? "negative" : "massless", matrix(i, i), i + 1));
      for (Eigen::Index j = 0; j < i; ++j)
        if (std::abs(matrix(i, j) - matrix(j, i)) >
            asymmetry * std::sqrt(matrix(i, i) * matrix(j, j)))
          refuse(key,
                 fmt::format("{0} is not symmetric: row {1} has {3} in column {2}, but row {2} "
                             "has {4} in column {1}",
                             key, i + 1, j + 1, matrix(i, j), matrix(j, i)));
    }
    matrix = ((matrix + matrix.transpose()) / 2).eval();
    const std::optional<Eigen::MatrixXd> root = dense::semidefinite_root(matrix);
    if (!root || (is_mass && root->rows() < size))
      refuse(key, is_mass
                      ? key + " is not positive definite: some motion has a negative mass, or none"
                      : key + " is not positive semidefinite, so some motion would grow without "
                              "bound. If it is meant to be singular, give it more digits");
  }

  void check_matrices(Matrices &matrices) const {
    if (case_.oscillator)
      refuse("oscillator", "[oscillator] acts on a beam, and cannot be used with [matrices]");
    if (matrices.imported)
      return;
    const Eigen::Index size = matrices.mass.rows();
    check_matrix("matrices.mass", matrices.mass, size);
    check_matrix("matrices.stiffness", matrices.stiffness, size);
    if (matrices.damping.size() > 0)
      check_matrix("matrices.damping", matrices.damping, size);
  }

  static void check_value(const std::string &name, const hybrid::Key &key,
                          const Attachment::Value &value) {
    const auto *const word = std::get_if<std::string>(&value);
    if (key.is_text) {
      if (word == nullptr && (!key.is_list || std::holds_alternative<double>(value)))
        throw InputError(fmt::format("{} must be {}", name,
                                     key.is_list ? "a file or a list of numbers" : "a text"));
    } else if (key.choices.empty()) {
      if (word != nullptr || std::holds_alternative<double>(value) == key.is_list)
        throw InputError(
            fmt::format("{} must be {}", name, key.is_list ? "a list of numbers" : "a number"));
    } else if (word == nullptr || std::ranges::count(key.choices, *word) == 0) {
      const std::string given = word != nullptr ? *word : "";
      throw InputError(
          fmt::format("{} cannot be '{:.40}'. {}", name, given, suggest(given, key.choices)));
    }
  }

  /// On a beam, the @p keys of its points become numbers.
  void check_pair(const std::string &table, const Entry &ring,
                  std::vector<hybrid::Key> &keys) const {
    if (!case_.matrices && case_.beam.planes != 2)
      refuse(table + "at", "a ring needs a beam that bends in two planes: give beam.planes = 2");
    for (hybrid::Key &key : keys) {
      if ((key.name != "at" && key.name != "against") || !ring.has(key.name))
        continue;
      key.is_list = case_.matrices.has_value();
      const auto *const rows = std::get_if<std::vector<double>>(&ring.values.at(key.name));
      if (key.is_list && (rows == nullptr || rows->size() != 2 || rows->front() == rows->back()))
        refuse(table + key.name,
               fmt::format("{}{} must be a list of two different degrees of freedom, such as "
                           "[1, 2]: the two directions across the ring",
                           table, key.name));
    }
  }

  /// It is also known as a number of its attachment, beside the other keys.
  void check_constant(const std::string &key, const std::string &name) const {
    constexpr std::array reserved{"y",       "v",         "t",     "pi",  "at",
                                  "against", "direction", "force", "name"};
    if (name.empty() || std::isdigit(static_cast<unsigned char>(name[0])) != 0 ||
        name.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789") !=
            std::string::npos ||
        std::ranges::count(reserved, name) > 0)
      refuse(key, fmt::format("a constant cannot be called '{:.40}'. Its name must be a word of "
                              "letters, digits and underscores, and none of {}",
                              name, fmt::join(reserved, ", ")));
  }

  void check_plane(const std::string &key, double direction) const {
    if (direction != 1.0 && (direction != 2.0 || hybrid::planes_of(case_) == 1))
      refuse(key, case_.matrices
                      ? key + " is for the planes of a beam. With matrices, 'at' names the row"
                  : direction == 2.0 ? key + " = 2 needs beam.planes = 2"
                                     : fmt::format("{} must be 1 or 2, but is {}", key, direction));
  }

  void check_keys(const std::vector<Entry> &entries, std::size_t index) const {
    const Entry &attachment = entries[index];
    const std::string table = hybrid::numbered_name(entries, index) + '.';
    std::vector<hybrid::Key> keys = hybrid::keys_of(attachment);
    if (hybrid::find_kind(attachment.kind)->point == hybrid::Kind::Point::pair)
      check_pair(table, attachment, keys);
    for (const hybrid::Key &key : keys)
      if (key.name.starts_with(hybrid::constant_prefix))
        check_constant(table + key.name, key.name.substr(hybrid::constant_prefix.size()));
    std::vector<std::string> known;
    std::ranges::transform(keys, std::back_inserter(known), &hybrid::Key::name);
    for (const auto &given : attachment.values)
      if (std::ranges::count(known, given.first) == 0)
        refuse(table + given.first, fmt::format("unknown key '{}{}'. {}", table, given.first,
                                                suggest(given.first, known)));
    for (const hybrid::Key &key : keys)
      if (const auto given = attachment.values.find(key.name); given != attachment.values.end())
        at(table + key.name, [&] { check_value(table + key.name, key, given->second); });
      else if (!key.fallback && !key.is_optional)
        refuse(table + key.name,
               fmt::format("{} needs the key '{}'", hybrid::label_of(entries, index), key.name));
  }

  void check_dof(const std::string &key, double point, const hybrid::DofTable &dofs) const {
    const std::vector<Eigen::Index> rows = dofs.rows_at(point);
    if (rows.empty())
      refuse(key, fmt::format("{} = {} is {}: {}", key, point,
                              hybrid::DofName::of_point(point) ? "absent" : "out of range",
                              dofs.explain_absence(point)));
    for (const Eigen::Index row : rows)
      if (dofs.is_held()[row])
        refuse(key, fmt::format("{} = {} is held: {} is in matrices.fixed, has a huge stiffness on "
                                "the diagonal, or is empty",
                                key, point, dofs.label(row)));
  }

  void check_base_direction() const {
    const char *const key = "forcing.base_direction";
    const Forcing &forcing = case_.forcing;
    at(forcing.base_direction != 0 ? key : "forcing.base_acceleration", [&] {
      hybrid::check_direction(case_, key, forcing.base_direction, forcing.base_acceleration != 0.0);
    });
  }

  void check_point(const std::string &key, double point) const {
    if (const hybrid::ImportedMatrices *const imported = hybrid::imported_of(case_))
      return check_dof(key, point, imported->dofs());
    const double end = hybrid::far_end(case_);
    if (case_.matrices && (point != std::round(point) || point < 1 || point > end))
      refuse(key, fmt::format("{} = {} is out of range: it must be the number of a degree of "
                              "freedom, from 1 to {}",
                              key, point, end));
    if (!case_.matrices && end > 0.0 &&
        !(point >= 0.0 && point <= end * (1 + hybrid::end_tolerance)))
      refuse(key,
             fmt::format("{} = {} is off the beam, which runs from 0 to {:.10g}", key, point, end));
  }

  void require_frequency(const std::string &key, double amplitude) const {
    if (amplitude != 0.0 && case_.forcing.frequency == 0.0)
      refuse<MissingFrequency>(
          key, fmt::format("{} needs a frequency above 0: give forcing.frequency or "
                           "forcing.frequency_hz",
                           key));
  }

  void check_signals_and_loads() {
    for (std::size_t index = 0; index < case_.signals.size(); ++index)
      within(case_.signals, index, hybrid::check_signal);
    for (std::size_t index = 0; index < case_.attachments.size(); ++index)
      if (hybrid::is_load(case_.attachments[index]))
        within(case_.attachments, index,
               [this](const Attachment &load) { hybrid::check_load(case_, load); });
    if (const double period = hybrid::period_of_records(case_);
        period > 0.0 && case_.forcing.frequency == 0.0)
      case_.forcing.frequency = 2 * std::numbers::pi / period;
  }

  void check_points(const std::string &table, const Entry &attachment) const {
    if (attachment.has("direction") && takes_direction(*hybrid::find_kind(attachment.kind)))
      check_plane(table + ".direction", attachment.number("direction"));
    const hybrid::ImportedMatrices *const imported = hybrid::imported_of(case_);
    for (const auto &[at, against, plane] : hybrid::ports_of(case_, attachment)) {
      check_point(table + ".at", at);
      if (!against)
        continue;
      check_point(table + ".against", *against);
      if (at == against || (imported != nullptr &&
                            imported->dofs().rows_at(at) == imported->dofs().rows_at(*against)))
        refuse(table + ".against", table + " acts between a point and itself");
    }
  }

  void check_probe(std::size_t index) const {
    within(case_.probes, index, [this](const Entry &probe) { hybrid::check_probe(case_, probe); });
    if (!hybrid::is_stress_of_solid(case_, case_.probes[index]))
      check_points(hybrid::numbered_name(case_.probes, index), case_.probes[index]);
  }

  void check_action(std::size_t index) {
    const Attachment &attachment = case_.attachments[index];
    const std::string table = hybrid::numbered_name(case_, index);
    check_points(table, attachment);
    hybrid::Action action;
    try {
      action = hybrid::kind_named(attachment.kind).act(attachment);
    } catch (const hybrid::KeyError &error) {
      refuse(table + '.' + error.key,
             fmt::format("{}: {}", hybrid::label_of(case_, index), error.what()));
    } catch (const InputError &error) {
      refuse(table, error.what());
    }
    if (action.law)
      at(
          table, [&] { validate(*action.law); }, table + " cannot be used: ");
    if (action.law && (action.law->is_rigid() || !action.law->pressed_by.empty()))
      within(case_.attachments, index,
             [&](const Entry &) { hybrid::check_links(case_, index, *action.law, walls_); });
    if (!hybrid::is_load(attachment) || !attachment.has("signal"))
      require_frequency(table + (attachment.kind == "unbalance" ? ".moment" : ".amplitude"),
                        action.amplitude);
  }

  void check_names() const {
    std::set<std::string> taken(hybrid::reserved_names.begin(), hybrid::reserved_names.end());
    if (case_.oscillator)
      taken.insert("tip");
    check_names_among(case_.attachments, taken);
  }

  /// A probe or a signal may share its name with an attachment.
  void check_names_among(const std::vector<Entry> &entries, std::set<std::string> taken) const {
    for (std::size_t index = 0; index < entries.size(); ++index)
      taken.insert(hybrid::numbered_name(entries, index));
    for (std::size_t index = 0; index < entries.size(); ++index) {
      const std::string &name = entries[index].name;
      const std::string key = hybrid::numbered_name(entries, index) + ".name";
      if (name.size() > 80 || std::ranges::any_of(name, [](unsigned char c) { return c < ' '; }))
        refuse(key, key + " must be one line of at most 80 characters");
      if (!name.empty() && !taken.insert(hybrid::folded_name(name)).second)
        refuse(key, fmt::format("the name '{}' is already in use, or reserved", name));
    }
  }

  Case &case_;
  std::vector<hybrid::Wall> walls_;
};

} // namespace

Case validated(Case description) {
  CaseValidator(description).run();
  return description;
}

} // namespace kickbeam
