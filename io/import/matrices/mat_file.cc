#include "files/matio_table.h"
#include "import/matrices/formats.h"

#include <kickbeam/io/text.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <functional>
#include <istream>
#include <map>

namespace kickbeam::io {
namespace {

/// matio reports some failures only to its log.
thread_local std::string mat_complaint;

void note_mat_complaint(int level, char *message) {
  if (level <= MATIO_LOG_LEVEL_CRITICAL && mat_complaint.empty())
    mat_complaint.assign(message, std::strcspn(message, "\n"));
}

/// matio takes the end of a file of version 5 for the end of its variables.
void require_whole_elements(const std::filesystem::path &file, const MatrixEntries &matrix) {
  const std::unique_ptr<std::istream> stream = open_for_reading(file, max_matrix_bytes);
  const auto size = static_cast<long>(std::filesystem::file_size(file));
  // The header ends with the mark of the byte order, and each element's tag with its length.
  long place = 128;
  const BinaryType length{stream->seekg(place - 2).get() == 'M', 'u', 4};
  for (std::array<char, 8> tag{}; stream->seekg(place).read(tag.data(), tag.size());)
    place += 8 + static_cast<long>(length.value_of(&tag[4]));
  if (place > size)
    matrix.refuse(0,
                  fmt::format("the file is truncated: it needs {} bytes, but has {}", place, size));
}

/// The type of the first five integers of a variable of version 4, if @p start has such. The first
/// holds the byte order in its thousands, and the last is the length of a name.
std::optional<BinaryType> header_of_version_4(std::string_view start) {
  for (const bool is_big_endian : {false, true})
    if (const BinaryType word{is_big_endian, 'u', 4};
        start.size() >= 20 &&
        std::floor(word.value_of(start.data()) / 100) == (is_big_endian ? 10 : 0) &&
        word.value_of(&start[12]) <= 1 && word.value_of(&start[16]) >= 1 &&
        word.value_of(&start[16]) < 256)
      return word;
  return std::nullopt;
}

/// matio cannot read a sparse matrix of version 4 that is all zeros. That is stored as one row of
/// doubles, which begins with the size.
std::optional<std::array<double, 2>> size_of_sparse_zero(const std::filesystem::path &file,
                                                         const std::string &variable) {
  const std::unique_ptr<std::istream> stream = open_for_reading(file, max_matrix_bytes);
  constexpr std::array bytes_by_type{8, 4, 4, 2, 2, 1, 0, 0, 0, 0};
  std::string header(20, '\0');
  while (stream->read(header.data(), 20) && header_of_version_4(header)) {
    const BinaryType word = *header_of_version_4(header);
    const auto field = [&](std::size_t i) { return word.value_of(&header[4 * i]); };
    std::string name(static_cast<std::size_t>(field(4)), '\0');
    stream->read(name.data(), std::ssize(name));
    const int type = static_cast<int>(field(0)) % 100;
    if (std::string row(16, '\0'); name.substr(0, name.find('\0')) == variable) {
      const BinaryType number{word.is_big_endian, 'f', 8};
      if (type != 2 || field(1) != 1 || !stream->read(row.data(), 16))
        break;
      return {{number.value_of(row.data()), number.value_of(&row[8])}};
    }
    const double bytes = field(1) * field(2) * (1 + field(3)) * bytes_by_type.at(type / 10);
    stream->seekg(static_cast<long>(std::min(bytes, greatest_count)), std::ios::cur);
  }
  return std::nullopt;
}

bool is_numeric_matrix(const matvar_t &variable) {
  return variable.class_type >= MAT_C_SPARSE && variable.class_type <= MAT_C_UINT64 &&
         variable.rank == 2 && variable.dims != nullptr;
}

/// Calls @p visit with the variable, or with each field of a struct as "NAME.FIELD".
template <typename Visit>
void visit_fields(matvar_t &variable, const std::string &name, const Visit &visit, int depth = 0) {
  // Models are not kept deeper, and a damaged file may nest without end.
  constexpr int deepest = 4;
  if (variable.class_type != MAT_C_STRUCT || variable.data == nullptr || depth > deepest)
    return visit(variable, name);
  for (unsigned i = 0; i < matio().field_count(&variable); ++i)
    if (matvar_t *const field = matio().field(&variable, i, 0);
        field != nullptr && field->name != nullptr)
      visit_fields(*field, name + '.' + field->name, visit, depth + 1);
}

template <typename Number>
double number_at(const void *data, std::size_t index) {
  return static_cast<double>(static_cast<const Number *>(data)[index]);
}

auto mat_number_reader(matio_types type, const MatrixEntries &matrix) {
  static const std::map<matio_types, double (*)(const void *, std::size_t)> readers{
      {MAT_T_DOUBLE, number_at<double>},      {MAT_T_SINGLE, number_at<float>},
      {MAT_T_INT8, number_at<std::int8_t>},   {MAT_T_UINT8, number_at<std::uint8_t>},
      {MAT_T_INT16, number_at<std::int16_t>}, {MAT_T_UINT16, number_at<std::uint16_t>},
      {MAT_T_INT32, number_at<std::int32_t>}, {MAT_T_UINT32, number_at<std::uint32_t>},
      {MAT_T_INT64, number_at<std::int64_t>}, {MAT_T_UINT64, number_at<std::uint64_t>}};
  if (!readers.contains(type))
    matrix.refuse(0, "its entries are not numbers");
  return readers.at(type);
}

void copy_mat_entries(const matvar_t &variable, MatrixEntries &matrix) {
  matrix.state_size(static_cast<long>(variable.dims[0]), static_cast<long>(variable.dims[1]));
  const auto size = static_cast<std::size_t>(matrix.size);
  if (variable.data == nullptr)
    matrix.refuse(0, "the file is damaged: the variable has no data");
  matrix.digits = variable.class_type == MAT_C_SINGLE ? single_digits : double_digits;
  if (variable.class_type != MAT_C_SPARSE) {
    const auto number = mat_number_reader(variable.data_type, matrix);
    if (variable.nbytes < size * size * matio().size_of(variable.data_type))
      matrix.refuse(0, "the file is damaged: the variable has too few entries");
    for (std::size_t i = 0; i < size * size; ++i)
      matrix.add(static_cast<long>(i % size) + 1, static_cast<long>(i / size) + 1,
                 number(variable.data, i));
    return;
  }
  const auto &sparse = *static_cast<const mat_sparse_t *>(variable.data);
  if (sparse.jc == nullptr || sparse.njc <= size ||
      !std::is_sorted(sparse.jc, sparse.jc + size + 1) ||
      sparse.jc[size] > std::min(sparse.nir, sparse.ndata))
    matrix.refuse(0,
                  "the file is damaged: the columns of the sparse matrix do not fit its entries");
  if (sparse.jc[size] == 0)
    return;
  const auto number = mat_number_reader(variable.data_type, matrix);
  for (long column = 0; column < matrix.size; ++column)
    for (std::size_t i = sparse.jc[column]; i < sparse.jc[column + 1]; ++i)
      matrix.add(static_cast<long>(sparse.ir[i]) + 1, column + 1, number(sparse.data, i));
}

/// What the headers say of a variable.
struct MatListing {
  std::string name;
  std::array<long, 2> size{};
  bool is_real_matrix = false;
  bool is_sparse = false;
};

std::vector<MatListing> list_mat_variables(mat_t *file) {
  std::vector<MatListing> all;
  const auto list = [&all](const matvar_t &variable, const std::string &name) {
    MatListing &listing = all.emplace_back(MatListing{name});
    if (is_numeric_matrix(variable))
      listing = {name,
                 {static_cast<long>(variable.dims[0]), static_cast<long>(variable.dims[1])},
                 variable.isComplex == 0,
                 variable.class_type == MAT_C_SPARSE};
  };
  while (const MatVariable variable{matio().read_next_info(file), matio().free_variable})
    if (variable->name != nullptr && variable->name[0] != '\0' && variable->name[0] != '#')
      visit_fields(*variable, variable->name, list);
  return all;
}

MatListing choose_mat_variable(const std::vector<MatListing> &all, const std::string &wanted,
                               const MatrixEntries &matrix) {
  const auto found = std::ranges::find(all, wanted, &MatListing::name);
  if (found != all.end() || (wanted.empty() && all.size() == 1))
    return found != all.end() ? *found : all[0];
  std::vector<std::string> names;
  names.reserve(all.size());
  for (const MatListing &each : all)
    names.push_back(quote(each.name) +
                    (each.is_real_matrix ? fmt::format(" ({})", fmt::join(each.size, " × ")) : ""));
  matrix.refuse(0, fmt::format("{}. {}",
                               wanted.empty() ? "name a variable, as in \"model.mat:K\""
                                              : "there is no variable " + quote(wanted),
                               it_has(names)));
}

/// Calls @p take with the one variable that is wanted. The @p matrix gives the errors their place.
void read_mat_variable(const std::filesystem::path &file, const std::string &variable,
                       MatrixEntries &matrix, const std::function<void(const matvar_t &)> &take) {
  const MatioLock lock;
  matio().set_log("kickbeam", note_mat_complaint);
  mat_complaint.clear();

  if (!variable.empty() &&
      first_bytes(*open_for_reading(file, max_matrix_bytes)).starts_with("MATLAB 7.3")) {
    std::string path = variable;
    std::ranges::replace(path, '.', '/');
    if (const MatVariable found{matio().read_by_path(file.c_str(), path.c_str()),
                                matio().free_variable}) {
      matrix.source += ':' + variable;
      return take(*found);
    }
    mat_complaint.clear();
  }

  std::string advice;
  const auto require = [&](bool is_read) {
    if (!is_read || !mat_complaint.empty())
      matrix.refuse(0, "the file is truncated or damaged" +
                           (mat_complaint.empty() ? "" : ": matio says " + quote(mat_complaint)) +
                           advice);
  };
  const MatFile opened(matio().open(file.c_str(), MAT_ACC_RDONLY), matio().close);
  require(opened != nullptr);
  if (matio().version(opened.get()) == MAT_FT_MAT5)
    require_whole_elements(file, matrix);
  if (matio().version(opened.get()) == MAT_FT_MAT73)
    advice = ". Check its name, since not all variables of a file of version 7.3 can be listed";
  const std::vector<MatListing> all = list_mat_variables(opened.get());
  if (std::ranges::count(all, variable, &MatListing::name) == 0)
    require(true);
  const MatListing chosen = choose_mat_variable(all, variable, matrix);

  matrix.source += ':' + chosen.name;
  if (!chosen.is_real_matrix)
    matrix.refuse(0, "the variable is not a matrix of real numbers" + advice);
  // An entry takes a byte at least, and compression saves a factor of 1032 at most.
  constexpr long most_entries_per_byte = 1100;
  const auto [rows, columns] = chosen.size;
  if (std::max(rows, columns) > max_array_values ||
      (chosen.is_sparse ? 1 : rows) * columns / most_entries_per_byte >
          static_cast<long>(std::filesystem::file_size(file)))
    matrix.refuse(0, fmt::format("the size {} × {} is too large for this file", rows, columns));
  mat_complaint.clear();
  const std::string outermost = chosen.name.substr(0, chosen.name.find('.'));
  const MatVariable whole(matio().read(opened.get(), outermost.c_str()), matio().free_variable);
  require(whole != nullptr);
  int copies = 0;
  visit_fields(*whole, outermost, [&](const matvar_t &field, const std::string &name) {
    if (name == chosen.name && is_numeric_matrix(field) && field.isComplex == 0 && copies++ == 0)
      take(field);
  });
  require(copies == 1);
}

} // namespace

bool is_mat_file(std::string_view start) {
  if (start.starts_with("MATLAB") && start.find("MAT-file") != std::string_view::npos)
    return true;
  // Version 4 has no signature. A text in UTF-32 has no letter that is 0 or 1.
  return header_of_version_4(start).has_value();
}

MatrixEntries read_mat_file(const std::filesystem::path &file, const std::string &variable) {
  MatrixEntries matrix{.source = file.string(), .storage = MatrixEntries::Storage::general};
  if (const auto size = size_of_sparse_zero(file, variable);
      size &&
      std::ranges::all_of(*size, [](double each) { return std::abs(each) < greatest_count; })) {
    matrix.source += ':' + variable;
    matrix.state_size(std::lround((*size)[0]), std::lround((*size)[1]));
    return matrix;
  }
  read_mat_variable(file, variable, matrix,
                    [&](const matvar_t &field) { copy_mat_entries(field, matrix); });
  return matrix;
}

Array read_mat_array(const std::filesystem::path &file, const std::string &variable) {
  MatrixEntries origin{.source = file.string()};
  Array array{.is_by_rows = false};
  read_mat_variable(file, variable, origin, [&](const matvar_t &field) {
    if (field.class_type == MAT_C_SPARSE)
      origin.refuse(0, "the variable is sparse. Save it with full()");
    const auto number = mat_number_reader(field.data_type, origin);
    const std::size_t count = field.dims[0] * field.dims[1];
    if (field.data == nullptr || field.nbytes < count * matio().size_of(field.data_type))
      origin.refuse(0, "the variable is empty, or the file is damaged");
    array.stored.resize(static_cast<Eigen::Index>(field.dims[0]),
                        static_cast<Eigen::Index>(field.dims[1]));
    for (std::size_t i = 0; i < count; ++i)
      array.stored(static_cast<Eigen::Index>(i)) = number(field.data, i);
  });
  array.source = origin.source;
  return array;
}

} // namespace kickbeam::io
