#include "files/matio_table.h"
#include "files/memory_file.h"

#include <kickbeam/general/errors.h>
#include <kickbeam/io/result_tables.h>
#include <kickbeam/io/text.h>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <limits>
#include <locale>

namespace kickbeam::io {
namespace {

using nlohmann::json;

/// Letters, digits and underscores, from a letter on; unlike any of those @p taken.
std::string matlab_name(std::string name, const std::vector<std::string> &taken) {
  constexpr std::size_t longest = 58;
  std::ranges::replace_if(
      name, [](char letter) { return !std::isalnum(letter, std::locale::classic()); }, '_');
  if (name.empty() || !std::isalpha(name[0], std::locale::classic()))
    name.insert(0, "x");
  name.resize(std::min(name.size(), longest));
  std::string unique = name;
  for (int count = 2; std::ranges::find(taken, unique) != taken.end(); ++count)
    unique = name + '_' + std::to_string(count);
  return unique;
}

MatVariable owned(matvar_t *variable) {
  if (variable == nullptr)
    throw ComputationError("matio could not make a variable");
  return {variable, matio().free_variable};
}

MatVariable mat_array(const char *name, matio_classes kind, matio_types type, std::size_t rows,
                      std::size_t columns, const void *data, int flags = 0) {
  std::array size{rows, columns};
  return owned(
      matio().create_variable(name, kind, type, 2, size.data(), const_cast<void *>(data), flags));
}

MatVariable mat_numbers(const char *name, const Eigen::MatrixXd &numbers) {
  return mat_array(name, MAT_C_DOUBLE, MAT_T_DOUBLE, numbers.rows(), numbers.cols(),
                   numbers.data());
}

MatVariable mat_text(const char *name, const std::string &given) {
  std::u16string units;
  for (const char letter : valid_utf8(given)) {
    const auto code = static_cast<unsigned char>(letter);
    if (code >= 0xF0)
      units += u'\uFFFD';
    else if (code < 0x80 || code >= 0xC0)
      units += static_cast<char16_t>(code < 0x80 ? code : code & (code < 0xE0 ? 0x1FU : 0x0FU));
    else if (units.back() != u'\uFFFD')
      units.back() =
          static_cast<char16_t>(static_cast<unsigned>(units.back()) << 6U | (code & 0x3FU));
  }
  return mat_array(name, MAT_C_CHAR, MAT_T_UTF16, units.empty() ? 0 : 1, units.size(),
                   units.data());
}

template <typename Entry>
MatVariable mat_cells(const char *name, std::size_t count, const Entry &entry) {
  MatVariable cells = mat_array(name, MAT_C_CELL, MAT_T_CELL, count, 1, nullptr);
  for (std::size_t i = 0; i < count; ++i)
    matio().set_cell(cells.get(), static_cast<int>(i), entry(i).release());
  return cells;
}

/// So many structs, whose @p entry is asked for by the struct and the field.
template <typename Entry>
MatVariable mat_structs(const char *name, std::size_t count, const std::vector<std::string> &keys,
                        const Entry &entry) {
  std::vector<std::string> names;
  std::vector<const char *> pointers;
  names.reserve(keys.size());
  pointers.reserve(keys.size());
  for (const std::string &key : keys)
    pointers.push_back(names.emplace_back(matlab_name(key, names)).c_str());
  std::array<std::size_t, 2> size{count, 1};
  MatVariable structs = owned(matio().create_struct(name, 2, size.data(), pointers.data(),
                                                    static_cast<unsigned>(keys.size())));
  for (std::size_t i = 0; i < count; ++i)
    for (std::size_t field = 0; field < keys.size(); ++field)
      matio().set_field(structs.get(), field, i, entry(i, field).release());
  return structs;
}

double mat_number(const json &value) {
  return value.is_number() ? value.get<double>() : std::numeric_limits<double>::quiet_NaN();
}

/// A missing number is NaN, a list of numbers a column, and a list of objects an array of structs.
MatVariable mat_value(const char *name, const json &value) {
  if (value.is_string())
    return mat_text(name, value.get<std::string>());
  if (const std::uint8_t truth = value == true ? 1 : 0; value.is_boolean())
    return mat_array(name, MAT_C_UINT8, MAT_T_UINT8, 1, 1, &truth, MAT_F_LOGICAL);
  const json list = value.is_array() ? value : json::array({value});
  if (std::all_of(list.begin(), list.end(),
                  [](const json &item) { return item.is_number() || item.is_null(); }))
    return mat_numbers(name, Eigen::VectorXd::NullaryExpr(std::ssize(list), [&](Eigen::Index i) {
                         return mat_number(list[i]);
                       }));
  if (!std::all_of(list.begin(), list.end(), [](const json &item) { return item.is_object(); }))
    return mat_cells(name, list.size(), [&](std::size_t i) { return mat_value(nullptr, list[i]); });
  std::vector<std::string> keys;
  for (const json &object : list)
    for (const auto &item : object.items())
      if (std::ranges::find(keys, item.key()) == keys.end())
        keys.push_back(item.key());
  return mat_structs(name, list.size(), keys, [&](std::size_t i, std::size_t field) {
    return mat_value(nullptr, list[i].value(keys[field], json::array()));
  });
}

MatVariable mat_table(const Table &table) {
  if (table.size() == 1 && table[0].name.empty())
    return mat_numbers(nullptr, table[0].numbers);
  std::vector<std::string> keys;
  std::ranges::transform(table, std::back_inserter(keys), &Column::name);
  return mat_structs(nullptr, 1, keys, [&](std::size_t, std::size_t field) {
    const Column &column = table[field];
    return column.texts.empty() ? mat_numbers(nullptr, column.numbers)
                                : mat_cells(nullptr, column.texts.size(), [&](std::size_t i) {
                                    return mat_text(nullptr, column.texts[i]);
                                  });
  });
}

} // namespace

std::string mat_file_of(const json &results, const std::map<std::string, Table> &tables) {
  const MatioLock lock;
  const FileDescriptor memory = memory_file();
  // The usual header has the date, but equal runs should give equal files.
  MatFile file(matio().create(("/proc/self/fd/" + std::to_string(memory.number())).c_str(),
                              "MATLAB 5.0 MAT-file, written by kickbeam", MAT_FT_MAT5),
               matio().close);
  const auto write = [&file](const MatVariable &variable) {
    if (!file || matio().write(file.get(), variable.get(), MAT_COMPRESSION_NONE) != 0)
      throw ComputationError(
          "matio could not write the results. A variable may have 2 GiB at most");
  };
  std::vector<std::string> names{"tables"};
  for (const auto &item : results.items())
    write(mat_value(names.emplace_back(matlab_name(item.key(), names)).c_str(), item.value()));
  std::vector<std::string> keys;
  std::ranges::transform(tables, std::back_inserter(keys),
                         [](const auto &table) { return table.first; });
  write(mat_structs("tables", 1, keys, [&](std::size_t, std::size_t field) {
    return mat_table(tables.at(keys[field]));
  }));
  file.reset();
  return content_of(memory);
}

} // namespace kickbeam::io
