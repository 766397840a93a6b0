#include "matrices/formats.h"
#include "matrices/hasher.h"
#include "matrices/held_rows.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/matrix_entries.h>
#include <kickbeam/io/matrix_files.h>
#include <kickbeam/io/text.h>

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

std::optional<fs::path> dof_file_of(const MatrixFiles &files) {
  std::error_code ignored;
  const fs::path beside = fs::path(files.stiffness.file).replace_extension(".dof");
  if (files.dofs || files.stiffness.file.empty() || !fs::is_regular_file(beside, ignored))
    return files.dofs;
  return beside;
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
  Hasher hasher;
  hasher.add(text.data(), text.size());
  return hasher.digest();
}

MatrixEntries entries_of(const MatrixSource &source) {
  if (!source.file.empty()) {
    const auto [file, variable] = split_variable(source.file);
    return read_matrix(file, variable);
  }
  MatrixEntries matrix{.source = source.place, .storage = MatrixEntries::Storage::general};
  matrix.state_size(source.rows.rows(), source.rows.cols());
  for (long row = 0; row < matrix.size; ++row)
    for (long column = 0; column < matrix.size; ++column)
      matrix.add(row + 1, column + 1, source.rows(row, column));
  return matrix;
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

/// Numbers the rows of all alike, by node and direction.
std::vector<hybrid::DofName> unite_names(std::vector<MatrixEntries> &all,
                                         std::vector<std::string> &warnings) {
  std::vector<hybrid::DofName> names;
  for (const MatrixEntries &matrix : all) {
    if (matrix.names.empty() != all[0].names.empty())
      matrix.refuse(0,
                    fmt::format("it cannot be used with {}, since only one of them names its rows "
                                "by node and direction",
                                all[0].source));
    names.insert(names.end(), matrix.names.begin(), matrix.names.end());
  }
  if (names.empty())
    return names;
  std::ranges::sort(names);
  names.erase(std::unique(names.begin(), names.end()), names.end());
  for (MatrixEntries &matrix : all) {
    // Abaqus writes node after node, and a damping may well act on a few.
    if (const int last = std::ranges::max(matrix.names).node;
        last < names.back().node && &matrix - all.data() < 2)
      warnings.push_back(fmt::format("{} has no entry beyond node {}, of {}. It may be truncated",
                                     matrix.source, last, names.back().node));
    std::vector<int> rows;
    for (const hybrid::DofName &name : std::exchange(matrix.names, names))
      rows.push_back(static_cast<int>(std::ranges::lower_bound(names, name) - names.begin()));
    for (Eigen::Triplet<double> &entry : matrix.entries)
      entry = {rows[entry.row()], rows[entry.col()], entry.value()};
    matrix.size = std::ssize(names);
  }
  return names;
}

void require_size(const MatrixEntries &matrix, long size, const std::string &witness) {
  if (matrix.size == size)
    return;
  matrix.refuse(0, fmt::format("the sizes differ: it has {} rows, but {} has {}{}", matrix.size,
                               witness, size,
                               matrix.is_size_stated
                                   ? ""
                                   : fmt::format(". A file may be truncated. If its last rows are "
                                                 "empty, end it with the line '{0} {0} 0'",
                                                 std::max(size, matrix.size))));
}

std::vector<hybrid::DofName> names_and_sizes(const MatrixFiles &files,
                                             std::vector<MatrixEntries> &all,
                                             std::vector<std::string> &warnings) {
  std::vector<hybrid::DofName> names = unite_names(all, warnings);
  if (files.dofs && !names.empty())
    all[0].refuse(0, "it names its own rows, so leave out matrices.dofs");
  if (const std::optional<fs::path> file = dof_file_of(files);
      file && (files.dofs || (names.empty() && !all[0].is_size_stated))) {
    names = parse_dof_names(LineReader(*file, max_matrix_bytes));
    for (const MatrixEntries &matrix : all)
      require_size(matrix, std::ssize(names), file->string());
  }
  const MatrixEntries &largest = *std::ranges::max_element(all, {}, &MatrixEntries::size);
  for (const MatrixEntries &matrix : all)
    require_size(matrix, largest.size, largest.source);
  if (const long count = std::ssize(all[0].entries) + std::ssize(all[1].entries);
      largest.size > 100 * (count + 1))
    largest.refuse(0, fmt::format("the size of {} rows is too large for stiffness and mass with {} "
                                  "entries",
                                  largest.size, count));
  return names;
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

Eigen::MatrixXd rigid_translations(const std::vector<hybrid::DofName> &names, Eigen::Index size) {
  if (names.empty())
    return Eigen::VectorXd::Ones(size);
  return Eigen::MatrixXd::NullaryExpr(size, 3, [&](Eigen::Index row, Eigen::Index axis) {
    return names[row].direction == axis + 1 ? 1.0 : 0.0;
  });
}

struct Import {
  hybrid::ImportedMatrices::Summary summary;
  std::shared_ptr<const hybrid::SparseMatrices> whole;
};

Import read_all(const MatrixFiles &files, const std::string &digest) {
  const std::vector<const MatrixSource *> sources = sources_of(files);
  std::vector<MatrixEntries> all(sources.size());
  for_each_matrix(all.size(), [&](std::size_t i) { all[i] = entries_of(*sources[i]); });
  std::vector<std::string> warnings;
  std::vector<hybrid::DofName> names = names_and_sizes(files, all, warnings);

  const auto whole = std::make_shared<hybrid::SparseMatrices>();
  const std::array targets{&whole->stiffness, &whole->mass, &whole->damping};
  std::array<std::vector<std::string>, 3> notes;
  for_each_matrix(all.size(), [&](std::size_t i) {
    symmetric_matrix(all[i], notes.at(i)).swap(targets.at(i)->entries);
    targets.at(i)->digits = all[i].digits;
    targets.at(i)->source = std::exchange(all[i], {}).source;
  });
  for (const std::vector<std::string> &some : notes)
    warnings.insert(warnings.end(), some.begin(), some.end());

  const SparseMatrix &mass = whole->mass.entries;
  whole->inertias = mass * rigid_translations(names, mass.rows());
  std::vector<bool> is_held =
      fixed_rows(files, {names, std::vector<bool>(mass.rows()), mass.diagonal()});
  hold_rows(*whole, is_held, warnings);
  if (whole->damping.entries.nonZeros() == 0)
    whole->damping = {};
  return {{{std::move(names), std::move(is_held), mass.diagonal()},
           whole->damping.entries.size() > 0,
           digest,
           warnings},
          whole};
}

} // namespace

std::shared_ptr<const hybrid::ImportedMatrices>
import_matrices(const MatrixFiles &files, const std::optional<fs::path> &projection_file) {
  const std::string digest = content_digest(files);
  std::optional<StoredProjection> stored;
  if (std::error_code ignored; projection_file && fs::is_regular_file(*projection_file, ignored)) {
    std::ifstream stream(*projection_file, std::ios::binary);
    stored = read_projection(stream, digest);
  }
  if (!stored) {
    Import read = read_all(files, digest);
    return std::make_shared<hybrid::ImportedMatrices>(std::move(read.summary),
                                                      [whole = read.whole] { return whole; });
  }
  const auto load = [files, digest] {
    if (content_digest(files) != digest)
      throw InputError("the files of the matrices have changed during this run");
    return read_all(files, digest).whole;
  };
  return std::make_shared<hybrid::ImportedMatrices>(std::move(stored->summary), load,
                                                    stored->projection);
}

} // namespace kickbeam::io
