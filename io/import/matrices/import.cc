#include "import/matrices/formats.h"
#include "import/matrices/hasher.h"
#include "import/matrices/held_rows.h"
#include "import/matrices/migration.h"
#include "import/matrices/row_names.h"

#include <kickbeam/general/dense.h>
#include <kickbeam/general/errors.h>
#include <kickbeam/hybrid/base_motion.h>
#include <kickbeam/hybrid/case.h>
#include <kickbeam/io/matrix_entries.h>
#include <kickbeam/io/matrix_files.h>
#include <kickbeam/io/text.h>
#include <kickbeam/sparse/projection.h>

#include <fmt/format.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <utility>

namespace kickbeam::io {
namespace {

namespace fs = std::filesystem;

/// Those that are given, with the stiffness first.
std::vector<const MatrixSource *> sources_of(const MatrixFiles &files) {
  std::vector sources{&files.stiffness, &files.mass};
  if (files.damping.is_given())
    sources.push_back(&files.damping);
  return sources;
}

std::string file_digest(const fs::path &file) {
  std::error_code ignored;
  if (fs::exists(file, ignored) && !fs::is_regular_file(file, ignored) &&
      !fs::is_directory(file, ignored))
    throw InputError(file.string() + ": it must be a plain file, since it is read more than once");
  const std::unique_ptr<std::istream> stream = open_for_reading(file, max_matrix_bytes);
  Hasher hasher;
  for (std::vector<char> chunk(mebibyte);
       stream->read(chunk.data(), std::ssize(chunk)).gcount() > 0;)
    hasher.add(chunk.data(), stream->gcount());
  return hasher.digest();
}

std::string digest_of(std::string_view text) {
  Hasher hasher;
  hasher.add(text.data(), text.size());
  return hasher.digest();
}

std::string content_digest(const MatrixFiles &files) {
  std::string text = fmt::format("{};", fmt::join(files.fixed, ","));
  for (const MatrixSource *source : sources_of(files)) {
    const auto [file, variable] = split_variable(source->file);
    try {
      text += fmt::format("{}:{}:{};", file.empty() ? "" : file_digest(file), variable,
                          fmt::join(source->rows.reshaped(), ","));
    } catch (const InputError &error) {
      throw InputError(fmt::format("{}: {}", source->place, error.what()));
    }
  }
  if (const std::optional<fs::path> names = dof_file_of(files))
    text += (files.dofs ? "given " : "beside ") + file_digest(*names);
  return digest_of(files.holds_stiff_rows ? text : text + "stiff rows are free");
}

/// The deck of some matrices. One that cannot be read says nothing, but leaves a warning.
struct Deck {
  explicit Deck(const MatrixFiles &files) {
    std::error_code ignored;
    const fs::path beside = fs::path(files.stiffness.file).replace_extension(".inp");
    const bool is_as_calculix_wrote = files.stiffness.file.extension() == ".sti";
    if (!files.geometry && !(is_as_calculix_wrote && fs::is_regular_file(beside, ignored)))
      return;
    file = files.geometry.value_or(beside);
    try {
      facts = read_deck_facts(file);
    } catch (const InputError &error) {
      warning = fmt::format("the deck is not used to tell what the rows are: {}", error.what());
    }
    is_wedge = facts.is_axisymmetric && is_as_calculix_wrote;
    if (is_wedge || (facts.is_axisymmetric && facts.is_for_calculix))
      warning = fmt::format(
          "{} has axisymmetric elements, whose matrices CalculiX writes for a wedge of 2°. {}",
          file.string(),
          is_wedge ? "They are multiplied by 180, so that forces, masses and stiffnesses are those "
                     "of the whole ring"
                   : "Unless you have multiplied them by 180, the case's forces, masses and "
                     "stiffnesses must be 1/180 of those of the whole ring");
    digest = digest_of(fmt::format("{};{};{};{};{};{}", files.geometry.has_value(), warning,
                                   fmt::join(facts.nodes, ","), fmt::join(facts.points, ","),
                                   fmt::join(facts.meshed_nodes, ","),
                                   fmt::join(facts.directions, ",")));
  }

