#include "case/matrices_table.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/text.h>

#include <fmt/core.h>

#include <utility>

namespace kickbeam::io {
namespace {

struct MatrixKey {
  std::string_view name;
  MatrixSource MatrixFiles::*source;
  Eigen::MatrixXd Matrices::*written;
};

constexpr std::array<MatrixKey, 3> matrix_keys{
    {{"matrices.mass", &MatrixFiles::mass, &Matrices::mass},
     {"matrices.stiffness", &MatrixFiles::stiffness, &Matrices::stiffness},
     {"matrices.damping", &MatrixFiles::damping, &Matrices::damping}}};

std::vector<std::vector<std::string>> rows_or_value(const Assignment &given) {
  return given.rows.value_or(std::vector<std::vector<std::string>>{{given.value}});
}

Eigen::MatrixXd matrix_of(const Assignment &given) {
  const auto rows = rows_or_value(given);
  Eigen::MatrixXd matrix(rows.size(), rows.front().size());
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
    if (std::ssize(rows[i]) != matrix.cols())
      throw InputError(
          fmt::format("{} must be square, but has {} numbers in row 1 and {} in row {}", given.key,
                      matrix.cols(), rows[i].size(), i + 1));
    for (Eigen::Index j = 0; j < matrix.cols(); ++j)
      matrix(i, j) = finite_number(rows[i][j],
                                   fmt::format("row {}, column {} of {}", i + 1, j + 1, given.key));
  }
  if (matrix.size() == 0)
    throw InputError(fmt::format("{} is empty", given.key));
  return matrix;
}

std::filesystem::path file_of(const Assignment &given) {
  if (given.rows || trim(given.value).empty())
    throw InputError(fmt::format("{} must name a file", given.key));
  return given.folder / given.value;
}

} // namespace

void assign_to_matrices(MatrixFiles &files, Matrices &written, const Assignment &given) {
  for (const MatrixKey &key : matrix_keys)
    if (key.name == given.key) {
      const bool is_file = !given.rows && !parse_number(given.value);
      files.*key.source = {.file = is_file ? file_of(given) : "", .place = given.place};
      written.*key.written = is_file ? Eigen::MatrixXd() : matrix_of(given);
    }
  if (given.key == "matrices.dofs")
    files.dofs = file_of(given);
  if (given.key == "matrices.geometry")
    files.geometry = file_of(given);
  if (given.key == "matrices.stiff_rows") {
    const std::string word = lower_case(trim(given.value));
    if (word != "held" && word != "free")
      throw InputError(
          fmt::format(R"({} must be "held" or "free", but is {})", given.key, quote(given.value)));
    files.holds_stiff_rows = word == "held";
  }
  if (given.key == "matrices.fixed") {
    const auto rows = rows_or_value(given);
    if (rows.size() != 1)
      throw InputError(R"(matrices.fixed must be one list, as in [1, 2, "7.3"])");
    files.fixed.clear();
    files.fixed_place = given.place;
    for (const std::string &point : rows.front())
      files.fixed.push_back(finite_number(point, "each of matrices.fixed"));
  }
}

void finish_matrices(MatrixFiles files, CaseFile &problem) {
  if (!files.mass.is_given() && !files.stiffness.is_given() && !files.damping.is_given() &&
      !files.dofs && !files.geometry && files.fixed.empty())
    return;
  for (const MatrixKey &key : matrix_keys) {
    MatrixSource &source = files.*key.source;
    source.rows.swap(*problem.matrices.*key.written);
    if (!source.is_given() && &source != &files.damping)
      throw InputError(fmt::format("{}: {} is missing", problem.places["matrices"], key.name));
  }
  problem.matrix_files = std::move(files);
}

MatrixFiles reopen_matrices(CaseFile &problem) {
  MatrixFiles files = std::exchange(problem.matrix_files, std::nullopt).value();
  for (const MatrixKey &key : matrix_keys)
    (files.*key.source).rows.swap(problem.matrices.value().*key.written);
  return files;
}

} // namespace kickbeam::io
