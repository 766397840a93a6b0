// An .npz file is a zip archive of .npy files. For a sparse matrix, SciPy stores the name of its
// layout in "format", its size in "shape", and its entries in "data" with arrays of indices.

#include "import/matrices/formats.h"

#include <kickbeam/io/text.h>

#include <fmt/core.h>
#include <unzip.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

namespace kickbeam::io {
namespace {

class NpzArchive {
public:
  explicit NpzArchive(const std::filesystem::path &file)
      : origin_{file.string()}, zip_(unzOpen64(file.c_str()), unzClose) {
    require(zip_ != nullptr);
    std::array<char, 256> name{};
    for (int status = unzGoToFirstFile(zip_.get()); status == UNZ_OK;
         status = unzGoToNextFile(zip_.get())) {
      require(unzGetCurrentFileInfo64(zip_.get(), nullptr, name.data(), name.size() - 1, nullptr, 0,
                                      nullptr, 0) == UNZ_OK);
      if (const std::string_view member = name.data(); member.ends_with(".npy"))
        names_.emplace_back(member.substr(0, member.size() - 4));
    }
    if (names_.empty())
      origin_.refuse(0, "it is a zip archive without arrays, and so no .npz file. Unpack it");
  }

  bool has(const std::string &name) const { return std::ranges::count(names_, name) > 0; }
  bool is_sparse_matrix() const { return has("format") && has("shape") && has("data"); }

  /// Its memory grows with what is there, whatever the archive states.
  std::string bytes(const std::string &name) const {
    constexpr std::size_t most_bytes = 8 * max_array_values + mebibyte;
    require(unzLocateFile(zip_.get(), (name + ".npy").c_str(), 1) == UNZ_OK &&
            unzOpenCurrentFile(zip_.get()) == UNZ_OK);
    std::string all;
    std::vector<char> chunk(mebibyte);
    int count = 0;
    while ((count = unzReadCurrentFile(zip_.get(), chunk.data(), chunk.size())) > 0)
      if (all.append(chunk.data(), count).size() > most_bytes)
        origin_.refuse(0, fmt::format("{} has more than the limit of {} numbers", quote(name),
                                      max_array_values));
    require(unzCloseCurrentFile(zip_.get()) == UNZ_OK && count == 0 &&
            all.starts_with(npy_signature));
    return all;
  }

  Array array(const std::string &name, bool joins_axes = false) const {
    std::istringstream stream(bytes(name));
    return read_npy(stream, origin_.source + ':' + name, joins_axes);
  }

  /// NumPy tells names apart by the case of their letters.
  Array chosen_array(const std::string &wanted) const {
    if (has(wanted))
      return array(wanted);
    MatrixEntries named = origin_;
    require_matrix_named(wanted, names_, named);
    return array(named.source.substr(origin_.source.size() + 1));
  }

  /// In the order of C.
  std::vector<long> indices(const std::string &name) const {
    const Array given = array(name);
    require((given.stored.array().abs() < greatest_count).all());
    std::vector<long> all;
    for (Eigen::Index row = 0; row < given.rows(); ++row)
      for (Eigen::Index column = 0; column < given.columns(); ++column)
        all.push_back(std::lround(given(row, column)));
    return all;
  }

  void require(bool holds) const {
    if (!holds)
      origin_.refuse(0, "the zip archive is truncated or damaged, or its arrays do not fit "
                        "together as those of an .npz file do");
  }

private:
  MatrixEntries origin_;
  std::unique_ptr<void, decltype(&unzClose)> zip_;
  std::vector<std::string> names_;
};

/// By rows, by columns, or by rows of blocks.
void read_compressed(const NpzArchive &archive, const Array &data, bool is_by_columns,
                     MatrixEntries &matrix) {
  const std::vector<long> starts = archive.indices("indptr");
  const std::vector<long> others = archive.indices("indices");
  const long count = std::ssize(starts) - 1;
  archive.require(count > 0 && matrix.size % count == 0 && std::ranges::is_sorted(starts) &&
                  starts[0] == 0 && starts.back() <= std::min(std::ssize(others), data.rows()));
  const long height = matrix.size / count;
  const long width = data.columns() / height;
  archive.require(width * height == data.columns() && (data.is_by_rows || data.columns() == 1));
  for (long outer = 0; outer < count; ++outer)
    for (long i = starts[outer]; i < starts[outer + 1]; ++i) {
      archive.require(others[i] >= 0 && others[i] < matrix.size);
      for (long k = 0; k < data.columns(); ++k) {
        const long first = outer * height + k / width + 1;
        const long second = others[i] * width + k % width + 1;
        matrix.add(is_by_columns ? second : first, is_by_columns ? first : second, data(i, k));
      }
    }
}

void read_coordinate_arrays(const NpzArchive &archive, const Array &data, MatrixEntries &matrix) {
  std::vector<long> both = archive.indices(archive.has("coords") ? "coords" : "row");
  if (!archive.has("coords"))
    std::ranges::copy(archive.indices("col"), std::back_inserter(both));
  archive.require(std::ssize(both) == 2 * data.rows() && data.columns() == 1);
  for (long i = 0; i < data.rows(); ++i)
    matrix.add(both[i] + 1, both[data.rows() + i] + 1, data(i, 0));
}

/// Each diagonal has its entries in the places of their columns.
void read_diagonals(const NpzArchive &archive, const Array &data, MatrixEntries &matrix) {
  const std::vector<long> offsets = archive.indices("offsets");
  archive.require(std::ssize(offsets) == data.rows());
  for (long i = 0; i < data.rows(); ++i)
    for (long column = 0; column < std::min(data.columns(), matrix.size); ++column)
      if (const long row = column - offsets[i]; row >= 0 && row < matrix.size)
        matrix.add(row + 1, column + 1, data(i, column));
}

} // namespace

Array read_npz_array(const std::filesystem::path &file, const std::string &variable) {
  return NpzArchive(file).chosen_array(variable);
}

MatrixEntries read_npz_matrix(const std::filesystem::path &file, const std::string &variable) {
  const NpzArchive archive(file);
  if (!archive.is_sparse_matrix())
    return entries_of(archive.chosen_array(variable));
  MatrixEntries matrix{.source = file.string(), .storage = MatrixEntries::Storage::general};
  if (!variable.empty())
    matrix.refuse(
        0, fmt::format("it has one sparse matrix, so leave out the name {}", quote(variable)));
  // Its three letters end the file, in one byte each or in four.
  std::string layout = archive.bytes("format");
  std::erase(layout, '\0');
  const std::vector<long> shape = archive.indices("shape");
  archive.require(shape.size() == 2);
  matrix.state_size(shape[0], shape[1]);
  const Array data = archive.array("data", true);
  matrix.digits = data.is_single_precision ? single_digits : double_digits;
  if (layout.ends_with("coo"))
    read_coordinate_arrays(archive, data, matrix);
  else if (layout.ends_with("dia"))
    read_diagonals(archive, data, matrix);
  else
    read_compressed(archive, data, layout.ends_with("csc"), matrix);
  return matrix;
}

} // namespace kickbeam::io
