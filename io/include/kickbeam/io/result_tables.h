#pragma once

// A command's results as arrays, for Python and MATLAB. They are read from the files that it
// writes, so all three show the same numbers under the same names.

#include <Eigen/Core>
#include <nlohmann/json_fwd.hpp>

#include <map>
#include <string>
#include <vector>

namespace kickbeam::io {

/// It has either numbers or texts. Columns whose labels are numbers make one, named "values".
struct Column {
  std::string name{};
  Eigen::MatrixXd numbers{};
  std::vector<std::string> texts{};
};

/// A plain matrix is one column without a name.
using Table = std::vector<Column>;

/// Whether a file of this @p name holds a table.
bool is_table_file(const std::string &name);

/// Those among the @p files, each under its name without the extension. Labels that are numbers
/// become the table "positions".
std::map<std::string, Table> tables_of(const std::map<std::string, std::string> &files);

/// The bytes of a MATLAB file of version 5, with a variable for each key of the @p results and the
/// struct "tables". A name is changed where MATLAB would not accept it.
std::string mat_file_of(const nlohmann::json &results, const std::map<std::string, Table> &tables);

} // namespace kickbeam::io
