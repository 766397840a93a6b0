#include "files/matio_table.h"

#include <hdf5.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace kickbeam::io {
namespace {

class Hdf5Handle {
public:
  explicit Hdf5Handle(hid_t id) : id_(id) {}
  Hdf5Handle(const Hdf5Handle &) = delete;
  Hdf5Handle &operator=(const Hdf5Handle &) = delete;
  ~Hdf5Handle() {
    if (id_ >= 0)
      H5Idec_ref(id_);
  }

  operator hid_t() const { return id_; }

private:
  hid_t id_;
};

/// It may have been written with a fixed length or with its own.
std::string matlab_class(hid_t object) {
  const Hdf5Handle attribute(H5Aopen(object, "MATLAB_class", H5P_DEFAULT));
  const Hdf5Handle type(H5Aget_type(attribute));
  std::array<char, 32> fixed{};
  if (H5Tget_class(type) != H5T_STRING ||
      H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute))) != 1)
    return "";
  if (H5Tis_variable_str(type) <= 0)
    return H5Tget_size(type) < fixed.size() && H5Aread(attribute, type, fixed.data()) >= 0
               ? fixed.data()
               : "";
  char *own = nullptr;
  std::string name = H5Aread(attribute, type, &own) >= 0 && own != nullptr ? own : "";
  H5free_memory(own);
  return name;
}

/// None unless they are real numbers, and no more than the file can hold when compressed.
template <typename Number>
std::optional<std::vector<Number>> numbers_in(hid_t dataset, hid_t type) {
  const hssize_t count = H5Sget_simple_extent_npoints(Hdf5Handle(H5Dget_space(dataset)));
  const H5T_class_t kind = H5Tget_class(Hdf5Handle(H5Dget_type(dataset)));
  if (count < 0 || static_cast<hsize_t>(count) / 1100 > H5Dget_storage_size(dataset) ||
      (kind != H5T_FLOAT && kind != H5T_INTEGER))
    return std::nullopt;
  std::vector<Number> numbers(count);
  if (H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, numbers.data()) < 0)
    return std::nullopt;
  return numbers;
}

/// A group with the number of rows, and with the arrays of MATLAB's own storage. One that is all
/// zeros has only the starts of its columns.
matvar_t *read_sparse(hid_t group) {
  const auto member = [group]<typename Number>(const char *name, Number, hid_t type) {
    return H5Lexists(group, name, H5P_DEFAULT) > 0
               ? numbers_in<Number>(Hdf5Handle(H5Dopen2(group, name, H5P_DEFAULT)), type)
               : std::vector<Number>{};
  };
  auto starts = member("jc", mat_uint32_t{}, H5T_NATIVE_UINT32);
  auto rows = member("ir", mat_uint32_t{}, H5T_NATIVE_UINT32);
  auto values = member("data", 0.0, H5T_NATIVE_DOUBLE);
  const Hdf5Handle size(H5Aopen(group, "MATLAB_sparse", H5P_DEFAULT));
  std::uint64_t height = 0;
  if (!starts || starts->empty() || !rows || !values ||
      H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(size))) != 1 ||
      H5Aread(size, H5T_NATIVE_UINT64, &height) < 0)
    return nullptr;
  const auto count = [](const auto &list) { return static_cast<mat_uint32_t>(list->size()); };
  mat_sparse_t sparse{count(values), rows->data(),  count(rows),   starts->data(),
                      count(starts), count(values), values->data()};
  std::array<std::size_t, 2> sizes{height, starts->size() - 1};
  return Mat_VarCreate("matrix", MAT_C_SPARSE, MAT_T_DOUBLE, 2, sizes.data(), &sparse, 0);
}

matvar_t *read_by_path(const char *file, const char *path) {
  const Hdf5Handle opened(H5Fopen(file, H5F_ACC_RDONLY, H5P_DEFAULT));
  const Hdf5Handle object(H5Oopen(opened, path, H5P_DEFAULT));
  const std::string kind = matlab_class(object);
  if ((kind != "double" && kind != "single") || H5Aexists(object, "MATLAB_empty") != 0)
    return nullptr;
  if (H5Iget_type(object) == H5I_GROUP)
    return read_sparse(object);
  const Hdf5Handle space(H5Dget_space(object));
  std::optional<std::vector<double>> values = numbers_in<double>(object, H5T_NATIVE_DOUBLE);
  std::array<hsize_t, 2> reversed{};
  if (!values || H5Sget_simple_extent_ndims(space) != 2 ||
      H5Sget_simple_extent_dims(space, reversed.data(), nullptr) < 0)
    return nullptr;
  std::array<std::size_t, 2> sizes{reversed[1], reversed[0]};
  return Mat_VarCreate("matrix", kind == "single" ? MAT_C_SINGLE : MAT_C_DOUBLE, MAT_T_DOUBLE, 2,
                       sizes.data(), values->data(), 0);
}

} // namespace

KICKBEAM_PLUGIN_TABLE Matio kickbeam_matio{Mat_Close,
                                           Mat_CreateVer,
                                           Mat_GetVersion,
                                           Mat_LogInitFunc,
                                           Mat_Open,
                                           Mat_SizeOf,
                                           Mat_VarCreate,
                                           Mat_VarCreateStruct,
                                           Mat_VarFree,
                                           Mat_VarGetNumberOfFields,
                                           Mat_VarGetStructFieldByIndex,
                                           Mat_VarRead,
                                           Mat_VarReadNextInfo,
                                           Mat_VarSetCell,
                                           Mat_VarSetStructFieldByIndex,
                                           Mat_VarWrite,
                                           read_by_path};

} // namespace kickbeam::io