  fs::path file;
  DeckFacts facts;
  bool is_wedge = false;
  std::string warning, digest;
};

/// The @p role is "stiffness", "mass" or "damping".
MatrixEntries read_source(const MatrixSource &source, std::string_view role) {
  if (!source.file.empty()) {
    const auto [file, variable] = split_variable(source.file);
    return read_matrix(file, variable, role);
  }
  return entries_of({.source = source.place, .stored = source.rows, .is_by_rows = false});
}

/// The error is that of the first to fail in the order of their indices, whichever thread is first.
template <typename Body>
void for_each_matrix(std::size_t count, const Body &body) {
  std::vector<std::exception_ptr> failures(count);
  // The caller holds a lock, which another task of this thread might want.
  tbb::this_task_arena::isolate([&] {
    tbb::parallel_for(std::size_t{0}, count, [&](std::size_t i) {
      try {
        body(i);
      } catch (...) {
        failures[i] = std::current_exception();
      }
    });
  });
  for (const std::exception_ptr &failure : failures)
    if (failure)
      std::rethrow_exception(failure);
}

std::vector<bool> fixed_rows(const MatrixFiles &files, const hybrid::DofTable &dofs) {
  std::vector<bool> is_fixed(dofs.size());
  for (const double point : files.fixed) {
    const std::vector<Eigen::Index> rows = dofs.rows_at(point);
    if (rows.empty())
      throw InputError(fmt::format("{}: {} in matrices.fixed is absent: {}", files.fixed_place,
                                   point, dofs.explain_absence(point)));
    for (const Eigen::Index row : rows)
      is_fixed[row] = true;
  }
  return is_fixed;
}

/// Whether a row of C is a multiple of that of K. It then only delays what the springs do anyway.
bool is_proportional(const hybrid::SparseMatrices &whole, Eigen::Index row) {
  const auto damping = whole.damping.entries.row(row);
  const auto stiffness = whole.stiffness.entries.row(row);
  const double factor = damping.dot(stiffness) / stiffness.squaredNorm();
  // The round-off of an assembly, or of two digits fewer than the file has.
  const double round_off = std::max(1e-12, 100 * std::pow(10.0, -whole.damping.digits));
  return (damping - factor * stiffness).norm() <= round_off * damping.norm();
}

/// Summary::dashpots. A small M may be singular in motions of several rows that all have mass.
std::vector<double> dashpots_of(const hybrid::SparseMatrices &whole, Eigen::Index free_count,
                                std::vector<std::string> &warnings) {
  std::vector<double> rows;
  if (whole.damping.entries.size() == 0)
    return rows;
  const Eigen::VectorXd masses = whole.mass.entries.diagonal();
  const Eigen::VectorXd dampings = whole.damping.entries.diagonal();
  bool hides_massless_motions = false;
  if (free_count <= max_matrix_size && masses.size() <= 4 * max_matrix_size) {
    const std::optional<Eigen::MatrixXd> root =
        dense::semidefinite_root(whole.mass.entries, sparse::mass_precision);
    hides_massless_motions = root && root->rows() < (masses.array() > 0.0).count();
  }
  for (Eigen::Index row = 0; row < masses.size(); ++row)
    if (dampings[row] > 0.0 && (masses[row] <= 0.0 || hides_massless_motions) &&
        !is_proportional(whole, row))
      rows.push_back(static_cast<double>(row + 1));
  if (std::ssize(rows) <= max_matrix_size)
    return rows;
  warnings.push_back(fmt::format(
      "{}: {} rows have damping but no mass, and the limit is {}. They follow the other rows "
      "without delay, which may be far off. Give them some mass, or use --integrator implicit",
      whole.damping.source, rows.size(), max_matrix_size));
  return {};
}

struct Import {
  hybrid::ImportedMatrices::Summary summary;
  std::shared_ptr<const hybrid::SparseMatrices> whole;
};

Import read_all(const MatrixFiles &files, const Deck &deck, const std::string &digest) {
  constexpr std::array<std::string_view, 3> roles{"stiffness", "mass", "damping"};
  const std::vector<const MatrixSource *> sources = sources_of(files);
  std::vector<MatrixEntries> all(sources.size());
  for_each_matrix(all.size(),
                  [&](std::size_t i) { all[i] = read_source(*sources[i], roles.at(i)); });
  std::vector<std::string> warnings;
  if (!deck.warning.empty())
    warnings.push_back(deck.warning);
  std::vector<hybrid::DofName> names = name_rows(files, deck.facts, all, warnings);
  const long size = all[0].size;
  std::vector<bool> is_held =
      fixed_rows(files, {names, std::vector<bool>(size), Eigen::VectorXd::Zero(size)});
  hold_by_multipliers(all[0], all[1], is_held, warnings);

  const auto whole = std::make_shared<hybrid::SparseMatrices>();
  const std::array targets{&whole->stiffness, &whole->mass, &whole->damping};
  std::array<std::vector<std::string>, 3> notes;
  for_each_matrix(all.size(), [&](std::size_t i) {
    symmetric_matrix(all[i], notes.at(i), is_held).swap(targets.at(i)->entries);
    if (constexpr double wedges_in_ring = 180; deck.is_wedge)
      targets.at(i)->entries *= wedges_in_ring;
    targets.at(i)->digits = all[i].digits;
    targets.at(i)->source = std::exchange(all[i], {}).source;
  });
  for (const std::vector<std::string> &some : notes)
    warnings.insert(warnings.end(), some.begin(), some.end());

  const SparseMatrix &mass = whole->mass.entries;
  find_held_rows(*whole, files.holds_stiff_rows, is_held, warnings);
  hybrid::BaseMotion base =
      hybrid::base_motion(whole->stiffness.entries, {names, is_held, mass.diagonal()},
                          whole->stiffness.digits, deck.facts.points);
  whole->inertias = mass * base.translations;
  remove_held_rows(*whole, is_held);
  if (whole->damping.entries.nonZeros() == 0)
    whole->damping = {};
  hybrid::DofTable dofs(std::move(names), std::move(is_held), mass.diagonal(),
                        std::move(base.translations));
  std::vector<double> dashpots = dashpots_of(*whole, dofs.free_count(), warnings);
  return {{std::move(dofs), whole->damping.entries.size() > 0, digest, warnings,
           std::move(base.doubts), std::move(dashpots), deck.digest},
          whole};
}

} // namespace

std::shared_ptr<const hybrid::ImportedMatrices>
import_matrices(const MatrixFiles &files, const std::optional<fs::path> &projection_file) {
  const std::string digest = content_digest(files);
  const Deck deck(files);
  std::optional<StoredProjection> stored;
  if (std::error_code ignored; projection_file && fs::is_regular_file(*projection_file, ignored)) {
    std::ifstream stream(*projection_file, std::ios::binary);
    stored = read_projection(stream, digest);
  }
  if (!stored || stored->format == 1 || stored->summary.deck_digest != deck.digest) {
    Import read = read_all(files, deck, digest);
    const auto known = stored && stored->format == 1 && !deck.is_wedge
                           ? migrated(*stored, read.summary.dofs, *read.whole)
                           : nullptr;
    return std::make_shared<hybrid::ImportedMatrices>(
        std::move(read.summary), [whole = read.whole] { return whole; }, known);
  }
  const auto load = [files, deck, digest] {
    if (content_digest(files) != digest)
      throw InputError("the files of the matrices have changed during this run");
    return read_all(files, deck, digest).whole;
  };
  return std::make_shared<hybrid::ImportedMatrices>(std::move(stored->summary), load,
                                                    stored->projection);
}

} // namespace kickbeam::io
